//! Terms and the atoms of conditions, which nest in each other; indexed names and ranges.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::logic::{Atomic, logic};
use super::lookahead::{indexed_word, is_keyword, opens_term};
use super::token::{Depth, at_end, choice, expected, keyword, name, need, skip, symbol};
use crate::model::Logic;
use crate::syntax::ast::{
    Atom, Binder, CONNECTIVES, Comparison, Form, Indexed, Name, Operation, Operator, Quantified,
    Range, Term,
};
use crate::syntax::report::{Diagnostic, nearest};
use crate::syntax::scan::{Parsed, between, digits, fail, leading_word, mismatch};

const OPERATORS: [(&str, Operator); 9] = [
    ("==", Operator::Equal),
    (">=", Operator::AtLeast),
    ("<=", Operator::AtMost),
    ("!=", Operator::Unequal),
    (">", Operator::Above),
    ("<", Operator::Below),
    ("≥", Operator::AtLeast),
    ("≤", Operator::AtMost),
    ("≠", Operator::Unequal),
];
const TESTS: [&str; 4] = ["empty", "nonempty", "head", "top"];
pub const QUANTIFIERS: [&str; 2] = ["all", "some"];

pub fn indexed(input: &str, depth: Depth) -> Parsed<'_, Indexed<'_>> {
    let (mut rest, stem) = name(input)?;
    let mut indices = Vec::new();
    while let Some(inside) = rest.strip_prefix('[') {
        let (after, index) = sum(inside, depth.deeper(rest)?)?;
        (rest, _) = need("`]`", symbol("]"))(after)?;
        indices.push(index);
    }
    let at = if indices.is_empty() { stem.at } else { between(skip(input), rest) };
    Ok((rest, Indexed { name: Name { at, ..stem }, indices: indices.into() }))
}

pub fn sum(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let (mut rest, first) = product(input, depth)?;
    let mut parts = Vec::new();
    loop {
        let next = skip(rest);
        let part;
        (rest, part) = match next.as_bytes() {
            [b'+' | b'-', b'=' | b'>', ..] => break,
            [b'+', ..] => product(&next[1..], depth)?,
            [b'-', ..] => negated(next, product(&next[1..], depth)?),
            _ => break,
        };
        parts.push(part);
    }
    if parts.is_empty() {
        return Ok((rest, first));
    }
    parts.insert(0, first);
    parts.shrink_to_fit();
    Ok((rest, Term { at: between(skip(input), rest), form: Form::Sum(parts) }))
}

pub fn negated<'a>(sign: &'a str, (rest, term): (&'a str, Term<'a>)) -> (&'a str, Term<'a>) {
    (rest, Term { at: between(sign, rest), form: Form::Negated(Box::new(term)) })
}

fn product(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let (mut rest, first) = signed(input, depth)?;
    let mut factors = Vec::new();
    loop {
        let next = skip(rest);
        let operation = match next.as_bytes() {
            [b'*', ..] => Operation::Times,
            [b'/', ..] => Operation::Quotient,
            [b'%', ..] => Operation::Remainder,
            _ if factors.is_empty() => return Ok((rest, first)),
            _ => break,
        };
        let factor;
        (rest, factor) = signed(&next[1..], depth)?;
        factors.push((operation, factor));
    }
    factors.shrink_to_fit();
    let form = Form::Product(Box::new(first), factors);
    Ok((rest, Term { at: between(skip(input), rest), form }))
}

fn signed(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let input = skip(input);
    match input.strip_prefix('-') {
        Some(rest) => Ok(negated(input, power(rest, depth)?)),
        None => power(input, depth),
    }
}

fn power(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let (rest, base) = factor(input, depth)?;
    let Some(behind) = skip(rest).strip_prefix('^') else { return Ok((rest, base)) };
    let (rest, exponent) = signed(behind, depth.deeper(rest)?)?;
    let form = Form::Power(Box::new([base, exponent]));
    Ok((rest, Term { at: between(skip(input), rest), form }))
}

fn factor(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    if skip(input).starts_with('(') {
        return parenthesised(input, depth);
    }
    if let Ok(found) = round(input) {
        return Ok(found);
    }
    let (rest, name) = need("a name or a number", |input| indexed(input, depth))(input)?;
    if !is_keyword(name.name.at, rest, depth) {
        return Ok((rest, word(name)));
    }
    let (rest, form) = match name.name.at {
        "if" => conditional(rest, depth.deeper(input)?)?,
        "sum" => quantified(rest, depth).map(|(r, over)| (r, Form::Total(over)))?,
        function => call(function, rest, depth.deeper(input)?)?,
    };
    Ok((rest, Term { at: between(skip(input), rest), form }))
}

