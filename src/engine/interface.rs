//! What an engine is given, and what it finds.

use std::sync::OnceLock;

use crate::base::{Budget, Result};
use crate::model::hint::Hints;
use crate::model::nested::NestedWord;
use crate::model::{Pattern, Word};
use crate::solving::Question;
use crate::solving::fold::tidy;
use crate::system::Evidence;

/// A finding speaks of the view. Whether it counts for the question is for the judge to say.
#[derive(Clone, Debug)]
pub enum Finding {
    /// A word for each tape.
    Witness { words: Vec<Word> },
    /// A word on one tape whose loops may hold loops, with what its machines choose.
    Run { word: NestedWord, hints: Hints },
    /// There is no word at all, by the argument named.
    Proof(String),
    /// The same, by an invariant that anybody can check.
    Invariant(String, Evidence),
    /// The engine has nothing more to try.
    Nothing,
    /// The view is of a kind or a size that the engine cannot work on.
    Unfit,
}

impl Finding {
    pub fn word(word: Word) -> Self {
        Self::Witness { words: vec![word] }
    }

    pub fn proof(reason: &str) -> Self {
        Self::Proof(reason.to_owned())
    }
}

/// An engine runs from its start to its end. It is paused whenever it consults the budget
/// outside its turn, and an error from the budget ends it for good.
pub struct Job<'a> {
    pub question: Question<'a>,
    pub budget: &'a Budget,
    pub covered: &'a Covered,
}

/// What an engine knows to hold no witness.
#[derive(Default)]
pub struct Covered {
    pub part: OnceLock<String>,
    /// All words over the model's letters up to this length.
    pub length: OnceLock<usize>,
}

impl Job<'_> {
    /// Says at the end what is known to hold no witness, such as "3 rounds".
    pub fn cover(&self, what: String) {
        _ = self.covered.part.set(what);
    }

    pub fn cover_count(&self, count: usize, unit: &str) {
        if count > 0 {
            self.cover(format!("{count} {unit}{}", if count == 1 { "" } else { "s" }));
        }
    }

    /// Says at the end that no word of at most this length is a witness.
    pub fn cover_length(&self, length: usize) {
        _ = self.covered.length.set(length);
    }

    pub fn holds(&self, words: &[Word]) -> Result<bool> {
        self.question.holds(words, self.budget)
    }

    /// A witness within the pattern, if there is one.
    pub fn witness_in(&self, pattern: Pattern, budget: &Budget) -> Result<Option<Finding>> {
        let tidied = |words: Vec<Word>| words.into_iter().map(tidy).collect();
        let found = self.question.words_within(pattern, budget)?;
        Ok(found.map(|words| Finding::Witness { words: tidied(words) }))
    }
}
