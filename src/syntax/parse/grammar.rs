//! The rules of a `grammar`.

use nom::Parser;
use nom::branch::alt;
use nom::multi::{many1, separated_list1};

use super::token::{Depth, arrow, at_end, expected, name, need, skip, symbol};
use crate::syntax::ast::{Factor, Rule, Suffix};
use crate::syntax::report::Diagnostic;
use crate::syntax::scan::{Parsed, fail};

pub fn rule(input: &str, depth: Depth) -> Parsed<'_, Rule<'_>> {
    let (rest, (left, _)) = (need("a nonterminal", name), need("`->`", defines)).parse(input)?;
    let (rest, alternatives) = alternatives(rest, depth)?;
    if at_end(rest) {
        return Ok((rest, Rule { left, alternatives }));
    }
    fail(left_over(rest, "a letter, a nonterminal or `|`"))
}

fn defines(input: &str) -> Parsed<'_, &str> {
    alt((arrow, symbol("::="))).parse(input)
}

fn alternatives(input: &str, depth: Depth) -> Parsed<'_, Vec<Vec<Factor<'_>>>> {
    let row = need("a letter, a nonterminal or `eps`", many1(|input| factor(input, depth)));
    separated_list1(symbol("|"), row).parse(input)
}

fn factor(input: &str, depth: Depth) -> Parsed<'_, Factor<'_>> {
    let Some(inside) = skip(input).strip_prefix('(') else {
        let (rest, symbol) = name.map(Factor::Symbol).parse(input)?;
        return Ok(match suffix(rest) {
            (rest, None) => (rest, symbol),
            (rest, suffix) => (rest, Factor::Group(vec![vec![symbol]], suffix)),
        });
    };
    let (rest, inner) = alternatives(inside, depth.deeper(input)?)?;
    let Some(rest) = skip(rest).strip_prefix(')') else {
        return fail(left_over(rest, "a letter, a nonterminal, `|` or `)`"));
    };
    let (rest, suffix) = suffix(rest);
    Ok((rest, Factor::Group(inner, suffix)))
}

fn suffix(input: &str) -> (&str, Option<Suffix>) {
    let next = skip(input);
    let suffix = match next.as_bytes() {
        [b'*', ..] => Suffix::Star,
        [b'+', ..] => Suffix::Plus,
        [b'?', ..] => Suffix::Optional,
        _ => return (input, None),
    };
    (&next[1..], Some(suffix))
}

fn left_over<'a>(rest: &'a str, what: &str) -> Diagnostic<'a> {
    expected(rest, what).or_help(if at_end(rest) {
        "a `(` is still open; for the letter, write `\"(\"`"
    } else if defines(rest).is_ok() {
        "a rule ends at `;`, or at the end of a line that does not end in `|` and has no open `(`"
    } else if suffix(rest).1.is_some() {
        "a symbol or a group takes one suffix; a letter such as `\"*\"` needs double quotes"
    } else {
        "a letter that is not made of letters and digits needs double quotes"
    })
}
