//! Tells the forms of terms and conditions apart without parsing them. They nest in each other, so
//! trying one and then another would take exponential time.

use std::iter::from_fn;

use itertools::Itertools;
use nom::Parser;

use super::token::{Depth, keyword, name, quoted_length, skip};
use crate::syntax::ast::CONNECTIVES;
use crate::syntax::scan::{between, is_name_char};

/// They may follow a name that ends a term.
const BEHIND_A_TERM: [&str; 5] = ["and", "or", "then", "else", "expect"];

/// What follows the brackets with which `input` starts. Past the nesting limit, that is nothing.
fn behind_brackets(input: &str, depth: Depth) -> &str {
    let (mut rest, mut open, most) = (input.as_bytes(), 0, depth.0 + 1);
    let text = |rest: &[u8]| &input[input.len() - rest.len()..];
    while let [byte, behind @ ..] = rest {
        rest = match byte {
            b'(' | b'[' if open == most => break,
            b')' | b']' if open == 1 => return text(behind),
            b'(' | b'[' => {
                open += 1;
                behind
            }
            b')' | b']' => {
                open -= 1;
                behind
            }
            b'"' => &rest[quoted_length(text(rest)).unwrap_or_else(|length| length)..],
            b'#' | b'/' if skip(text(rest)).len() < rest.len() => skip(text(rest)).as_bytes(),
            _ => behind,
        };
    }
    text(&[])
}

/// The name with which `input` starts, with its indices, and what follows it.
pub fn indexed_word(input: &str, depth: Depth) -> Option<(&str, &str)> {
    let mut rest = name(input).ok()?.0;
    while rest.starts_with('[') {
        rest = behind_brackets(rest, depth);
    }
    Some((between(skip(input), rest), rest))
}

/// The names, signs and whole parentheses up to the bracket that closes around `input`.
fn tokens(mut input: &str, depth: Depth) -> impl Iterator<Item = &str> {
    from_fn(move || {
        let next = skip(input);
        input = match next.chars().next()? {
            ')' | ']' => return None,
            '(' => behind_brackets(next, depth),
            sign => indexed_word(next, depth).map_or(&next[sign.len_utf8()..], |word| word.1),
        };
        Some(between(next, input))
    })
}

/// Whether the `(` with which `input` starts opens a term, as in `(n + 1) * 2 > m`.
pub fn opens_term(input: &str, depth: Depth) -> bool {
    let next = skip(behind_brackets(skip(input), depth));
    next.starts_with(['+', '-', '*', '/', '%', '^', '=', '!', '<', '>', '≤', '≥', '≠'])
        && !next.starts_with("=>")
}

/// Whether `word` is a keyword of terms before `rest`. Where a name could stand, it is a name.
pub fn is_keyword(word: &str, rest: &str, depth: Depth) -> bool {
    let arguments = || skip(rest).strip_prefix('(');
    let goes_on = || name(rest).is_ok_and(|(_, next)| !next.is_any(&BEHIND_A_TERM));
    match word {
        "if" => goes_on() || skip(rest).starts_with(['(', '-']) && leads_to_then(rest, depth),
        "sum" => goes_on() && (name, keyword("in")).parse(rest).is_ok(),
        "min" | "max" => arguments().is_some_and(|inside| tokens(inside, depth).contains(&",")),
        "abs" => arguments().is_some(),
        _ => false,
    }
}

/// Whether a `then` follows an operand, and an `else` follows that. It looks up to the next `if`.
fn leads_to_then(input: &str, depth: Depth) -> bool {
    let wants_name = |before: &str, word: &str| {
        let starts_atom = before == "not" || CONNECTIVES.contains(&before);
        ["and", "or", "not", "in"].contains(&word)
            || starts_atom && ["empty", "nonempty", "head", "top", "all", "some"].contains(&word)
            || !word.ends_with(|last| is_name_char(last) || matches!(last, ')' | ']' | '"'))
    };
    let tokens = tokens(input, depth).take_while_inclusive(|token| !["if", ","].contains(token));
    let mut triples = [""].into_iter().chain(tokens).tuple_windows();
    triples.any(|(before, last, word)| word == "then" && !wants_name(before, last))
        && triples.any(|(.., word)| word == "else" || word == "if")
}
