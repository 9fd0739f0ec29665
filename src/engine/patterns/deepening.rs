//! Iterative deepening: solves the formula of one round, and then of ever more.

use itertools::Itertools;

use crate::base::{Int, Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::{Letter, Pattern};
use crate::system::net::{Net, RuleId};
use crate::system::rounds::loop_block;

/// The words of a row of starred blocks.
pub type Round = Vec<Vec<Letter>>;

/// No solver finishes a longer pattern, and building its formula would take much memory.
const MOST_BLOCKS: usize = 4_000;

/// The letters of the rules. Several rules may have one letter, which then stands a few times.
pub fn letters_of(net: &Net<Int>, rules: Vec<RuleId>) -> Vec<Letter> {
    let letters = rules.into_iter().filter_map(|rule| net.rules[rule].label).dedup().collect_vec();
    let distinct = letters.iter().copied().unique().collect_vec();
    if letters.len() > 3 * distinct.len() { distinct } else { letters }
}

pub struct Deepening {
    round: Round,
    most: usize,
    /// So many rounds hold no witness.
    pub refuted: usize,
}

impl Deepening {
    pub fn new(round: Round, most: usize) -> Self {
        Self { most: most.min(MOST_BLOCKS / round.len().max(1)), round, refuted: 0 }
    }

    pub fn deepen(&mut self, job: &Job) -> Result<Finding> {
        let Job { question, budget, .. } = *job;
        let block = |word: &Vec<Letter>| {
            loop_block(question.model, question.expression, word.clone(), budget)
        };
        let round = self.round.iter().map(block).collect_vec();
        while self.refuted < self.most {
            let rounds = self.most.min(self.refuted + 1 + self.refuted / 2);
            budget.check(Limit::Blocks, rounds * round.len())?;
            let pattern = Pattern::row(std::iter::repeat_n(&round, rounds).flatten().cloned());
            if let Some(words) = question.words_within(pattern, budget)? {
                return Ok(Finding::Witness { words });
            }
            self.refuted = if round.is_empty() { self.most } else { rounds };
        }
        Ok(Finding::Nothing)
    }
}
