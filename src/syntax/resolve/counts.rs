//! Works out the counts of a pattern.

use num_traits::Signed;

use super::complaints::unknown;
use super::scope::Scope;
use crate::base::{Int, Interval};
use crate::syntax::ast::{
    Count, Form, Pattern, Piece, Row, Term, WrittenCount, WrittenPattern, WrittenPiece,
};
use crate::syntax::report::{Diagnostic, excerpt};

pub fn work_out<'a>(pattern: WrittenPattern<'a>, scope: &mut Scope<'a, '_>) -> Pattern<'a> {
    let tape = |sides: Vec<_>| sides.into_iter().map(|side| row(side, scope)).collect();
    Pattern { at: pattern.at, tapes: pattern.tapes.into_iter().map(tape).collect() }
}

fn row<'a>(pieces: Vec<WrittenPiece<'a>>, scope: &mut Scope<'a, '_>) -> Row<'a> {
    let piece = |piece: WrittenPiece<'a>| match piece {
        Piece::Block { at, word, count: written } => {
            let count = count(written, scope).unwrap_or(Count::Range(Interval::exactly(1)));
            Piece::Block { at, word, count }
        }
        Piece::Repeat(inner, times) => {
            Piece::Repeat(row(inner, scope), natural(&times, scope).unwrap_or(1.into()))
        }
    };
    pieces.into_iter().map(piece).collect()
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
