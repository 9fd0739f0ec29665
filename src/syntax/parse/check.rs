//! A `check`, with its expression and its constraint.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::sequence::preceded;

use super::arithmetic::{comparison, sum};
use super::logic::{Atomic, logic};
use super::lookahead::opens_term;
use super::pattern::{after_pattern, pattern};
use super::token::{Depth, at_end, expected_keyword, keyword, label, name, need, skip, symbol};
use crate::model::Expectation;
use crate::syntax::ast::{
    Check, Comparison, Constraint, DECLARATIONS, Operand, Piece, WrittenCheck,
};
use crate::syntax::report::{Diagnostic, nearest};
use crate::syntax::scan::{Parsed, between, fail};

pub fn check(input: &str, depth: Depth) -> Parsed<'_, WrittenCheck<'_>> {
    let within = |input| pattern(input, depth, &["where", "expect"]);
    let (rest, (first, name, expression, pattern, constraint, expect, _)) = (
        keyword("check"),
        opt(label(name)),
        |input| logic(input, depth),
        opt(preceded(keyword("within"), within)),
        opt(preceded(keyword("where"), |input| constraint(input, depth))),
        opt(preceded(keyword("expect"), expectation)),
        opt(symbol(";")),
    )
        .parse(input)?;
    let check = Check { at: first.at, name, expression, pattern, constraint, expect };
    if at_end(rest) { Ok((rest, check)) } else { fail(left_over(rest, &check)) }
}

fn left_over<'a>(rest: &'a str, check: &WrittenCheck<'a>) -> Diagnostic<'a> {
    let order = "a check is `check NAME: LANGUAGES within PATTERN where CONSTRAINT expect VERDICT`";
    let (what, keywords): (_, &[&str]) = match check {
        Check { expect: Some(_), .. } => ("the end of the check", &DECLARATIONS),
        Check { constraint: Some(_), .. } => ("`and`, `or` or `expect`", &["and", "or", "expect"]),
        Check { pattern: Some(pattern), .. } => {
            // A misspelt `where` has been read as a letter.
            let mut pieces = pattern.tapes.iter().flatten().flatten().rev();
            let misspelt = pieces.find_map(|piece| match piece {
                Piece::Block { at, .. } => nearest(at, ["where"]).map(|_| *at),
                Piece::Repeat(..) => None,
            });
            return match misspelt {
                Some(word) => expected_keyword(word, "`where`", &["where"]),
                None => after_pattern(rest, "a block, `where` or `expect`"),
            };
        }
        _ => ("`and`, `or`, `within` or `expect`", &["and", "or", "within", "where", "expect"]),
    };
    expected_keyword(rest, what, keywords).or_help(order)
}

fn expectation(input: &str) -> Parsed<'_, Expectation> {
    alt((
        value(Expectation::Empty, keyword("empty")),
        value(Expectation::Nonempty, keyword("nonempty")),
    ))
    .parse(input)
    .or_else(|_| fail(expected_keyword(input, "`empty` or `nonempty`", &["empty", "nonempty"])))
}

pub fn constraint(input: &str, depth: Depth) -> Parsed<'_, Constraint<'_>> {
    let (rest, logic) = logic(input, depth)?;
    Ok((rest, Constraint { at: between(skip(input), rest), logic }))
}

impl<'a> Atomic<'a> for Operand<'a> {
    fn parse(input: &'a str, _: Depth) -> Parsed<'a, Self> {
        let goal = preceded(symbol("."), need("the name of a `reach` line", name));
        (need("the name of a language", name), opt(goal))
            .map(|(language, goal)| Operand { language, goal })
            .parse(input)
    }

    fn owns_parenthesis(_: &str, _: Depth) -> bool {
        false
    }
}

impl<'a> Atomic<'a> for Comparison<'a> {
    fn parse(input: &'a str, depth: Depth) -> Parsed<'a, Self> {
        let (rest, left) = sum(input, depth)?;
        comparison(left, rest, depth)
    }

    fn owns_parenthesis(input: &str, depth: Depth) -> bool {
        opens_term(input, depth)
    }
}
