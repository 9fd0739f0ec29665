//! What all encoders are given.

use crate::base::{Error, Map, Result, Stats};
use crate::model::automaton::Head;
use crate::model::{BlockId, Check, LanguageId, Model, Pattern};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Auto,
    Paper,
    Schedule,
}

/// What stays the same while one check is encoded.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'a Model,
    pub pattern: &'a Pattern,
    pub encoding: Encoding,
    pub stats: &'a Stats,
    /// Under a `not`, each guessed variable costs a quantifier.
    pub is_negated: bool,
    /// For a member of Proposition 3's family: the order in which each automaton's heads move on.
    pub schedules: Option<&'a Map<LanguageId, Vec<Head>>>,
}

impl Context<'_> {
    pub fn word(self, block: BlockId) -> String {
        let letters = self.pattern.blocks[block].word.iter().map(|&l| &self.model.letters[l][..]);
        match letters.collect::<Vec<_>>()[..] {
            [letter] => letter.to_owned(),
            ref letters => format!("({})", letters.join(" ")),
        }
    }
}

pub fn pattern_of(check: &Check) -> Result<&Pattern> {
    let missing = || Error::Usage(format!("check {} has no pattern; give --within", check.name));
    check.pattern.as_ref().ok_or_else(missing)
}
