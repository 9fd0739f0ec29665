//! Works out the counts of a pattern.

use std::borrow::Cow;

use num_traits::Signed;

use super::complaints::unknown;
use super::scope::Scope;
use super::term::Variables;
use crate::base::{Int, Interval, Linear, Map};
use crate::model::nested::{self, DEEPEST_GROWTH};
use crate::model::pattern::{InnerCount, Variable};
use crate::syntax::ast::{
    Count, Form, Inner, InnerLoops, Name, Pattern, Piece, Row, Term, WrittenCount, WrittenPattern,
    WrittenPiece,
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

/// What the count of an inner loop may speak of.
#[derive(Default)]
struct InLoop<'a> {
    /// The number of enclosing loops, the block included.
    depth: usize,
    names: Vec<Name<'a>>,
    places: Map<Cow<'a, str>, usize>,
}

impl Variables for InLoop<'_> {
    type Id = Variable;

    fn find(&self, name: &Name) -> Option<InnerCount> {
        let Some(digits) = name.at.strip_prefix('@') else {
            let place = *self.places.get(&*name.text)?;
            return Some(Linear::variable(Variable::Exponent(place.into())));
        };
        let number: usize = digits.parse().ok()?;
        let is_known = (1..=self.depth).contains(&number) && self.depth <= DEEPEST_GROWTH;
        is_known.then(|| Linear::variable(Variable::Round((number - 1).into())))
    }

    fn unknown<'a>(&self, name: &Name<'a>) -> Diagnostic<'a> {
        if !name.at.starts_with('@') {
            return unknown("count", name, [""; 0]);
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
) -> Option<InnerLoops<'a>> {
    let mut known = InLoop::default();
    let pieces = inner_row(parts, &mut known, scope)?;
    let most = match count {
        Count::Range(Interval { max: Some(max), .. }) => Linear::number(max.clone()),
        _ => Linear::variable(Variable::Exponent(known.names.len().into())),
    };
    let block = nested::Piece::repeat(pieces.clone(), most);
    if !nested::is_well_formed_over(&[block], &Variable::as_round) {
        return scope.fail(|| {
            Diagnostic::new(at, "an inner count of this block can be negative")
                .help("a count is 0 or more")
        });
    }
    Some(InnerLoops { pieces, names: known.names })
}

fn inner_row<'a>(
    parts: Vec<Inner<'a>>,
    known: &mut InLoop<'a>,
    scope: &mut Scope<'a, '_>,
) -> Option<Vec<nested::Piece<Name<'a>, InnerCount>>> {
    known.depth += 1;
    let piece = |part| match part {
        Inner::Letter(letter) => Some(nested::Piece::One(letter)),
        Inner::Loop(inner, times) => {
            let inner = inner_row(inner, known, scope)?;
            for name in times.names() {
                let is_count = !name.at.starts_with('@') && scope.value_of(&name.text).is_none();
                if is_count && !known.places.contains_key(&name.text) {
                    known.places.insert(name.text.clone(), known.names.len());
                    known.names.push(name.clone());
                }
            }
            Some(nested::Piece::repeat(inner, scope.linear(&times, known)?))
        }
    };
    let row = parts.into_iter().map(piece).collect();
    known.depth -= 1;
    row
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
