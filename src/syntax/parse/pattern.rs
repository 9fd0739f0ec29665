//! Patterns: rows of blocks, joined by `|` and `,`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, verify};
use nom::multi::separated_list1;

use super::arithmetic::{enclosed, range, round, word};
use super::token::{Depth, at_end, expected, name, need, skip, symbol};
use crate::base::Interval;
use crate::syntax::ast::{
    Inner, Name, Pattern, Piece, Term, WrittenCount, WrittenPattern, WrittenPiece,
};
use crate::syntax::report::Diagnostic;
use crate::syntax::scan::{Parsed, between, digits, fail};

/// Any of `keywords` ends the pattern where it could not be a letter just as well.
pub fn pattern<'a>(
    input: &'a str,
    depth: Depth,
    keywords: &[&str],
) -> Parsed<'a, WrittenPattern<'a>> {
    let side = |input| match row(input, depth, keywords)? {
        (_, row) if row.is_empty() => fail(expected(input, "a letter, `(` or `[`")),
        parsed => Ok(parsed),
    };
    let (rest, tapes) =
        separated_list1(symbol(","), separated_list1(symbol("|"), side)).parse(input)?;
    Ok((rest, Pattern { at: between(skip(input), rest), tapes }))
}

pub fn end_of_pattern(input: &str) -> Parsed<'_, ()> {
    if at_end(input) { Ok((input, ())) } else { fail(after_pattern(input, "a block")) }
}

pub fn after_pattern<'a>(input: &'a str, what: &str) -> Diagnostic<'a> {
    let complaint = expected(input, what);
    match skip(input).chars().next() {
        Some('*' | '+' | '?' | '^') => complaint.help("a block has one count"),
        Some('<' | '>' | '=' | '!' | '≤' | '≥' | '≠') => {
            complaint.help("a constraint on the counts goes behind `where`")
        }
        Some(')' | ']' | '}') => complaint.help("this bracket closes nothing"),
        _ => {
            complaint.or_help("a letter that is not made of letters and digits needs double quotes")
        }
    }
}

fn row<'a>(
    mut input: &'a str,
    depth: Depth,
    keywords: &[&str],
) -> Parsed<'a, Vec<WrittenPiece<'a>>> {
    let mut pieces = Vec::new();
    loop {
        let start = skip(input);
        if let Some(inside) = start.strip_prefix('[') {
            let (rest, inner) = row(inside, depth.deeper(input)?, &[])?;
            let (rest, _) = need("a block or `]`", symbol("]"))(rest)?;
            let Ok((rest, _)) = symbol("^")(rest) else {
                let complaint = expected(rest, "`^` and how often to write these blocks");
                return fail(match start.len() == input.len() && !pieces.is_empty() {
                    true => complaint.help("a pattern takes plain names: `a[3]` is `a_3`"),
                    false => complaint,
                });
            };
            let (rest, times) = exponent(rest, depth)?;
            pieces.push(Piece::Repeat(inner, times));
            input = rest;
            continue;
        }
        let (rest, Some(parts)) = operand(start, depth)? else { return Ok((input, pieces)) };
        let is_keyword = keywords.contains(&between(start, rest))
            && !skip(rest).starts_with(['*', '+', '?', '^', '|', ','])
            && (!pieces.is_empty() || is_expectation(start));
        if is_keyword {
            return Ok((input, pieces));
        }
        let (rest, count) = count(rest, depth)?;
        let mut word = Vec::new();
        letters(&parts, &mut word);
        let nested = parts.iter().any(|part| matches!(part, Inner::Loop(..))).then_some(parts);
        pieces.push(Piece::Block { at: between(start, rest), word, nested, count });
        input = rest;
    }
}

/// A letter, or a word in parentheses, whose parts may have counts.
fn operand(input: &str, depth: Depth) -> Parsed<'_, Option<Vec<Inner<'_>>>> {
    let Some(mut rest) = skip(input).strip_prefix('(') else {
        return opt(name.map(|letter| vec![Inner::Letter(letter)])).parse(input);
    };
    let mut parts = Vec::new();
    loop {
        // A plain word is no level of nesting.
        let inside = if skip(rest).starts_with('(') { depth.deeper(rest)? } else { depth };
        let (after, Some(part)) = operand(rest, inside)? else { break };
        rest = after;
        match skip(rest).strip_prefix('^').filter(|count| !skip(count).starts_with('[')) {
            Some(count) => {
                let times;
                (rest, times) = exponent(count, depth)?;
                parts.push(Inner::Loop(part, times));
            }
            None => parts.extend(part),
        }
    }
    if parts.is_empty() {
        return fail(expected(rest, "a letter"));
    }
    Ok((close_word(rest)?.0, Some(parts)))
}

fn letters<'a>(parts: &[Inner<'a>], found: &mut Vec<Name<'a>>) {
    for part in parts {
        match part {
            Inner::Letter(letter) => found.push(letter.clone()),
            Inner::Loop(inner, _) => letters(inner, found),
        }
    }
}

fn is_expectation(input: &str) -> bool {
    let words = (name, name).parse(input);
    words.is_ok_and(|(_, (a, b))| a.is("expect") && b.is_any(&["empty", "nonempty"]))
}

fn close_word(input: &str) -> Parsed<'_, &str> {
    symbol(")")(input).or_else(|_| {
        fail(expected(input, "a letter or `)`").or_help(
            "an inner count is the same in each round, as in `(a^n b)^3`; to repeat blocks with free \
             counts, write `[a* b*]^3`",
        ))
    })
}

fn count(input: &str, depth: Depth) -> Parsed<'_, WrittenCount<'_>> {
    let next = skip(input);
    let range = match next.as_bytes() {
        [b'*', ..] => Interval::naturals(),
        [b'+', ..] => Interval::at_least(1),
        [b'?', ..] => Interval::between(0, 1),
        [b'^', ..] => return power(&next[1..], depth),
        _ => return Ok((input, WrittenCount::Suffix(Interval::exactly(1)))),
    };
    Ok((&next[1..], WrittenCount::Suffix(range)))
}

fn power(input: &str, depth: Depth) -> Parsed<'_, WrittenCount<'_>> {
    let is_named = |name: &Name| digits(name.at).is_none();
    alt((
        verify(name, is_named).map(WrittenCount::Name),
        (|input| range(input, depth)).map(|range| WrittenCount::Range(Box::new(range))),
        (|input| exponent(input, depth)).map(WrittenCount::Exactly),
    ))
    .parse(input)
}

/// A number, a constant, or a term in parentheses.
fn exponent(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    match skip(input).strip_prefix('(') {
        Some(inside) => enclosed(inside, depth.deeper(input)?),
        None if skip(input).starts_with('@') => need("a number or a name", round)(input),
        None if skip(input).starts_with('{') => {
            fail(expected(input, "a number or a name").help("write `a^7`, `a^n` or `a^(N + 1)`"))
        }
        None => need("a number or a name", name.map(|name| word(name.into())))(input),
    }
}
