//! A machine's transitions and their actions.

use nom::Parser;
use nom::combinator::opt;

use super::arithmetic::{QUANTIFIERS, indexed, misplaced_loop, negated, sum};
use super::automaton::{actions, edge, stack_words};
use super::logic::logic;
use super::token::{Depth, at_end, expected, expected_keyword, label, name, need, skip, symbol};
use crate::syntax::ast::{CONNECTIVES, Indexed, MachineAction, Name, STACK_VERBS, Transition};
use crate::syntax::report::{Diagnostic, nearest};
use crate::syntax::scan::{Parsed, fail};

pub fn transition(input: &str, depth: Depth) -> Parsed<'_, Transition<'_>> {
    let indexed = |input| indexed(input, depth);
    let (rest, (label, edge)) = (opt(label(indexed)), opt(edge(indexed))).parse(input)?;
    let (rest, actions) = actions(rest, |input| action(input, depth))?;
    Ok((rest, Transition { label, edge, actions }))
}

/// Whether a guard can start with two names like these.
pub fn starts_guard(first: &Name, second: &Name) -> bool {
    first.is_any(&["not", "nonempty", "head", "if", "sum"])
        || first.is_any(&QUANTIFIERS)
        || second.is_any(&CONNECTIVES)
}

fn action(input: &str, depth: Depth) -> Parsed<'_, MachineAction<'_>> {
    let guard = || logic(input, depth).map(|(rest, guard)| (rest, MachineAction::Guard(guard)));
    let (rest, first) = match opt(|input| indexed(input, depth)).parse(input)? {
        (rest, Some(first)) => (skip(rest), first),
        _ if skip(input).starts_with(['(', '-', '!']) => return guard(),
        _ => return fail(expected(input, "an action")),
    };
    let message = |rest| need("a message", |input| indexed(input, depth))(rest);
    let is_verb = first.name.is_any(&STACK_VERBS);
    match rest.as_bytes() {
        [b'+', b'=', ..] => sum(&rest[2..], depth).map(|(r, n)| (r, MachineAction::Add(first, n))),
        [b'-', b'=', ..] => {
            let (rest, step) = negated(rest, sum(&rest[2..], depth)?);
            Ok((rest, MachineAction::Add(first, step)))
        }
        [b':', b'=', ..] => logic(&rest[2..], depth)
            .map(|(rest, value)| (rest, MachineAction::Assign(first, Box::new(value)))),
        [b'!', b'=', ..] => guard(),
        [b'!', ..] => message(&rest[1..]).map(|(r, m)| (r, MachineAction::Send(first, m))),
        [b'?', ..] => message(&rest[1..]).map(|(r, m)| (r, MachineAction::Receive(first, m))),
        [] | [b',' | b'$', ..] if is_verb => stack_action(input, depth),
        _ => match opt(name).parse(rest)?.1 {
            Some(second) if is_verb || second.is_any(&STACK_VERBS) => stack_action(input, depth),
            Some(second) if !starts_guard(&first.name, &second) => {
                let unknown = || unknown_action(&first.name, &second);
                fail(misplaced_loop(input, depth).unwrap_or_else(unknown))
            }
            _ => guard(),
        },
    }
}

/// A variable may be called like a verb, so the same words may be a guard.
fn stack_action(input: &str, depth: Depth) -> Parsed<'_, MachineAction<'_>> {
    let guard = || {
        let is_whole = |(rest, _): &(&str, _)| at_end(rest) || symbol(",")(rest).is_ok();
        logic(input, depth).ok().filter(is_whole)
    };
    let may_be_guard = |words: &[Indexed]| match words {
        [first, second, ..] => starts_guard(&first.name, &second.name),
        _ => true,
    };
    match stack_words(input, |input| indexed(input, depth)) {
        Ok((rest, words)) => {
            let guard = may_be_guard(&words).then(guard).flatten();
            Ok((rest, MachineAction::Stack(words, guard.map(|(_, guard)| Box::new(guard)))))
        }
        Err(fault) => guard().map(|(rest, guard)| (rest, MachineAction::Guard(guard))).ok_or(fault),
    }
}

fn unknown_action<'a>(first: &Name<'a>, second: &Name<'a>) -> Diagnostic<'a> {
    let misspelt = if nearest(second.at, STACK_VERBS).is_some() { second } else { first };
    expected_keyword(misspelt.at, "an action", &STACK_VERBS)
        .or_help("actions look like `x += 1`, `x := 0`, `x >= 1`, `c ! m`, `c ? m` and `push a`")
}
