//! Runs rows of the table of engines on every case of a check, and collects what they find.

use std::thread::available_parallelism;
use std::time::Duration;

use itertools::Itertools;

use super::judge::judge;
use super::row::{Engine, Row};
use crate::base::{Budget, Early, Error, Limit, Result};
use crate::engine::interface::{Covered, Finding, Job};
use crate::engine::scheduler::{Collector, Task, TimeSlices, take_turns};
use crate::model::{Expression, Model};
use crate::solving::{Question, Scope, Search, Verdict};
use crate::system::{Case, Evidence, Profile, View, split};

/// For each unit of effort in [`Schedule::Steps`].
pub const STEPS_FOR_A_VIEW: usize = 200_000;
const STEPS_OF_A_ROW: usize = 4_000;
const STEPS_OF_A_REPLAY: usize = 300_000;
/// Fewer steps than these are not worth building a view.
const FEWEST_STEPS: usize = 16;

#[derive(Clone, Copy)]
pub enum Schedule {
    /// Side by side, until one has an answer or time is up.
    Turns(TimeSlices),
    /// One after another, each for a few steps and then anew for more. No clock or second thread
    /// has a part in it, so the result is the same on any machine. Its witnesses are replayed.
    Steps { effort: usize },
}

impl Schedule {
    pub fn on_all_processors() -> Self {
        Self::Turns(TimeSlices::on(available_parallelism().map_or(1, usize::from)))
    }
}

pub struct Portfolio<'a> {
    pub model: &'a Model,
    /// The user's own check, which a witness must answer.
    pub expression: &'a Expression,
    pub search: &'a Search,
    pub early: &'a Early<Verdict>,
    pub schedule: Schedule,
}

/// How one row ended on one case.
enum Outcome {
    Unfit,
    Nothing,
    Decided(Verdict, Option<Box<Evidence>>),
}

/// One row on one case.
struct Entry<'r, 'c, 'm> {
    engine: Engine,
    row: &'r Row<'c, 'm>,
    case: usize,
    profile: Profile,
    covered: Covered,
}

impl Portfolio<'_> {
    /// The check is empty if all its cases are. Also gives the first invariant that was found.
    pub fn run<'c, 'm>(
        &self,
        cases: &'c [Case<'m>],
        rows: &[(Engine, Row<'c, 'm>)],
        budget: &Budget,
    ) -> Result<(Verdict, Option<Evidence>)> {
        let profiles = cases.iter().map(Case::profile).enumerate().collect_vec();
        let mut entries = Vec::new();
        for (&(engine, ref row), &(case, profile)) in rows.iter().cartesian_product(&profiles) {
            entries.push(Entry { engine, row, case, profile, covered: Covered::default() });
        }
        let mut score = Score {
            portfolio: self,
            entries: &entries,
            is_unfit: vec![false; entries.len()],
            proofs: vec![None; cases.len()],
            evidence: None,
            decision: None,
            obstacles: Vec::new(),
        };
        match self.schedule {
            Schedule::Turns(slices) => {
                let tasks = entries.iter().map(|entry| Task {
                    priority: entry.row.priority_on(entry.profile),
                    work: Box::new(|own| self.attempt(entry, &cases[entry.case], [own; 3])),
                });
                take_turns(tasks.collect(), slices, budget, &mut score);
            }
            Schedule::Steps { effort } => self.in_steps(cases, effort, budget, &mut score),
        }
        let evidence = score.evidence.take();
        Ok((score.verdict(budget)?, evidence))
    }

    fn in_steps<'c, 'm>(
        &self,
        cases: &'c [Case<'m>],
        effort: usize,
        budget: &Budget,
        score: &mut Score<'_, 'c, 'm>,
    ) {
        let replay = &budget.capped(Limit::Replay, STEPS_OF_A_REPLAY.saturating_mul(effort));
        let whole = STEPS_OF_A_ROW.saturating_mul(effort) / cases.len().max(1);
        let mut open = score.entries.iter().enumerate().collect_vec();
        let fewer =
            |&steps: &usize| (steps >= STEPS_OF_A_ROW / cases.len().max(1)).then_some(steps / 16);
        for steps in
            std::iter::successors(Some(whole), fewer).take(8).collect_vec().into_iter().rev()
        {
            open.retain(|&(task, entry)| {
                let steps = (steps as f64 / entry.row.cost_on(entry.profile)) as usize;
                if steps < FEWEST_STEPS || !score.needs(task) || budget.poll().is_err() {
                    return true;
                }
                // A view is built only once, so the steps of whoever asks first must not cut it
                // short.
                let view = &budget.with_fuel(STEPS_FOR_A_VIEW.saturating_mul(effort));
                let own = &budget.with_fuel(steps);
                match self.attempt(entry, &cases[entry.case], [view, own, replay]) {
                    Err(Error::Cancelled) => return view.poll().is_ok(),
                    Ok(Outcome::Decided(Verdict::Nonempty(witness), _)) if !witness.replayed => {}
                    result => score.finished(task, result, Duration::ZERO),
                }
                false
            });
        }
    }

    fn attempt<'c, 'm>(
        &self,
        entry: &Entry<'_, 'c, 'm>,
        case: &'c Case<'m>,
        [for_view, budget, for_judge]: [&Budget; 3],
    ) -> Result<Outcome> {
        let Some(View { form: search, direction }) = entry.row.prepare(case, for_view)? else {
            return Ok(Outcome::Unfit);
        };
        // The engines keep the processors busy by themselves.
        let solvers = &self.search.solvers.without_race();
        let question = Question { model: self.model, expression: &case.expression, solvers };
        let finding = search(&Job { question, budget, covered: &entry.covered })?;
        let evidence = match &finding {
            Finding::Unfit => return Ok(Outcome::Unfit),
            Finding::Invariant(_, evidence) => Some(Box::new(evidence.clone())),
            _ => None,
        };
        let asked = Question { expression: self.expression, ..question };
        let verdict = judge(asked, finding, direction, entry.engine.name, for_judge)?;
        Ok(verdict.map_or(Outcome::Nothing, |verdict| Outcome::Decided(verdict, evidence)))
    }
}

