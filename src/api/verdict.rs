//! Answers, with names in place of indices.

use std::fmt;

use itertools::Itertools;

use crate::model::{Letter, Model, Power, Word, nested};
use crate::solving;
use crate::syntax::print;

/// The answer to a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The check has this word.
    Nonempty(Witness),
    /// The check has no word in this scope.
    Empty(Scope),
    /// There is no answer, for this reason: a limit, or a solver that is missing or failed.
    Unknown(String),
}

/// The words that [`Verdict::Empty`] speaks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// The words of the check's pattern.
    Pattern,
    /// All words.
    All,
}

/// A word of a check. It displays with exponents, as `load^1000 go (a b)^7`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    tapes: Vec<Vec<Block>>,
    nested: Option<Vec<Piece>>,
    written_out: bool,
    text: String,
    replayed: bool,
    shortest: bool,
    reached: Option<String>,
}

/// A word, repeated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The letters of the word.
    pub word: Vec<String>,
    /// How often it is repeated, in decimal, since it can have any size.
    pub count: String,
}

/// A part of a word whose loops hold loops.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece {
    /// One letter.
    Letter(String),
    /// Pieces, repeated.
    #[non_exhaustive]
    Loop {
        /// One round.
        pieces: Vec<Piece>,
        /// How many rounds there are, in decimal, in the first round of each enclosing loop.
        count: String,
        /// What each round of the enclosing loops adds to the count, from the outermost on. Those
        /// that are missing are 0.
        strides: Vec<String>,
    },
}

impl Piece {
    fn row(pieces: &[nested::Piece<Letter>], model: &Model) -> Vec<Self> {
        let piece = |piece: &nested::Piece<Letter>| match piece {
            nested::Piece::One(letter) => Self::Letter(model.letters[*letter].clone()),
            nested::Piece::Loop(body, count) => Self::Loop {
                pieces: Self::row(body, model),
                count: count.constant.to_string(),
                strides: nested::strides(count).map(|stride| stride.to_string()).collect(),
            },
        };
        pieces.iter().map(piece).collect()
    }
}

impl Witness {
    /// The blocks on each tape. With a `within`, they are the pattern's, zero counts too.
    /// Loops inside loops are [written out](Self::is_written_out).
    pub fn tapes(&self) -> &[Vec<Block>] {
        &self.tapes
    }

    /// The word, if it has a loop inside a loop, as in `(enter add^5000 leave)^3000`.
    pub fn nested(&self) -> Option<&[Piece]> {
        self.nested.as_deref()
    }

    /// False if the [nested](Self::nested) word is too large for plain blocks, so that
    /// [`Self::tapes`] has only its start.
    pub fn is_written_out(&self) -> bool {
        self.written_out
    }

    /// Whether the interpreter has accepted the word. If it was too long for that, the solver's
    /// values were checked against the formula.
    pub fn is_replayed(&self) -> bool {
        self.replayed
    }

    /// Whether [`Options::shortest`](crate::Options::shortest) has proved that no word is shorter.
    pub fn is_shortest(&self) -> bool {
        self.shortest
    }

    /// The name of the `reach` line that the word meets, if it has one.
    pub fn reached(&self) -> Option<&str> {
        self.reached.as_deref()
    }

    fn new(found: solving::Witness, model: &Model) -> Self {
        let block = |power: &Power| Block {
            word: power.word.iter().map(|&letter| model.letters[letter].clone()).collect(),
            count: power.count.to_string(),
        };
        let tape = |word: &Word| word.iter().map(block).collect();
        Self {
            tapes: found.words.iter().map(tape).collect(),
            nested: found.nested.as_ref().map(|word| Piece::row(word, model)),
            written_out: found.is_written_out(),
            text: found.pieces().iter().map(|word| print::nested(word, &model.letters)).join(", "),
            replayed: found.replayed,
            shortest: found.shortest,
            reached: found.reached,
        }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.text)
    }
}

impl Verdict {
    pub(super) fn new(verdict: solving::Verdict, model: &Model) -> Self {
        match verdict {
            solving::Verdict::Nonempty(found) => Self::Nonempty(Witness::new(found, model)),
            solving::Verdict::Empty(solving::Scope::Pattern) => Self::Empty(Scope::Pattern),
            solving::Verdict::Empty(solving::Scope::All { .. }) => Self::Empty(Scope::All),
            solving::Verdict::Unknown { reason, .. } => Self::Unknown(reason),
        }
    }
}
