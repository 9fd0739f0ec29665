//! The lines of a `machine`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::action::{starts_guard, transition};
use super::arithmetic::{indexed, range, sum};
use super::automaton::{edge, start};
use super::logic::logic;
use super::token::{
    Depth, at_end, end, expected, expected_keyword, keyword, label, name, need, symbol,
};
use crate::syntax::ast::{Indexed, Initial, MachineLine, Name, Reach, Type};
use crate::syntax::report::Diagnostic;
use crate::syntax::scan::{Fault, Parsed, digits, fail};

const KEYWORDS: [&str; 9] =
    ["counter", "int", "bool", "channel", "lossy", "stack", "start", "reach", "process"];

pub fn line(input: &str, depth: Depth) -> Parsed<'_, MachineLine<'_>> {
    let transition = || transition(input, depth).map(|(r, t)| (r, MachineLine::Transition(t)));
    let indexed = |input| indexed(input, depth);
    let Ok((rest, Indexed { name: first, .. })) = indexed(input) else { return transition() };
    if label(indexed)(input).is_ok() || edge(indexed)(input).is_ok() {
        return transition();
    }
    let names = |input| list(need("a name", indexed)).parse(input);
    let channels = |are_lossy| names.map(move |names| MachineLine::Channels { names, are_lossy });
    let declaration = match first.at {
        // Alone on its line, `u8` tests a `bool` of that name.
        word if let Some(own) =
            Type::named(word).filter(|it| it.bits.is_none() || !at_end(rest)) =>
        {
            list(|input| variable(input, depth))
                .map(|all| MachineLine::Variables(own, all))
                .parse(rest)
        }
        "channel" => channels(false).parse(rest),
        "lossy" => preceded(need("`channel`", keyword("channel")), channels(true)).parse(rest),
        "stack" => names.map(MachineLine::Stacks).parse(rest),
        "start" => start(rest, indexed).map(|(rest, state)| (rest, MachineLine::Start(state))),
        "reach" => reach(first.at, rest, depth),
        _ if name(rest).ok().is_none_or(|(_, second)| starts_guard(&first, &second)) => {
            return transition();
        }
        _ => return transition().or_else(|_| fail(unknown_statement(input, &first))),
    };
    // A variable, channel or stack may be called like a keyword, and start a transition.
    declaration.or_else(|fault| if at_end(rest) { Err(fault) } else { transition().or(Err(fault)) })
}

fn unknown_statement<'a>(input: &'a str, first: &Name<'a>) -> Diagnostic<'a> {
    let complaint = expected_keyword(input, "a declaration, a transition or `reach`", &KEYWORDS);
    match first.at {
        "process" => complaint.help("write `process NAME { ... }`"),
        "for" => complaint.help("write `for i in 1..N { ... }`"),
        "const" => complaint.help("a `const` stands outside any braces"),
        word if word.starts_with(['u', 'i']) && digits(&word[1..]).is_some() => complaint
            .help("a variable that wraps has 8, 16, 32 or 64 bits; for others, assign with `%`"),
        "accept" => complaint.help("a machine says where its runs end with `reach`"),
        _ => complaint.or_help("a transition is `LABEL: FROM -> TO ACTIONS`"),
    }
}

fn list<'a, T>(
    item: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> impl Parser<&'a str, Output = Vec<T>, Error = Fault<'a>> {
    terminated(separated_list1(symbol(","), item), end("`,` or the end of the line"))
}

fn variable(input: &str, depth: Depth) -> Parsed<'_, (Indexed<'_>, Option<Initial<'_>>)> {
    let term = |input| sum(input, depth);
    let within = need("`[`", |input| range(input, depth));
    let initial = alt((
        preceded(symbol("="), term).map(Initial::Exactly),
        preceded(alt((symbol(">="), symbol("≥"))), term).map(Initial::AtLeast),
        preceded(alt((symbol("<="), symbol("≤"))), term).map(Initial::AtMost),
        preceded(keyword("in"), within).map(|range| Initial::Within(Box::new(range))),
    ));
    (need("a name", |input| indexed(input, depth)), opt(initial)).parse(input)
}

fn reach<'a>(at: &'a str, input: &'a str, depth: Depth) -> Parsed<'a, MachineLine<'a>> {
    let conditions = separated_list1(symbol(","), |input| logic(input, depth));
    let title = opt(label(|input| indexed(input, depth)));
    let (rest, (name, conditions)) = (title, conditions).parse(input)?;
    if !at_end(rest) {
        return fail(
            expected(rest, "`,`, `and`, `or` or the end of the line")
                .or_help("write `,`, `and` or `or` between conditions, and `|` between states"),
        );
    }
    Ok((rest, MachineLine::Reach(Reach { at, name, conditions })))
}