struct Score<'a, 'c, 'm> {
    portfolio: &'a Portfolio<'a>,
    entries: &'a [Entry<'a, 'c, 'm>],
    is_unfit: Vec<bool>,
    /// For each case, why it is empty.
    proofs: Vec<Option<String>>,
    evidence: Option<Evidence>,
    /// A witness with its case, or an error that must not hide behind an answer.
    decision: Option<Result<(Verdict, usize)>>,
    obstacles: Vec<(usize, String)>,
}

impl Collector<Outcome> for Score<'_, '_, '_> {
    fn finished(&mut self, task: usize, result: Result<Outcome>, time: Duration) {
        let Portfolio { search, early, .. } = self.portfolio;
        let Entry { engine, row, case, .. } = self.entries[task];
        if let Some(summary) = summary(&result) {
            search.stats.spent("search", time, || {
                let of_case = (self.proofs.len() > 1).then(|| format!("case {}, ", case + 1));
                format!("{}{}: {summary}", of_case.unwrap_or_default(), row.label(engine))
            });
        }
        match result {
            Ok(Outcome::Decided(Verdict::Empty(Scope::All { reason }), evidence)) => {
                self.proofs[case].get_or_insert(reason);
                self.evidence = self.evidence.take().or(evidence.map(|it| *it));
                if let Some(proof) = self.proof().filter(|_| self.decision.is_none()) {
                    early.conclude(proof);
                }
            }
            Ok(Outcome::Decided(witness, _)) if self.decision.is_none() => {
                early.conclude(witness.clone());
                self.decision = Some(Ok((witness, case)));
            }
            Ok(Outcome::Unfit) => self.is_unfit[task] = true,
            Ok(_) | Err(Error::Time(_) | Error::Cancelled) => {}
            Err(error) if error.is_inconclusive() => self.obstacles.push((case, obstacle(&error))),
            Err(error) => self.decision = Some(Err(error)),
        }
    }

    fn needs(&self, task: usize) -> bool {
        self.decision.is_none() && self.proofs[self.entries[task].case].is_none()
    }

    fn turn_begins(&self, task: usize) {
        (self.portfolio.search.progress)(self.entries[task].engine.name);
    }
}

