//! Checks and patterns. The type parameters tell whether the counts have been worked out.

use num_traits::Zero;

use super::name::Name;
use super::term::{Comparison, Range, Term};
use crate::base::{Int, Interval};
use crate::model::pattern::InnerCount;
use crate::model::{Expectation, Logic, nested};

pub type WrittenCheck<'a> = Check<'a, WrittenPattern<'a>>;
pub type WrittenPattern<'a> = Pattern<'a, WrittenPiece<'a>>;
pub type WrittenPiece<'a> = Piece<'a, WrittenCount<'a>, Term<'a>, Vec<Inner<'a>>>;

#[derive(Clone)]
pub struct Check<'a, P = Pattern<'a>> {
    pub at: &'a str,
    pub name: Option<Name<'a>>,
    pub expression: Logic<Operand<'a>>,
    pub pattern: Option<P>,
    pub constraint: Option<Constraint<'a>>,
    pub expect: Option<Expectation>,
}

/// `L`, or `M.goal` for a machine with only the `reach` lines of that name.
#[derive(Clone)]
pub struct Operand<'a> {
    pub language: Name<'a>,
    pub goal: Option<Name<'a>>,
}

impl<'a> From<Name<'a>> for Operand<'a> {
    fn from(language: Name<'a>) -> Self {
        Self { language, goal: None }
    }
}

impl<'a> WrittenCheck<'a> {
    /// The check that a file gets if it has none.
    pub fn of_all(operands: impl IntoIterator<Item = impl Into<Operand<'a>>>) -> Self {
        let expression = Logic::all(operands.into_iter().map(|o| Logic::Atom(o.into())).collect());
        let at = expression.atoms().first().map_or("", |operand| operand.language.at);
        Self { at, name: None, expression, pattern: None, constraint: None, expect: None }
    }
}

#[derive(Clone)]
pub struct Constraint<'a> {
    pub at: &'a str,
    pub logic: Logic<Comparison<'a>>,
}

#[derive(Clone)]
pub struct Pattern<'a, P = Piece<'a>> {
    pub at: &'a str,
    /// For each tape, the sides of its union.
    pub tapes: Vec<Vec<Vec<P>>>,
}

pub type Row<'a> = Vec<Piece<'a>>;

#[derive(Clone)]
pub enum Piece<'a, C = Count<'a>, Times = Int, Nested = InnerLoops<'a>> {
    /// `word` has each letter as often as it is written. Only inner loops make it `nested`.
    Block {
        at: &'a str,
        word: Vec<Name<'a>>,
        nested: Option<Nested>,
        count: C,
    },
    Repeat(Vec<Self>, Times),
}

/// The word of a block with inner loops. An exponent in a count is a place among `names`.
#[derive(Clone)]
pub struct InnerLoops<'a> {
    pub pieces: Vec<nested::Piece<Name<'a>, InnerCount>>,
    pub names: Vec<Name<'a>>,
}

/// A part of a block's word.
#[derive(Clone)]
pub enum Inner<'a> {
    Letter(Name<'a>),
    Loop(Vec<Self>, Term<'a>),
}

#[derive(Clone)]
pub enum WrittenCount<'a> {
    /// `*`, `+`, `?` or nothing.
    Suffix(Interval),
    /// A constant's name, or else the count's own.
    Name(Name<'a>),
    Exactly(Term<'a>),
    Range(Box<Range<'a>>),
}

#[derive(Clone)]
pub enum Count<'a> {
    Range(Interval),
    Named(Name<'a>),
}

/// Calls `visit` on each block as it is written: its text, its word and its count.
pub fn each_block<'p, 'a>(
    row: &'p [Piece<'a>],
    visit: &mut impl FnMut(&'a str, &'p [Name<'a>], &'p Count<'a>),
) {
    for piece in row {
        match piece {
            Piece::Block { at, word, count, .. } => visit(at, word, count),
            Piece::Repeat(_, times) if times.is_zero() => {}
            Piece::Repeat(inner, _) => each_block(inner, visit),
        }
    }
}

/// The names of counts as they are written, and whether each counts a block and not an inner loop.
pub fn count_names<'p, 'a>(row: &'p [Piece<'a>]) -> Vec<(&'p Name<'a>, bool)> {
    let of_piece = |piece: &'p Piece<'a>| match piece {
        Piece::Block { nested, count, .. } => {
            let own = if let Count::Named(name) = count { Some((name, true)) } else { None };
            nested
                .iter()
                .flat_map(|body| &body.names)
                .map(|name| (name, false))
                .chain(own)
                .collect()
        }
        Piece::Repeat(_, times) if times.is_zero() => Vec::new(),
        Piece::Repeat(inner, _) => count_names(inner),
    };
    row.iter().flat_map(of_piece).collect()
}
