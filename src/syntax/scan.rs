//! What the nom parsers of all formats share: their error type, the wording of "expected this,
//! found that", and the smallest pieces of text.

use nom::error::{ErrorKind, ParseError};
use nom::{Err, Finish, IResult};

pub use super::names::is_name_char;
use super::report::{Diagnostic, Report, excerpt};
use crate::base::{Int, Limit};

pub type Parsed<'a, T> = IResult<&'a str, T, Fault<'a>>;

#[derive(Debug)]
pub enum Fault<'a> {
    /// Something else stands here. It costs nothing, since most are followed by another try.
    Mismatch(&'a str),
    Problem(Box<Diagnostic<'a>>),
    TooDeep(&'a str),
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(input: &'a str, _: ErrorKind) -> Self {
        Self::Mismatch(input)
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> Report<'a> {
    /// A parser's result, with its fault put on record.
    pub fn accept<T>(&mut self, result: Result<T, Fault<'a>>) -> Option<T> {
        let record = |fault: Fault<'a>| match fault {
            Fault::Mismatch(rest) => self.error(|| unexpected(rest, "something else")),
            Fault::Problem(diagnostic) => self.error(|| *diagnostic),
            Fault::TooDeep(at) => self.past(Limit::Nesting, at),
        };
        result.map_err(record).ok()
    }
}

pub fn mismatch<T>(input: &str) -> Parsed<'_, T> {
    Err(Err::Error(Fault::Mismatch(input)))
}

pub fn fail<T>(diagnostic: Diagnostic<'_>) -> Parsed<'_, T> {
    Err(Err::Failure(Fault::Problem(Box::new(diagnostic))))
}

/// The run of name characters at the start of `text`, maybe empty.
pub fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// Passes over spaces, and over comments that run from one of `marks` to the end of the line.
pub fn skip_blank<'a>(mut input: &'a str, marks: &[&str]) -> &'a str {
    loop {
        input = input.trim_start_matches(is_space);
        if !marks.iter().any(|mark| input.starts_with(mark)) {
            return input;
        }
        input = &input[input.find('\n').unwrap_or(input.len())..];
    }
}

/// A byte-order mark is left in the middle of files that were joined.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}'
}

/// The number that `text` is, if it is all digits.
pub fn digits(text: &str) -> Option<Int> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse::<u64>().map(Int::from).or_else(|_| text.parse()).ok()
}

/// The number that `text` is, if it is like `0xFF`, `0o17`, `0b101` or `1_000_000`.
pub fn literal(text: &str) -> Option<Int> {
    let (radix, figures) = match text.split_at_checked(2) {
        Some(("0x" | "0X", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, text),
    };
    let is_group = |group: &str| !group.is_empty() && group.chars().all(|c| c.is_digit(radix));
    figures.split('_').all(is_group).then(|| Int::parse_bytes(figures.as_bytes(), radix))?
}

pub fn outcome<T>(parsed: Parsed<'_, T>) -> Result<T, Fault<'_>> {
    parsed.finish().map(|(_, value)| value)
}

/// The part of `from` that lies before its suffix `rest`.
pub fn between<'a>(from: &'a str, rest: &str) -> &'a str {
    &from[..from.len() - rest.len()]
}

/// Complains about the word or character at the start of `rest`.
pub fn unexpected<'a>(rest: &'a str, expected: &str) -> Diagnostic<'a> {
    let Some(first) = rest.chars().next() else {
        return Diagnostic::new(rest, format!("expected {expected} here"));
    };
    let found = &rest[..leading_word(rest).len().max(first.len_utf8())];
    let described =
        |text: &str| Diagnostic::new(found, format!("expected {expected}, found {text}"));
    let typographic = |kind: &str, plain: char| {
        described(&format!("the typographic {kind} `{first}` (U+{:04X})", u32::from(first)))
            .help(format!("write a plain `{plain}`"))
    };
    match first {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => typographic("quote", '"'),
        '‘' | '’' | '‚' | '′' | '´' => typographic("quote", '\''),
        '\u{2010}'..='\u{2015}' | '−' => typographic("dash", '-'),
        '∗' | '×' | '⋆' => typographic("star", '*'),
        '⟶' | '⇒' | '⟹' | '↦' | '➝' | '➔' => {
            described(&format!("the arrow `{first}`")).help("write `->`")
        }
        _ if first.is_ascii_graphic() || first.is_alphanumeric() => {
            described(&format!("`{}`", excerpt(found)))
        }
        _ => described(&format!("the character U+{:04X}", u32::from(first))),
    }
}

/// The token parsers of a format, given the function `$skip` that passes over its spaces and
/// comments. Each token skips what lies before it.
macro_rules! token_parsers {
    ($skip:path) => {
        pub(super) fn symbol<'a>(text: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
            move |input| nom::bytes::complete::tag(text)($skip(input))
        }

        /// Complains about what follows. The end of the text is placed behind the last token.
        pub(super) fn expected<'a>(input: &'a str, what: &str) -> Diagnostic<'a> {
            let rest = $skip(input);
            $crate::syntax::scan::unexpected(if rest.is_empty() { &input[..0] } else { rest }, what)
        }

        /// Makes a mismatch final.
        pub(super) fn need<'a, T>(
            what: &'static str,
            mut parser: impl nom::Parser<&'a str, Output = T, Error = Fault<'a>>,
        ) -> impl FnMut(&'a str) -> Parsed<'a, T> {
            move |input| match parser.parse(input) {
                Err(nom::Err::Error(_)) => $crate::syntax::scan::fail(expected(input, what)),
                other => other,
            }
        }
    };
}
pub(crate) use token_parsers;
