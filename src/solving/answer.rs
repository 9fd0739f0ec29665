//! What can be said about a check.

use crate::base::{Error, Int, Result};
use crate::model::hint::Hints;
use crate::model::nested::{self, NestedWord};
use crate::model::pattern::length;
use crate::model::{Expectation, Pattern, Word};

#[derive(Clone, Debug)]
pub enum Verdict {
    Nonempty(Witness),
    Empty(Scope),
    Unknown {
        reason: String,
        /// No word over the model's letters of at most this length is a witness.
        empty_up_to: Option<usize>,
    },
}

#[derive(Clone, Debug)]
pub struct Witness {
    /// One word for each tape. With a `within`, it has a power for every block, zero counts too.
    /// Of a nested word it has [as much as the limit allows](nested::flatten).
    pub words: Vec<Word>,
    /// The word of the only tape, if it has a loop inside a loop.
    pub nested: Option<NestedWord>,
    /// The values with which the interpreter has accepted it.
    pub hints: Hints,
    /// For a check without `within`: a pattern that holds the word, ready to paste.
    pub pattern: Option<Pattern>,
    /// Whether the interpreter has accepted the word.
    pub replayed: bool,
    /// Whether the deadline kept it from that.
    pub is_late: bool,
    /// The named `reach` line that the word meets.
    pub reached: Option<String>,
    /// Whether it is proved that the check has no shorter word.
    pub shortest: bool,
}

impl Witness {
    /// The number of letters on all tapes.
    pub fn length(&self) -> Int {
        self.nested.as_ref().map_or_else(|| self.plain_length(), |word| nested::length(word, &[]))
    }

    fn plain_length(&self) -> Int {
        self.words.iter().map(|word| length(word)).sum()
    }

    /// Whether `words` is the whole witness, and not only its start.
    pub fn is_written_out(&self) -> bool {
        self.nested.is_none() || self.plain_length() == self.length()
    }

    /// The whole word on each tape.
    pub fn pieces(&self) -> Vec<NestedWord> {
        match &self.nested {
            Some(word) => vec![word.clone()],
            None => self.words.iter().map(|word| nested::nest(word)).collect(),
        }
    }
}

/// The words that an `empty` speaks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    Pattern,
    /// `reason` names the argument, such as "state equation".
    All {
        reason: String,
    },
}

impl Verdict {
    /// Turns a limit or a failed solver into `Unknown`. Other errors stay errors.
    pub fn or_unknown(result: Result<Self>) -> Result<Self> {
        result.or_else(|error: Error| match error.is_inconclusive() {
            true => Ok(Self::Unknown { reason: error.to_string(), empty_up_to: None }),
            false => Err(error),
        })
    }

    /// The `expect` that this verdict meets.
    pub fn meets(&self) -> Option<Expectation> {
        match self {
            Self::Nonempty(_) => Some(Expectation::Nonempty),
            Self::Empty(_) => Some(Expectation::Empty),
            Self::Unknown { .. } => None,
        }
    }
}
