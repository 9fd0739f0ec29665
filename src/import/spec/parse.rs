//! The syntax of a `.spec` file. Every name is a slice of the text.

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::combinator::{map_opt, not, opt, peek, verify};
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, terminated};
use nom::{Finish, Parser};

use crate::base::{Int, Interval};
use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::{
    Fault, Parsed, between, digits, fail, is_name_char, leading_word, outcome, skip_blank,
    token_parsers,
};

token_parsers!(skip);

pub struct File<'a> {
    pub variables: Vec<&'a str>,
    pub rules: Vec<Rule<'a>>,
    pub init: Cube<'a>,
    pub targets: Vec<Cube<'a>>,
}

pub struct Rule<'a> {
    pub guards: Vec<Atom<'a>>,
    pub updates: Vec<Update<'a>>,
}

pub struct Cube<'a> {
    pub at: &'a str,
    pub atoms: Vec<Atom<'a>>,
}

pub struct Atom<'a> {
    pub variable: &'a str,
    pub range: Interval,
}

pub struct Update<'a> {
    pub variable: &'a str,
    pub summands: Vec<&'a str>,
    pub constant: Int,
}

pub fn skip(input: &str) -> &str {
    skip_blank(input, &["#"])
}

/// A faulty rule is reported and passed over, to find the errors behind it.
pub fn file<'a>(text: &'a str, report: &mut Report<'a>) -> Option<File<'a>> {
    let variables = many0(verify(name, |name: &str| name != "rules"));
    let header = (section("vars"), variables, section("rules")).parse(text);
    let (mut rest, (_, variables, _)) = report.accept(header.finish())?;
    let mut rules = Vec::new();
    while !skip(rest).is_empty() && keyword("init")(rest).is_err() {
        match report.accept(rule(rest).finish()) {
            Some((after, rule)) => {
                rules.push(rule);
                rest = after;
            }
            None => rest = behind_rule(rest)?,
        }
    }
    let (init, targets) = report.accept(outcome(question(rest)))?;
    Some(File { variables, rules, init, targets })
}

fn behind_rule(mut input: &str) -> Option<&str> {
    loop {
        input = skip(&input[input.find(['#', ';'])?..]);
        if let Some(rest) = input.strip_prefix(';') {
            return Some(rest);
        }
    }
}

fn name(input: &str) -> Parsed<'_, &str> {
    take_while1(|c| is_name_char(c) && c != '\'')(skip(input))
}

fn number(input: &str) -> Parsed<'_, Int> {
    need("a number", map_opt(name, digits))(input)
}

fn word<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Fault<'a>> {
    verify(name, move |name: &str| name == text)
}

/// A word that does not start an atom, and so is no variable.
fn keyword<'a>(text: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    let relation =
        |input| alt((symbol("="), symbol(">="), preceded(word("in"), symbol("[")))).parse(input);
    move |input| terminated(word(text), not(relation)).parse(input)
}

fn section<'a>(title: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| {
        word(title).parse(input).or_else(|_| {
            fail(expected(input, &format!("`{title}`")).suggest(leading_word(skip(input)), [title]))
        })
    }
}

fn atom(input: &str) -> Parsed<'_, Atom<'_>> {
    let comma = need("`,`", symbol(","));
    let bounds = (need("`[`", symbol("[")), number, comma, number, need("`]`", symbol("]")));
    let range = alt((
        preceded(symbol("="), number).map(Interval::exactly),
        preceded(symbol(">="), number).map(Interval::at_least),
        preceded(word("in"), bounds).map(|(_, min, _, max, _)| Interval::between(min, max)),
    ));
    (need("a variable", name), need("`=`, `>=` or `in`", range))
        .map(|(variable, range)| Atom { variable, range })
        .parse(input)
}

fn cube(input: &str) -> Parsed<'_, Cube<'_>> {
    let (rest, atoms) = separated_list1(symbol(","), atom).parse(input)?;
    Ok((rest, Cube { at: between(skip(input), rest), atoms }))
}

fn rule(input: &str) -> Parsed<'_, Rule<'_>> {
    let guard = alt((keyword("true").map(|_| None), atom.map(Some)));
    let guards = alt((
        peek(symbol("->")).map(|_| Vec::new()),
        separated_list1(symbol(","), guard).map(|guards| guards.into_iter().flatten().collect()),
    ));
    let updates =
        alt((peek(symbol(";")).map(|_| Vec::new()), separated_list1(symbol(","), update)));
    (guards, need("`,` or `->`", symbol("->")), updates, need("`,` or `;`", symbol(";")))
        .map(|(guards, _, updates, _)| Rule { guards, updates })
        .parse(input)
}

fn update(input: &str) -> Parsed<'_, Update<'_>> {
    let (mut rest, (variable, ..)) =
        (need("a variable", name), need("`'`", symbol("'")), need("`=`", symbol("=")))
            .parse(input)?;
    let mut update = Update { variable, summands: Vec::new(), constant: Int::ZERO };
    let mut sign = "+";
    loop {
        let (after, summand) = need("a variable or a number", name)(rest)?;
        match (sign, digits(summand)) {
            ("+", Some(number)) => update.constant += number,
            (_, Some(number)) => update.constant -= number,
            ("+", None) => update.summands.push(summand),
            (_, None) => return fail(Diagnostic::new(summand, "only a number can be subtracted")),
        }
        match opt(alt((symbol("+"), symbol("-")))).parse(after)? {
            (next, Some(next_sign)) => (rest, sign) = (next, next_sign),
            (_, None) => return Ok((after, update)),
        }
    }
}

/// `init` and `target`. What follows `invariants` is not read.
fn question(input: &str) -> Parsed<'_, (Cube<'_>, Vec<Cube<'_>>)> {
    let atoms = alt((peek(keyword("target")).map(|_| Vec::new()), cube.map(|cube| cube.atoms)));
    let (mut rest, (at, atoms, _)) = (section("init"), atoms, section("target")).parse(input)?;
    let mut targets = Vec::new();
    while targets.is_empty() || !(skip(rest).is_empty() || keyword("invariants")(rest).is_ok()) {
        let (after, target) = cube(rest)?;
        targets.push(target);
        rest = after;
    }
    Ok((rest, (Cube { at, atoms }, targets)))
}
