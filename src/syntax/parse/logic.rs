//! The Boolean structure that a check's expression, its constraint and a machine's conditions share.

use nom::Parser;
use nom::multi::separated_list1;

use super::token::{Depth, keyword, name, need, skip, symbol};
use crate::model::Logic;
use crate::syntax::scan::Parsed;

pub trait Atomic<'a>: Sized {
    /// Before one of these or a name, `not` is the keyword.
    const BEHIND_NOT: &'static [char] = &['(', '-'];

    fn parse(input: &'a str, depth: Depth) -> Parsed<'a, Self>;

    /// Whether the `(` with which `input` starts is the start of an atom.
    fn owns_parenthesis(input: &str, depth: Depth) -> bool;
}

pub fn logic<'a, A: Atomic<'a>>(input: &'a str, depth: Depth) -> Parsed<'a, Logic<A>> {
    let conjunction = separated_list1(keyword("and"), |input| operand(input, depth));
    let disjunction = separated_list1(keyword("or"), conjunction.map(Logic::all)).map(Logic::any);
    separated_list1(symbol("=>"), disjunction).map(implication).parse(input)
}

/// `A => B => C` is `not A or not B or C`.
fn implication<A>(mut parts: Vec<Logic<A>>) -> Logic<A> {
    let conclusion = parts.pop();
    Logic::any(parts.into_iter().map(Logic::negated).chain(conclusion).collect())
}

/// What follows a `(`.
fn enclosed<'a, A: Atomic<'a>>(inside: &'a str, depth: Depth) -> Parsed<'a, Logic<A>> {
    let (rest, inner) = logic(inside, depth)?;
    need("`and`, `or` or `)`", symbol(")"))(rest).map(|(rest, _)| (rest, inner))
}

fn operand<'a, A: Atomic<'a>>(input: &'a str, depth: Depth) -> Parsed<'a, Logic<A>> {
    if let Ok((rest, _)) = keyword("not")(input)
        && (name(rest).is_ok() || skip(rest).starts_with(A::BEHIND_NOT))
    {
        return operand(rest, depth.deeper(input)?).map(|(rest, inner)| (rest, inner.negated()));
    }
    match symbol("(")(input) {
        Ok((inside, _)) if !A::owns_parenthesis(input, depth) => {
            enclosed(inside, depth.deeper(input)?)
        }
        _ => A::parse(input, depth).map(|(rest, atom)| (rest, Logic::Atom(atom))),
    }
}
