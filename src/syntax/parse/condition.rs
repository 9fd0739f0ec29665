//! The atoms of a machine's guards and `reach` lines.

use nom::Parser;
use nom::combinator::opt;

use super::arithmetic::{binder, comparison, indexed, opens_sum, sum};
use super::logic::{Atomic, enclosed};
use super::token::{Depth, at_end, choice, expected, keyword, name, need, skip, symbol};
use crate::syntax::ast::{Atom, CONNECTIVES, Indexed, Name, Quantified};
use crate::syntax::report::{Diagnostic, nearest};
use crate::syntax::scan::{Parsed, fail};

const TESTS: [&str; 4] = ["empty", "nonempty", "head", "top"];
pub const QUANTIFIERS: [&str; 2] = ["all", "some"];

impl<'a> Atomic<'a> for Atom<'a> {
    /// `not - 1 >= 0` is about a counter called `not`.
    const BEHIND_NOT: &'static [char] = &['('];

    fn parse(input: &'a str, depth: Depth) -> Parsed<'a, Self> {
        if let Ok((rest, word)) = name(input) {
            if let Some(complaint) = misplaced_loop(input, depth) {
                return fail(complaint);
            }
            if skip(rest).starts_with([',', '+', '-', '*', '<', '>', '=']) {
                return on_variables(input, depth);
            }
            if word.is_any(&QUANTIFIERS) && (name, keyword("in")).parse(rest).is_ok() {
                return quantified(word.is("all"), rest, depth);
            }
        }
        match on_states_or_stores(input, depth)? {
            (rest, Some(atom)) => Ok((rest, atom)),
            _ => on_variables(input, depth),
        }
    }

    fn owns_parenthesis(inside: &str, depth: Depth) -> bool {
        opens_sum(inside, depth)
    }
}

/// For `for i in 1..N` within a line.
pub fn misplaced_loop(input: &str, depth: Depth) -> Option<Diagnostic<'_>> {
    let (rest, word) = keyword("for")(input).ok()?;
    binder(rest, depth).ok()?;
    Some(Diagnostic::new(word.at, "a `for` cannot stand among actions or conditions").help(
        "it repeats whole lines; write the actions out, or for a condition `all i in 1..N (...)`",
    ))
}

fn quantified(is_all: bool, input: &str, depth: Depth) -> Parsed<'_, Atom<'_>> {
    let (opening, binder) = binder(input, depth)?;
    let (inside, _) = need("`(` and a condition", symbol("("))(opening)?;
    let (rest, body) = enclosed(inside, depth.deeper(opening)?)?;
    let length = inside.len() - rest.len();
    Ok((rest, Atom::Quantified(Box::new(Quantified { is_all, binder, body, length }))))
}

fn on_states_or_stores(input: &str, depth: Depth) -> Parsed<'_, Option<Atom<'_>>> {
    let indexed = |input| indexed(input, depth);
    let (rest, first) = match opt(indexed).parse(input)? {
        (rest, Some(first)) => (rest, first),
        _ if skip(input).starts_with(['(', '-']) => return Ok((input, None)),
        _ if skip(input).starts_with('!') => {
            return fail(expected(input, "a condition").help("write `not`"));
        }
        _ => return fail(expected(input, "a condition or a term")),
    };
    if let (rest, Some(store)) = opt(indexed).parse(rest)? {
        return on_store(first.name, store, rest, depth);
    }
    let (process, states) = match skip(rest).as_bytes() {
        [b'.', ..] => (Some(first), &skip(rest)[1..]),
        [b'|', ..] => (None, input),
        _ => return Ok((input, None)),
    };
    let (rest, states) = choice("a state", indexed)(states)?;
    Ok((rest, Some(Atom::In(process, states))))
}

/// Two names have been read. They may be a state or a `bool` and a connective, as in `empty or full`.
fn on_store<'a>(
    test: Name<'a>,
    store: Indexed<'a>,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Option<Atom<'a>>> {
    let is_connective = store.name.is_any(&CONNECTIVES);
    let goes_on = name(input).is_ok() || skip(input).starts_with(['(', '-']);
    let indexed = |input| indexed(input, depth);
    let (rest, wanted) = match test.at {
        "head" => choice("a message", indexed)(input)?,
        _ if is_connective && goes_on => return Ok((input, None)),
        "empty" | "nonempty" => (input, Vec::new()),
        "top" if name(input).is_ok() => choice("a stack symbol", indexed)(input)?,
        "top" => {
            return fail(
                expected(input, "a stack symbol")
                    .help("name the stack or its process too, as in `top log x` or `top P x`"),
            );
        }
        word if !is_connective && nearest(word, TESTS).is_some() => {
            let message = format!("expected a condition, found `{word}`");
            return fail(Diagnostic::new(word, message).suggest(word, TESTS));
        }
        _ => return Ok((input, None)),
    };
    Ok((rest, Some(Atom::Holds(Box::new((test, store, wanted))))))
}

fn on_variables(input: &str, depth: Depth) -> Parsed<'_, Atom<'_>> {
    let (rest, left) = sum(input, depth)?;
    if at_end(rest) || skip(rest).starts_with([',', ')']) || name(rest).is_ok() {
        return Ok((rest, Atom::Bare(left)));
    }
    comparison(left, rest, depth).map(|(rest, both)| (rest, Atom::Compare(Box::new(both))))
}
