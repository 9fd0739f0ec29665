//! Works out the counts of a pattern.

use num_traits::Signed;

use super::complaints::unknown;
use super::scope::Scope;
use super::term::Variables;
use crate::base::{Int, Interval};
use crate::model::nested::{self, Amount, DEEPEST_GROWTH, Round};
use crate::syntax::ast::{
    Count, Form, Inner, Name, Pattern, Piece, Row, Term, WrittenCount, WrittenPattern, WrittenPiece,
};
use crate::syntax::report::{Diagnostic, excerpt};

pub fn work_out<'a>(pattern: WrittenPattern<'a>, scope: &mut Scope<'a, '_>) -> Pattern<'a> {
    let tape = |sides: Vec<_>| sides.into_iter().map(|side| row(side, scope)).collect();
    Pattern { at: pattern.at, tapes: pattern.tapes.into_iter().map(tape).collect() }
}

fn row<'a>(pieces: Vec<WrittenPiece<'a>>, scope: &mut Scope<'a, '_>) -> Row<'a> {
    let piece = |piece: WrittenPiece<'a>| match piece {
        Piece::Block { at, word, nested, count: written } => {
            let count = count(written, scope).unwrap_or(Count::Range(Interval::exactly(1)));
            let nested = nested.and_then(|parts| body(at, parts, &count, scope));
            Piece::Block { at, word, nested, count }
        }
        Piece::Repeat(inner, times) => {
            Piece::Repeat(row(inner, scope), natural(&times, scope).unwrap_or(1.into()))
        }
    };
    pieces.into_iter().map(piece).collect()
}

/// The rounds of so many enclosing loops.
struct Rounds(usize);

impl Variables for Rounds {
    type Id = Round;

    fn find(&self, name: &Name) -> Option<Amount> {
        let number: usize = name.at.strip_prefix('@')?.parse().ok()?;
        let is_known = (1..=self.0).contains(&number) && self.0 <= DEEPEST_GROWTH;
        is_known.then(|| Amount::variable((number - 1).into()))
    }

    fn unknown<'a>(&self, name: &Name<'a>) -> Diagnostic<'a> {
        if !name.at.starts_with('@') {
            return unknown("constant", name, [""; 0])
                .help("inside parentheses a count is a number or a constant");
        }
        Diagnostic::new(name.at, "no loop of this number is at hand").help(format!(
            "`@1` counts the finished rounds of the outermost loop, `@2` those of the next; \
             they serve inside at most {DEEPEST_GROWTH} loops"
        ))
    }
}

/// The word of a block that has inner loops.
fn body<'a>(
    at: &'a str,
    parts: Vec<Inner<'a>>,
    count: &Count,
    scope: &mut Scope<'a, '_>,
) -> Option<Vec<nested::Piece<Name<'a>>>> {
    let body = inner_row(parts, 1, scope)?;
    let grows = body.iter().any(|piece| piece.grows_with(Round(0)));
    let fixed = if let Count::Range(range) = count { range.fixed().cloned() } else { None };
    let block =
        nested::Piece::repeat(body.clone(), Amount::number(fixed.clone().unwrap_or(1.into())));
    let (message, help) = if grows && fixed.is_none() {
        ("an inner count depends on the round of this block", "give the block a fixed count")
    } else if !nested::is_well_formed(&[block]) {
        ("an inner count of this block can be negative", "a count is 0 or more")
    } else {
        return Some(body);
    };
    scope.fail(|| Diagnostic::new(at, message).help(help))
}

fn inner_row<'a>(
    parts: Vec<Inner<'a>>,
    depth: usize,
    scope: &mut Scope<'a, '_>,
) -> Option<Vec<nested::Piece<Name<'a>>>> {
    let piece = |part| match part {
        Inner::Letter(letter) => Some(nested::Piece::One(letter)),
        Inner::Loop(inner, times) => {
            let times = scope.linear(&times, &Rounds(depth))?;
            Some(nested::Piece::repeat(inner_row(inner, depth + 1, scope)?, times))
        }
    };
    parts.into_iter().map(piece).collect()
}

fn count<'a>(written: WrittenCount<'a>, scope: &mut Scope<'a, '_>) -> Option<Count<'a>> {
    Some(Count::Range(match written {
        WrittenCount::Suffix(range) => range,
        WrittenCount::Name(name) if scope.value_of(&name.text).is_none() => {
            return Some(Count::Named(name));
        }
        WrittenCount::Name(name) => {
            Interval::exactly(natural(&Term { at: name.at, form: Form::Name(name.into()) }, scope)?)
        }
        WrittenCount::Exactly(term) => Interval::exactly(natural(&term, scope)?),
        WrittenCount::Range(range) => {
            natural(&range.min, scope).and(scope.range(&range))?.naturals()
        }
    }))
}

fn natural<'a>(term: &Term<'a>, scope: &mut Scope<'a, '_>) -> Option<Int> {
    if let Some(name) = term.names().into_iter().find(|name| scope.value_of(&name.text).is_none()) {
        scope.report.error(|| {
            unknown("constant", name, scope.constants.keys()).or_help(
                "if it is a count, name this one too, as in `a^m`, and add `where m == n + 1`",
            )
        });
        return None;
    }
    let value = scope.number(term)?;
    if value.is_negative() {
        return scope.fail(|| {
            Diagnostic::new(term.at, format!("this count is {}", excerpt(&value.to_string())))
                .help("a count is 0 or more")
        });
    }
    Some(value)
}