fn parenthesised(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let (inside, _) = need("`(`", symbol("("))(input)?;
    let (rest, inner) = term_or_truth(inside, depth.deeper(input)?)?;
    need("`)`", symbol(")"))(rest).map(|(rest, _)| (rest, inner))
}

fn term_or_truth(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    Ok(match logic(input, depth)? {
        (rest, Logic::Atom(Atom::Bare(term))) => (rest, term),
        (rest, other) => {
            (rest, Term { at: between(skip(input), rest), form: Form::Truth(Box::new(other)) })
        }
    })
}

/// What follows `if`.
fn conditional(input: &str, depth: Depth) -> Parsed<'_, Form<'_>> {
    let (rest, condition) = logic(input, depth)?;
    let (rest, then) = sum(need("`then`", keyword("then"))(rest)?.0, depth)?;
    let Ok((rest, _)) = keyword("else")(rest) else {
        let help = "both branches are terms; a condition needs parentheses there";
        return fail(expected(rest, "`else`").help(help));
    };
    let (rest, otherwise) = sum(rest, depth)?;
    Ok((rest, Form::Conditional(Box::new(condition), Box::new([then, otherwise]))))
}

fn call<'a>(function: &'a str, input: &'a str, depth: Depth) -> Parsed<'a, Form<'a>> {
    let (mut rest, mut arguments) = (symbol("(")(input)?.0, Vec::new());
    loop {
        let (after, argument) = term_or_truth(rest, depth)?;
        arguments.push(argument);
        match symbol(",")(after) {
            Ok((next, _)) if function != "abs" => rest = next,
            _ => return Ok((need("`)`", symbol(")"))(after)?.0, Form::Call(function, arguments))),
        }
    }
}

/// What follows `all`, `some` or `sum`.
fn quantified(input: &str, depth: Depth) -> Parsed<'_, Box<Quantified<'_>>> {
    let (rest, mut binder) = binder(input, depth.deeper(input)?)?;
    let (rest, body) = match symbol("(")(rest) {
        Err(_) if let Some(body) = take_argument(&mut binder.last) => (rest, body),
        _ => parenthesised(rest, depth)?,
    };
    Ok((rest, Box::new(Quantified { binder, body })))
}

/// In `all i in 1..abs (x[i] > 0)`, `abs` is a constant, and what looks like its argument is the body.
fn take_argument<'a>(term: &mut Term<'a>) -> Option<Term<'a>> {
    match &mut term.form {
        Form::Negated(last) => take_argument(last),
        Form::Sum(parts) => take_argument(parts.last_mut()?),
        Form::Product(_, factors) => take_argument(&mut factors.last_mut()?.1),
        Form::Call(at @ "abs", arguments) => {
            let (at, body) = (*at, arguments.pop());
            *term = word(Name { text: at.into(), at }.into());
            body
        }
        _ => None,
    }
}

/// `@1`, which names the round of a loop in the count of an inner one.
pub fn round(input: &str) -> Parsed<'_, Term<'_>> {
    let input = skip(input);
    let number = input.strip_prefix('@').map(leading_word).filter(|word| digits(word).is_some());
    let Some(number) = number else { return mismatch(input) };
    let (at, rest) = input.split_at(1 + number.len());
    Ok((rest, word(Name { text: at.into(), at }.into())))
}

/// What follows a `(`.
pub fn enclosed(inside: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    let (rest, inner) = sum(inside, depth)?;
    need("`)`", symbol(")"))(rest).map(|(rest, _)| (rest, inner))
}

/// A number, or else a name.
pub fn word(indexed: Indexed<'_>) -> Term<'_> {
    let at = indexed.name.at;
    Term { at, form: digits(at).map_or(Form::Name(indexed), Form::Number) }
}

fn operator(input: &str) -> Option<(&str, Operator)> {
    let next = skip(input);
    OPERATORS.iter().find_map(|(text, operator)| Some((next.strip_prefix(text)?, *operator)))
}

/// The rest of a comparison, behind its left side.
pub fn comparison<'a>(left: Term<'a>, input: &'a str, depth: Depth) -> Parsed<'a, Comparison<'a>> {
    let Some((rest, operator)) = operator(input) else {
        let complaint = expected(input, "a comparison such as `==` or `>=`");
        return fail(match skip(input).as_bytes() {
            [b'(', ..] => complaint.help(
                "the functions are `min(a, b)`, `max(a, b)` and `abs(a)`, and an `if` needs `then` and `else`",
            ),
            [b'=', b'>', ..] => complaint.help("`=>` is implication, and `>=` compares"),
            [b'=', ..] => complaint.help("`==` compares, and `:=` sets a counter"),
            [b'&', ..] => complaint.help("write `and`"),
            _ => complaint,
        });
    };
    sum(rest, depth).map(|(rest, right)| (rest, Comparison { left, operator, right }))
}