impl Score<'_, '_, '_> {
    fn verdict(mut self, budget: &Budget) -> Result<Verdict> {
        if let Some((witness, case)) = self.decision.take().transpose()? {
            // The word of an over-approximation may belong to another case.
            if self.proofs.len() == 1 && self.proofs[case].is_some() {
                let both = "the search found both a witness and a proof of emptiness";
                return Err(Error::Internal(both.to_owned()));
            }
            return Ok(witness);
        }
        let unknown =
            || Verdict::Unknown { reason: self.why_unknown(budget), empty_up_to: self.length() };
        Ok(self.proof().unwrap_or_else(unknown))
    }

    fn proof(&self) -> Option<Verdict> {
        let reason = match self.proofs.is_empty() {
            true => split::NO_CASE.to_owned(),
            false => self.proofs.iter().flatten().unique().join("; "),
        };
        self.proofs.iter().all(Option::is_some).then_some(Verdict::Empty(Scope::All { reason }))
    }

    /// The length up to which no open case has a word.
    fn length(&self) -> Option<usize> {
        let of_case = |case: usize| {
            let own = self.entries.iter().filter(|entry| entry.case == case);
            own.filter_map(|entry| entry.covered.length.get().copied()).max()
        };
        self.proofs.iter().positions(Option::is_none).map(of_case).min()?
    }

    /// Why there is no verdict, and what was covered of the cases that are still open.
    fn why_unknown(&self, budget: &Budget) -> String {
        let end = match budget.check_time() {
            Err(error) => error.to_string(),
            Ok(()) => "no witness and no proof was found".to_owned(),
        };
        let is_open = |case: usize| self.proofs[case].is_none();
        let open = self.proofs.iter().positions(Option::is_none).collect_vec();
        let covered = open.iter().filter_map(|&case| {
            let own = self.entries.iter().filter(|entry| entry.case == case);
            let covered = own.filter_map(|entry| entry.covered.part.get()).sorted().join(", ");
            let of_case = (open.len() > 1).then(|| format!(" in case {}", case + 1));
            (!covered.is_empty())
                .then(|| format!("covered{}: {covered}", of_case.unwrap_or_default()))
        });
        let obstacles = self.obstacles.iter().filter(|entry| is_open(entry.0));
        let obstacles = obstacles.map(|entry| entry.1.clone()).sorted().dedup();
        let length = self.length().map(|n| format!("all words up to length {n} were examined"));
        let unfit = open.iter().flat_map(|&case| self.unfit(case)).unique();
        [end].into_iter().chain(unfit).chain(length).chain(covered).chain(obstacles).join("; ")
    }

    /// Names the engines that the user has chosen and that cannot work on the case.
    fn unfit(&self, case: usize) -> impl Iterator<Item = String> {
        self.portfolio.search.engines.iter().filter_map(move |name| {
            let all = self.entries.iter().zip(&self.is_unfit);
            let mut own = all.filter(|(entry, _)| entry.case == case && entry.engine.name == name);
            let needs = own.clone().next()?.0.engine.needs;
            own.all(|it| *it.1).then(|| format!("{name} does not fit this check: it needs {needs}"))
        })
    }
}

/// The advice of a size limit is about a pattern, which the user has not given.
fn obstacle(error: &Error) -> String {
    match error {
        Error::Size { limit: Limit::Memory, value, .. } => format!(
            "an engine gave way at the limit of {value} MB, which --limit memory=N may raise"
        ),
        Error::Size { limit, .. } => {
            format!("an engine stopped at a size limit, which --limit {}=N may raise", limit.name())
        }
        other => other.to_string(),
    }
}

fn summary(result: &Result<Outcome>) -> Option<String> {
    Some(match result {
        Ok(Outcome::Unfit) => return None,
        Ok(Outcome::Decided(Verdict::Empty(Scope::All { reason }), _)) => {
            format!("a proof ({reason})")
        }
        Ok(Outcome::Decided(..)) => "a witness".to_owned(),
        Ok(Outcome::Nothing) => "nothing".to_owned(),
        Err(Error::Time(_) | Error::Cancelled) => "interrupted".to_owned(),
        Err(error) => obstacle(error),
    })
}
