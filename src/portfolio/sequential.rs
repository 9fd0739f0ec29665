//! A search whose result is the same on any machine: no solver, no clock, no second thread.
//!
//! The engines run one after another, each for a fuel of steps. Those that it cuts short start
//! over with a larger one.

use itertools::Itertools;

use super::judge::judge;
use super::list;
use crate::base::{Budget, Error, Limit, Result};
use crate::engine::interface::{Covered, Engine, Job, WITH_SOLVER};
use crate::engine::languages::{complete, cycles};
use crate::engine::nets::patterns;
use crate::model::{Block, Pattern};
use crate::solver::Solvers;
use crate::solving::{Question, Scope, Verdict};
use crate::system::rounds::{loop_block, rounds_pattern};
use crate::system::{Case, split};

const STEPS_OF_AN_ENGINE: usize = 4_000;
const STEPS_FOR_A_DFA: usize = 2_000;
const STEPS_FOR_A_VIEW: usize = 200_000;
const STEPS_OF_A_REPLAY: usize = 300_000;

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
        let engines = list::all();
        let engines = engines.iter().filter(|it| it.priority.delay < WITH_SOLVER.delay);
        let mut open = engines.cartesian_product(0..cases.len()).collect_vec();
        let mut proofs: Vec<Option<String>> = vec![None; cases.len()];
        let whole = STEPS_OF_AN_ENGINE.saturating_mul(self.effort) / cases.len().max(1);
        for steps in [whole / 16, whole] {
            for (engine, case) in std::mem::take(&mut open) {
                if proofs[case].is_some() {
                    continue;
                }
                match self.attempt(engine, &cases[case], steps) {
                    Ok(Some(Verdict::Empty(Scope::All { reason }))) => proofs[case] = Some(reason),
                    Ok(Some(Verdict::Nonempty(witness))) if witness.replayed => {
                        return Ok(Some(Verdict::Nonempty(witness)));
                    }
                    Err(Error::Cancelled) => open.push((engine, case)),
                    other => _ = self.unless_stopped(other)?,
                }
                self.budget.check_time()?;
            }
        }
        let reasons: Option<Vec<String>> = proofs.into_iter().collect();
        let reason = |all: Vec<String>| match all.is_empty() {
            true => split::NO_CASE.to_owned(),
            false => all.iter().unique().join("; "),
        };
        Ok(reasons.map(|all| Verdict::Empty(Scope::All { reason: reason(all) })))
    }

    fn attempt<'c, 'm>(
        &self,
        engine: &Engine<'c, 'm>,
        case: &'c Case<'m>,
        steps: usize,
    ) -> Result<Option<Verdict>> {
        // A view is built only once, so the fuel of whoever asks first must not cut it short.
        if self.unless_stopped(engine.fits(case, &self.for_a_view()))? != Some(true) {
            return Ok(None);
        }
        let found = self.job(case, &self.budget.with_fuel(steps), |job| engine.run(case, job));
        let Some((finding, direction)) = found? else { return Ok(None) };
        let replay = STEPS_OF_A_REPLAY.saturating_mul(self.effort);
        let budget = self.budget.capped(Limit::Replay, replay);
        judge(self.asked, finding, direction, engine.name, &budget)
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
        let budget = &self.for_a_view();
        let net = self.unless_stopped(case.unsliced_net(budget))?.flatten();
        let found = net.map(|net| self.job(case, budget, |job| patterns::guess(net.form, job)));
        if let Some((run, round)) = self.unless_stopped(found.transpose())?.flatten() {
            let blocks = |words: Vec<_>| {
                words
                    .into_iter()
                    .map(|word| loop_block(model, expression, word, self.budget))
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

    fn job<T>(&self, case: &Case, budget: &Budget, work: impl FnOnce(&Job) -> T) -> T {
        let solvers = &Solvers::none();
        let question = Question { model: case.model, expression: &case.expression, solvers };
        work(&Job { question, budget, covered: &Covered::default() })
    }

    fn for_a_view(&self) -> Budget {
        self.budget.with_fuel(STEPS_FOR_A_VIEW.saturating_mul(self.effort))
    }

    /// `None` if a fuel, a limit or the lack of a solver has stopped the work.
    fn unless_stopped<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if error.is_inconclusive() => self.budget.check_time().map(|()| None),
            other => other.map(Some),
        }
    }
}
