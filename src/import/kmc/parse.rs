//! The syntax of KMC's automata.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::combinator::{opt, verify};
use nom::sequence::delimited;
use nom::{Finish, Parser};

use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::{
    Fault, Parsed, digits, fail, is_name_char, leading_word, mismatch, skip_blank, token_parsers,
    unexpected,
};

token_parsers!(skip);

pub struct Automaton<'a> {
    /// Without one, its peers call it by its number.
    pub name: Option<&'a str>,
    pub transitions: Vec<Transition<'a>>,
    pub start: Cow<'a, str>,
}

pub struct Transition<'a> {
    pub from: Cow<'a, str>,
    pub exchange: Exchange<'a>,
    pub to: Cow<'a, str>,
}

pub struct Exchange<'a> {
    pub peer: &'a str,
    pub sends: bool,
    pub message: &'a str,
    pub sort: Option<&'a str>,
}

/// Stops at a `/*` that is never closed.
pub fn skip(mut input: &str) -> &str {
    loop {
        input = skip_blank(input, &["--"]);
        match input.strip_prefix("/*").and_then(behind_comment) {
            Some(rest) => input = rest,
            None => return input,
        }
    }
}

/// Comments nest.
fn behind_comment(mut inside: &str) -> Option<&str> {
    let mut open = 1_usize;
    while open > 0 {
        inside = &inside[inside.find(['/', '*'])?..];
        (inside, open) = match inside.as_bytes() {
            [b'/', b'*', ..] => (&inside[2..], open + 1),
            [b'*', b'/', ..] => (&inside[2..], open - 1),
            _ => (&inside[1..], open),
        };
    }
    Some(inside)
}

pub fn unclosed_comment(input: &str) -> Option<Diagnostic<'_>> {
    let at = skip(input).get(..2).filter(|start| *start == "/*")?;
    let help = "comments nest, so each `/*` inside needs a `*/` too";
    Some(Diagnostic::new(at, "this comment is never closed").help(help))
}

/// A faulty transition is reported and its line passed over, to find the errors behind it.
pub fn file<'a>(mut text: &'a str, report: &mut Report<'a>) -> Option<Vec<Automaton<'a>>> {
    let mut automata = Vec::new();
    while automata.is_empty() || !skip(text).is_empty() {
        let graph = need("`graph`", verify(name, |name: &str| name == "graph"));
        (text, _) = report
            .accept((directive("outputs"), directive("state"), graph).parse(text).finish())?;
        let mut transitions = Vec::new();
        while !skip(text).is_empty() && !skip(text).starts_with(['.', '/']) {
            match report.accept(transition(text).finish()) {
                Some((rest, transition)) => {
                    transitions.push(transition);
                    text = rest;
                }
                None if report.is_full() => return None,
                None => text = skip(text).split_once('\n')?.1,
            }
        }
        let ending =
            (directive("marking"), need("the start state", name), directive("end")).parse(text);
        let (rest, (_, start, ())) = report.accept(ending.finish())?;
        automata.push(Automaton { name: None, transitions, start: start.into() });
        text = rest;
    }
    Some(automata)
}

fn directive<'a>(word: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| {
        let next = skip(input);
        let found = next.strip_prefix('.').map(|rest| &next[..1 + leading_word(rest).len()]);
        match found {
            Some(found) if found[1..] == *word => Ok((&next[found.len()..], ())),
            Some(found) => fail(Diagnostic::new(found, format!("expected `.{word}` here"))),
            None => fail(
                unclosed_comment(next).unwrap_or_else(|| expected(input, &format!("`.{word}`"))),
            ),
        }
    }
}

/// May hold single dashes and dots, but not start with one.
fn name(input: &str) -> Parsed<'_, &str> {
    let input = skip(input);
    let mut length = leading_word(input).len();
    while length > 0
        && let Some(rest) = input[length..].strip_prefix(['-', '.'])
        && rest.starts_with(is_name_char)
    {
        length += 1 + leading_word(rest).len();
    }
    if length == 0 { mismatch(input) } else { Ok((&input[length..], &input[..length])) }
}

fn transition(input: &str) -> Parsed<'_, Transition<'_>> {
    let peer = need("the number of a machine", verify(name, |peer: &str| digits(peer).is_some()));
    let (rest, (from, peer)) = (need("a state or `.marking`", name), peer).parse(input)?;
    let (rest, exchange) = exchange(peer, rest)?;
    let (rest, to) = need("a state", name)(rest)?;
    Ok((rest, Transition { from: from.into(), exchange, to: to.into() }))
}

/// What follows the peer.
pub fn exchange<'a>(peer: &'a str, input: &'a str) -> Parsed<'a, Exchange<'a>> {
    let close = |rest: &'a str| {
        tag(">")(rest).or_else(|_: nom::Err<Fault>| fail(unexpected(&rest[..0], "`>`")))
    };
    let sort = delimited(symbol("<"), take_till(|c| c == '>' || c == '\n'), close);
    let sign = need("`!` or `?`", alt((symbol("!"), symbol("?"))));
    (sign, need("a message", name), opt(sort.map(str::trim)))
        .map(|(sign, message, sort)| Exchange { peer, sends: sign == "!", message, sort })
        .parse(input)
}
