//! What a search finds that is the same on any machine: no solver, no clock, no second thread.

use itertools::Itertools;

use super::driver::{Portfolio, STEPS_FOR_A_VIEW, Schedule};
use super::table;
use crate::base::{Budget, Early, Result};
use crate::engine::interface::{Covered, Job};
use crate::engine::patterns::{complete, cycles, rounds};
use crate::model::{Block, Pattern};
use crate::solving::{Question, Search, Verdict};
use crate::system::Case;
use crate::system::rounds::{loop_block, rounds_pattern};

/// To tell whether a word can be starred.
pub const STEPS_FOR_A_LOOP: usize = 5_000;
const STEPS_FOR_A_DFA: usize = 2_000;

pub struct Sequential<'a> {
    /// The user's own question, which a witness must answer.
    pub asked: Question<'a>,
    /// 1 for a fraction of a second. The time grows in proportion.
    pub effort: usize,
    pub budget: &'a Budget,
}

/// Blocks that a witness may need.
#[derive(Default)]
pub struct Guess {
    /// Rows that follow a promising way, the most promising first.
    pub ways: Vec<Pattern>,
    /// For each tape, a block for each letter that matters and for each loop that was found.
    pub round: Vec<Vec<Block>>,
}

impl Sequential<'_> {
    /// A replayed witness or a proof for all words, if one comes cheap.
    pub fn verdict(&self, cases: &[Case]) -> Result<Option<Verdict>> {
        let Question { model, expression, solvers } = self.asked;
        let mut rows = table::rows(&[]);
        rows.retain(|row| row.1.decides && !row.1.needs_solver);
        let (search, early) = (&Search::new(solvers.clone()), &Early::default());
        let schedule = Schedule::Steps { effort: self.effort };
        let portfolio = Portfolio { model, expression, search, early, schedule };
        match portfolio.run(cases, &rows, self.budget)?.0 {
            Verdict::Unknown { .. } => self.budget.check_time().map(|()| None),
            verdict => Ok(Some(verdict)),
        }
    }

    /// A pattern that holds every word of the case.
    pub fn complete_pattern(&self, case: &Case) -> Result<Option<Pattern>> {
        let budget = &self.budget.with_fuel(STEPS_FOR_A_DFA);
        let Some(languages) = case.languages(budget)? else { return Ok(None) };
        Ok(self.unless_stopped(complete::pattern(languages.form, budget))?.flatten())
    }

    pub fn guess(&self, case: &Case) -> Result<Guess> {
        let (model, expression) = (case.model, &case.expression);
        let mut guess = Guess::default();
        let budget = &self.budget.with_fuel(STEPS_FOR_A_DFA);
        if let Some(languages) = case.several_languages(budget)? {
            guess.ways =
                self.unless_stopped(cycles::plan(languages.form, budget))?.unwrap_or_default();
        }
        let budget = &self.budget.with_fuel(STEPS_FOR_A_VIEW.saturating_mul(self.effort));
        let net = self.unless_stopped(case.unsliced_net(budget))?.flatten();
        let question = Question { expression, ..self.asked };
        let job = &Job { question, budget, covered: &Covered::default() };
        let found = net.map(|net| rounds::guess(net.form, job));
        if let Some((run, round)) = self.unless_stopped(found.transpose())?.flatten() {
            let blocks = |words: Vec<_>| {
                words
                    .into_iter()
                    .map(|word| {
                        loop_block(
                            model,
                            expression,
                            word,
                            &self.budget.with_fuel(STEPS_FOR_A_LOOP),
                        )
                    })
                    .collect_vec()
            };
            guess.ways.insert(0, Pattern::row(blocks(run)));
            guess.round = vec![blocks(round)];
        } else {
            let round = rounds_pattern(model, expression, 1, self.budget)?;
            let row = |tape| round.blocks_on(tape).map(|id| round.blocks[id].clone()).collect();
            guess.round = (0..round.tapes.len()).map(row).collect();
        }
        Ok(guess)
    }

    /// `None` if a fuel, a limit or the lack of a solver has stopped the work.
    fn unless_stopped<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if error.is_inconclusive() => self.budget.check_time().map(|()| None),
            other => other.map(Some),
        }
    }
}
