//! The statements of an `automaton`.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, separated_pair, terminated};

use super::arithmetic::sum;
use super::token::{
    Depth, arrow, at_end, choice, end, expected, expected_keyword, name, need, symbol,
};
use crate::syntax::ast::{AutomatonAction, AutomatonLine, Edge, STACK_VERBS, Test};
use crate::syntax::report::{Diagnostic, nearest};
use crate::syntax::scan::{Fault, Parsed, fail};

const KEYWORDS: [&str; 4] = ["heads", "tapes", "start", "accept"];
const VERBS: [&str; 5] = ["read", "push", "pop", "top", "empty"];

pub fn line(input: &str, depth: Depth) -> Parsed<'_, AutomatonLine<'_>> {
    if let (rest, Some(edge)) = opt(edge(name)).parse(input)? {
        let (rest, actions) = actions(rest, |input| action(input, depth))?;
        return Ok((rest, AutomatonLine::Transition(edge, actions)));
    }
    let what = "a transition, `heads`, `tapes`, `start` or `accept`";
    let (rest, first) = need(what, name)(input)?;
    match first.at {
        "heads" | "tapes" => terminated(|input| sum(input, depth), end("the end of the line"))
            .map(|count| AutomatonLine::Heads { count, tape_per_head: first.is("tapes") })
            .parse(rest),
        "start" => start(rest, name).map(|(rest, state)| (rest, AutomatonLine::Start(state))),
        "accept" => terminated(many0(preceded(opt(symbol(",")), name)), end("a state"))
            .map(AutomatonLine::Accept)
            .parse(rest),
        word if nearest(word, KEYWORDS).is_some() => fail(expected_keyword(input, what, &KEYWORDS)),
        _ => fail(expected(rest, "`->`").or_help(
            "a statement is `FROM -> TO ACTIONS`, or starts with `heads`, `tapes`, `start` or `accept`",
        )),
    }
}

/// What follows `start`.
pub fn start<'a, N>(input: &'a str, name: impl Fn(&'a str) -> Parsed<'a, N>) -> Parsed<'a, N> {
    let (rest, state) = need("a state", name)(input)?;
    if !at_end(rest) {
        return fail(expected(rest, "the end of the line").or_help("`start` names one state"));
    }
    Ok((rest, state))
}

pub fn edge<'a, N>(
    name: impl Fn(&'a str) -> Parsed<'a, N>,
) -> impl Fn(&'a str) -> Parsed<'a, Edge<N>> {
    move |input| {
        separated_pair(&name, arrow, need("a state", &name))
            .map(|(from, to)| Edge { from, to })
            .parse(input)
    }
}

/// The rest of a transition: any number of actions, with commas between them.
pub fn actions<'a, T>(
    input: &'a str,
    action: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> Parsed<'a, Vec<T>> {
    if at_end(input) {
        return Ok((input, Vec::new()));
    }
    terminated(separated_list1(symbol(","), action), end("`,` or the end of the line")).parse(input)
}

fn action(input: &str, depth: Depth) -> Parsed<'_, AutomatonAction<'_>> {
    match opt(name).parse(input)? {
        (rest, Some(verb)) if verb.is("read") => {
            let head = preceded(symbol("@"), |input| sum(input, depth));
            (test, opt(head)).map(|(test, head)| AutomatonAction::Read(test, head)).parse(rest)
        }
        (_, Some(verb)) if verb.is_any(&STACK_VERBS) => {
            stack_words(input, name).map(|(rest, words)| (rest, AutomatonAction::Stack(words)))
        }
        _ => fail(expected_keyword(input, "`read`, `push`, `pop`, `top` or `empty`", &VERBS)),
    }
}

pub fn stack_words<'a, N>(
    input: &'a str,
    name: impl Fn(&'a str) -> Parsed<'a, N>,
) -> Parsed<'a, Vec<N>> {
    let (rest, words) = many0(name).parse(input)?;
    if symbol("$")(rest).is_ok() {
        return fail(expected(rest, "a stack symbol").help("put it in quotes: `\"$\"`"));
    }
    if !at_end(rest) && symbol(",")(rest).is_err() {
        return fail(expected(rest, "a stack symbol, `,` or the end of the line"));
    }
    Ok((rest, words))
}

fn test(input: &str) -> Parsed<'_, Test<'_>> {
    if let Ok((rest, _)) = symbol("$")(input) {
        return Ok((rest, Test::End));
    }
    let (rest, letters) = choice("a letter", name)(input)?;
    match letters.iter().find(|letter| letter.is("_")) {
        None => Ok((rest, Test::OneOf(letters))),
        Some(_) if letters.len() == 1 => Ok((rest, Test::Any)),
        Some(wildcard) => fail(
            Diagnostic::new(wildcard.at, "the wildcard `_` stands alone")
                .help("write `\"_\"` for the letter of that name"),
        ),
    }
}
