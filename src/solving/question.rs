//! A language that can be asked about single words and about patterns.

use super::encoded::Encoded;
use super::settings::Search;
use super::within::witness_within;
use crate::base::{Budget, Early, Interval, Limit, Result};
use crate::interpret::{Replay, replay, replay_hinted};
use crate::model::hint::Hints;
use crate::model::nested::NestedWord;
use crate::model::{Block, Check, Expression, Model, Pattern, Power, Word};
use crate::solver::Solvers;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub model: &'a Model,
    pub expression: &'a Expression,
    pub solvers: &'a Solvers,
}

impl Question<'_> {
    /// Only the limit on steps applies, so that a word found just in time is not lost.
    pub fn replay(self, words: &[Word], budget: &Budget) -> Replay {
        replay(self.model, self.expression, words, &Budget::new(budget.limits.clone()))
    }

    pub fn replay_hinted(self, words: &[NestedWord], hints: &Hints, budget: &Budget) -> Replay {
        replay_hinted(
            self.model,
            self.expression,
            words,
            hints,
            &Budget::new(budget.limits.clone()),
        )
    }

    /// Whether the interpreter is known to accept the words.
    pub fn holds(self, words: &[Word], budget: &Budget) -> Result<bool> {
        let accepted = replay(self.model, self.expression, words, budget).accepted;
        accepted.map_or_else(|| budget.check_time().map(|()| false), Ok)
    }

    /// A word that is too long to replay must not rest on one engine, or on a solver's unchecked
    /// values.
    pub fn formula_accepts(self, words: &[Word], budget: &Budget) -> Result<bool> {
        let block =
            |power: &Power| Block::new(power.word.clone(), Interval::exactly(power.count.clone()));
        let pattern = Pattern::on_tapes(words.iter().map(|word| [word.iter().map(block)]));
        Ok(self.words_within(pattern, &budget.capped(Limit::Replay, 0))?.is_some())
    }

    /// A witness within the pattern, if there is one, with a power for every block.
    pub fn words_within(self, pattern: Pattern, budget: &Budget) -> Result<Option<Vec<Word>>> {
        let Self { model, expression, solvers } = self;
        let (search, early) = (&Search::new(solvers.clone()), &Early::default());
        let check = Check { pattern: Some(pattern), ..Check::of("search", expression.clone()) };
        let encode = || Encoded::new(model, check, search.encoding, budget, &search.stats);
        Ok(witness_within(model, encode, search, early, budget)?.map(|witness| witness.words))
    }
}