pub fn range(input: &str, depth: Depth) -> Parsed<'_, Range<'_>> {
    let term = |input| sum(input, depth);
    let (rest, (_, min, _)) = (symbol("["), term, need("`,`", symbol(","))).parse(input)?;
    let (rest, max) =
        if symbol("]")(rest).is_ok() { (rest, None) } else { opt(term).parse(rest)? };
    let (rest, _) = need("`]`", symbol("]"))(rest)?;
    Ok((rest, Range { at: between(skip(input), rest), min, max }))
}

pub fn binder(input: &str, depth: Depth) -> Parsed<'_, Binder<'_>> {
    let term = |input| sum(input, depth);
    let (rest, (variable, first, last)) = (
        need("the name of a variable", name),
        preceded(need("`in`", keyword("in")), term),
        preceded(need("`..`", symbol("..")), term),
    )
        .parse(input)?;
    Ok((rest, Binder { at: between(skip(input), rest), variable, first, last }))
}

impl<'a> Atomic<'a> for Atom<'a> {
    /// `not - 1 >= 0` is about a counter called `not`.
    const BEHIND_NOT: &'static [char] = &['('];

    fn parse(input: &'a str, depth: Depth) -> Parsed<'a, Self> {
        let Some((word, rest)) = indexed_word(input, depth) else {
            return match skip(input).chars().next() {
                Some('(' | '-' | '@' | '"') => on_variables(input, depth),
                Some('!') => fail(expected(input, "a condition").help("write `not`")),
                _ => fail(expected(input, "a condition or a term")),
            };
        };
        let indexed = |input| indexed(input, depth);
        let states = |input| choice("a state", indexed)(input);
        match skip(rest).as_bytes() {
            _ if let Some(complaint) = misplaced_loop(input, depth) => fail(complaint),
            _ if is_keyword(word, rest, depth) => on_variables(input, depth),
            _ if QUANTIFIERS.contains(&word) && (name, keyword("in")).parse(rest).is_ok() => {
                let (rest, over) = quantified(rest, depth)?;
                Ok((rest, Atom::Quantified { is_all: word == "all", over }))
            }
            [b'.', ..] => (indexed, symbol("."), states)
                .map(|(process, _, states)| Atom::In(Some(process), states))
                .parse(input),
            [b'|', ..] => states.map(|states| Atom::In(None, states)).parse(input),
            _ if tests_store(word, rest, depth) => on_store(input, depth),
            _ => on_variables(input, depth),
        }
    }

    fn owns_parenthesis(input: &str, depth: Depth) -> bool {
        opens_term(input, depth)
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

/// Two names may also be a state or a `bool` and a keyword, as in `empty or full`.
fn tests_store(test: &str, rest: &str, depth: Depth) -> bool {
    let Some((store, rest)) = indexed_word(rest, depth) else { return false };
    let next = name(rest).ok().map(|(_, next)| next);
    let goes_on = next.is_some() || skip(rest).starts_with(['(', '-']);
    let is_keyword = CONNECTIVES.contains(&store) || store == "then";
    match test {
        "head" => true,
        "empty" | "nonempty" if store == "then" => {
            !goes_on || next.is_some_and(|next| next.is_any(&CONNECTIVES))
        }
        "top" if store == "then" => true,
        _ if is_keyword => !goes_on && TESTS.contains(&test),
        _ => TESTS.contains(&test) || nearest(test, TESTS).is_some(),
    }
}

fn on_store(input: &str, depth: Depth) -> Parsed<'_, Atom<'_>> {
    let indexed = |input| indexed(input, depth);
    let (rest, (Indexed { name: test, .. }, store)) = (indexed, indexed).parse(input)?;
    let (rest, wanted) = match test.at {
        "head" => choice("a message", indexed)(rest)?,
        "empty" | "nonempty" => (rest, Vec::new()),
        "top" if name(rest).is_ok() => choice("a stack symbol", indexed)(rest)?,
        "top" => {
            return fail(
                expected(rest, "a stack symbol")
                    .help("name the stack or its process too, as in `top log x` or `top P x`"),
            );
        }
        word => {
            let message = format!("expected a condition, found `{word}`");
            return fail(Diagnostic::new(word, message).suggest(word, TESTS));
        }
    };
    Ok((rest, Atom::Holds(Box::new((test, store, wanted)))))
}

fn on_variables(input: &str, depth: Depth) -> Parsed<'_, Atom<'_>> {
    let (rest, left) = sum(input, depth)?;
    let next = skip(rest);
    if at_end(rest) || next.starts_with([',', ')']) || next.starts_with("=>") || name(rest).is_ok()
    {
        return Ok((rest, Atom::Bare(left)));
    }
    comparison(left, rest, depth).map(|(rest, both)| (rest, Atom::Compare(Box::new(both))))
}
