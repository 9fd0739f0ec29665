//! Names, numbers, and the spaces and comments between them.

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::verify;
use nom::multi::separated_list1;
use nom::sequence::terminated;

use crate::base::{Limit, Limits};
use crate::syntax::ast::Name;
use crate::syntax::report::Diagnostic;
use crate::syntax::scan::{Fault, Parsed, fail, leading_word, mismatch, skip_blank, token_parsers};

token_parsers!(skip);

/// Line ends count as spaces here: `layout` has cut the statement out before.
pub fn skip(input: &str) -> &str {
    // Most calls find a token at once, or behind one space.
    match input.as_bytes() {
        [b'$'..=b'.' | b'0'..=b'~', ..] => input,
        [b' ', b'$'..=b'.' | b'0'..=b'~', ..] => &input[1..],
        _ => skip_blank(input, &["#", "//"]),
    }
}

pub fn at_end(input: &str) -> bool {
    skip(input).is_empty()
}

pub fn name(input: &str) -> Parsed<'_, Name<'_>> {
    let input = skip(input);
    if input.starts_with('"') {
        return quoted(input);
    }
    match leading_word(input) {
        "" => mismatch(input),
        word => Ok((&input[word.len()..], Name { text: Cow::Borrowed(word), at: word })),
    }
}

/// The length of the quoted name that `input` starts with, or else of the rest of its line.
pub fn quoted_length(input: &str) -> Result<usize, usize> {
    let mut escaped = false;
    for (place, byte) in input.bytes().enumerate().skip(1) {
        match byte {
            b'\n' => return Err(place),
            b'"' if !escaped => return Ok(place + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    Err(input.len())
}

fn quoted(input: &str) -> Parsed<'_, Name<'_>> {
    let Ok(length) = quoted_length(input) else {
        return fail(
            Diagnostic::new(&input[..1], "this quote is not closed on its line")
                .help(r#"inside quotes, write `\"` for a quote and `\\` for a backslash"#),
        );
    };
    let (at, rest) = input.split_at(length);
    Ok((rest, Name { text: unescape(&at[1..length - 1]), at }))
}

/// A backslash that starts no escape stands for itself.
fn unescape(mut text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return Cow::Borrowed(text);
    }
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        let (character, rest) = escape(after).unwrap_or(('\\', after));
        plain.push_str(before);
        plain.push(character);
        text = rest;
    }
    Cow::Owned(plain + text)
}

fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, rest));
    }
    let code = text.strip_prefix("u{")?;
    let (digits, rest) = code.split_at(code.find(|c: char| !c.is_ascii_hexdigit())?);
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest.strip_prefix('}')?))
}

pub fn keyword<'a>(word: &'static str) -> impl Fn(&'a str) -> Parsed<'a, Name<'a>> {
    move |input| match skip(input).starts_with(word) {
        true => verify(name, |name: &Name| name.is(word)).parse(input),
        false => mismatch(skip(input)),
    }
}

pub fn arrow(input: &str) -> Parsed<'_, &str> {
    alt((symbol("->"), symbol("→"))).parse(input)
}

/// `NAME:`, but not `NAME :=`.
pub fn label<'a, N>(name: impl Fn(&'a str) -> Parsed<'a, N>) -> impl Fn(&'a str) -> Parsed<'a, N> {
    move |input| {
        let (rest, label) = terminated(&name, symbol(":")).parse(input)?;
        if rest.starts_with('=') { mismatch(input) } else { Ok((rest, label)) }
    }
}

/// `a|b|c`.
pub fn choice<'a, N>(
    what: &'static str,
    name: impl Fn(&'a str) -> Parsed<'a, N>,
) -> impl Fn(&'a str) -> Parsed<'a, Vec<N>> {
    move |input| separated_list1(symbol("|"), need(what, &name)).parse(input)
}

/// Fails unless nothing is left. `what` could have followed.
pub fn end<'a>(what: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| match skip(input).as_bytes() {
        [] => Ok((input, ())),
        [b'&', ..] => fail(expected(input, what).help("write `and`")),
        [b'|', b'|', ..] => fail(expected(input, what).help("write `or`")),
        _ => fail(expected(input, what)),
    }
}

/// Complains about what follows, and offers the keyword that it resembles.
pub fn expected_keyword<'a>(input: &'a str, what: &str, keywords: &[&str]) -> Diagnostic<'a> {
    expected(input, what).suggest(leading_word(skip(input)), keywords)
}

/// How many more levels may be opened.
#[derive(Clone, Copy)]
pub struct Depth(pub usize);

impl Depth {
    pub fn of(limits: &Limits) -> Self {
        Self(limits.get(Limit::Nesting))
    }

    pub fn deeper(self, at: &str) -> Result<Self, nom::Err<Fault<'_>>> {
        self.0.checked_sub(1).map(Self).ok_or_else(|| nom::Err::Failure(Fault::TooDeep(skip(at))))
    }
}
