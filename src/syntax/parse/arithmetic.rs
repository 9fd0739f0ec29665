//! Terms, indexed names, comparisons and ranges.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::token::{Depth, expected, keyword, name, need, skip, symbol};
use crate::syntax::ast::{
    Binder, Comparison, Form, Indexed, Name, Operation, Operator, Range, Term,
};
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
const SIGNS: [char; 5] = ['+', '-', '*', '/', '%'];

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
        Some(rest) => Ok(negated(input, factor(rest, depth)?)),
        None => factor(input, depth),
    }
}

fn factor(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    if let Some(inside) = skip(input).strip_prefix('(') {
        return enclosed(inside, depth.deeper(input)?);
    }
    if let Ok(found) = round(input) {
        return Ok(found);
    }
    let (rest, name) = need("a name or a number", |input| indexed(input, depth))(input)?;
    Ok((rest, word(name)))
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
            [b'=', ..] => complaint.help("`==` compares, and `:=` sets a counter"),
            [b'&', ..] => complaint.help("write `and`"),
            _ => complaint,
        });
    };
    sum(rest, depth).map(|(rest, right)| (rest, Comparison { left, operator, right }))
}

/// Whether the `(` before `input` opens a sum, as in `(n + 1) * 2 > m`, and not a condition.
/// Looking ahead once is cheaper than backtracking on every level.
pub fn opens_sum(mut input: &str, depth: Depth) -> bool {
    let (mut open, mut is_behind_operand) = (1, false);
    while (1..=depth.0).contains(&open) {
        (input, is_behind_operand) = match (name(input), skip(input)) {
            (Ok((rest, _)), _) if !is_behind_operand => (rest, true),
            (_, next) if next.starts_with('(') && !is_behind_operand => {
                let inside = next.trim_start_matches('(');
                open += next.len() - inside.len();
                (inside, false)
            }
            (_, next) if next.starts_with([')', ']']) => {
                open -= usize::from(next.starts_with(')'));
                (&next[1..], true)
            }
            (_, next) if next.starts_with(SIGNS) || next.starts_with('[') => (&next[1..], false),
            _ => return false,
        };
    }
    true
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
