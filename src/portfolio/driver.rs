//! Sets every engine to work on every case of a check, and keeps the score.

use std::thread::available_parallelism;
use std::time::Duration;

use itertools::Itertools;

use super::judge::judge;
use super::list;
use crate::base::{Budget, Early, Error, Limit, Result};
use crate::engine::interface::{Covered, Engine, Job};
use crate::engine::scheduler::{Collector, Task, TimeSlices, take_turns};
use crate::model::{Check, Model};
use crate::solving::{Question, Scope, Search, Verdict};
use crate::system::{Case, Families, split};

/// Decides a check for all words, if it can.
pub fn for_all_words(
    model: &Model,
    check: &Check,
    families: &Families,
    search: &Search,
    early: &Early<Verdict>,
    budget: &Budget,
) -> Result<Verdict> {
    let cases = match split::cases(model, &check.expression, budget) {
        Ok(cases) => {
            cases.into_iter().map(|case| Case::new(model, case).among(families)).collect_vec()
        }
        Err(error) => return Verdict::or_unknown(Err(error)),
    };
    if cases.is_empty() {
        let reason = split::NO_CASE.to_owned();
        return Ok(Verdict::Empty(Scope::All { reason }));
    }
    let slices = TimeSlices::on(available_parallelism().map_or(1, usize::from));
    Portfolio { model, check, search, early, slices }.hold(&cases, &list::all(), budget)
}

pub struct Portfolio<'a> {
    pub model: &'a Model,
    pub check: &'a Check,
    pub search: &'a Search,
    pub early: &'a Early<Verdict>,
    pub slices: TimeSlices,
}

/// How one engine ended on one case.
enum Outcome {
    NoView,
    Nothing,
    Decided(Verdict),
}

struct Entry {
    name: &'static str,
    case: usize,
    covered: Covered,
}

impl Portfolio<'_> {
    /// The check is empty if all its cases are.
    pub fn hold<'c, 'm>(
        &self,
        cases: &'c [Case<'m>],
        engines: &[Engine<'c, 'm>],
        budget: &Budget,
    ) -> Result<Verdict> {
        // The engines keep the processors busy by themselves.
        let solvers = &self.search.solvers.without_race();
        let asked = Question { model: self.model, expression: &self.check.expression, solvers };
        let pairs = engines.iter().cartesian_product(0..cases.len()).collect_vec();
        let entry = |&(engine, case): &(&Engine, usize)| Entry {
            name: engine.name,
            case,
            covered: Covered::default(),
        };
        let entries = pairs.iter().map(entry).collect_vec();
        let mut tasks = Vec::new();
        for (&(engine, case), Entry { covered, .. }) in pairs.iter().zip(&entries) {
            let case = &cases[case];
            let work = move |budget: &Budget| {
                let question =
                    Question { model: case.model, expression: &case.expression, solvers };
                let found = engine.run(case, &Job { question, budget, covered })?;
                let Some((finding, direction)) = found else { return Ok(Outcome::NoView) };
                let verdict = judge(asked, finding, direction, engine.name, budget)?;
                Ok(verdict.map_or(Outcome::Nothing, Outcome::Decided))
            };
            tasks.push(Task { priority: engine.priority_on(case), work: Box::new(work) });
        }
        let mut score = Score {
            search: self.search,
            early: self.early,
            entries: &entries,
            proofs: vec![None; cases.len()],
            decision: None,
            obstacles: Vec::new(),
        };
        take_turns(tasks, self.slices, budget, &mut score);
        score.verdict(budget)
    }
}

struct Score<'a> {
    search: &'a Search,
    early: &'a Early<Verdict>,
    entries: &'a [Entry],
    /// For each case, why it is empty.
    proofs: Vec<Option<String>>,
    /// A witness with its case, or an error that must not hide behind an answer.
    decision: Option<Result<(Verdict, usize)>>,
    obstacles: Vec<(usize, String)>,
}

impl Collector<Outcome> for Score<'_> {
    fn finished(&mut self, task: usize, result: Result<Outcome>, time: Duration) {
        let Entry { name, case, .. } = self.entries[task];
        if let Some(summary) = summary(&result) {
            let of_case = (self.proofs.len() > 1).then(|| format!("case {}, ", case + 1));
            let line = || format!("{}{name}: {summary}", of_case.unwrap_or_default());
            self.search.stats.spent("search", time, line);
        }
        match result {
            Ok(Outcome::Decided(Verdict::Empty(Scope::All { reason }))) => {
                self.proofs[case].get_or_insert(reason);
                if let Some(proof) = self.proof().filter(|_| self.decision.is_none()) {
                    self.early.conclude(proof);
                }
            }
            Ok(Outcome::Decided(witness)) if self.decision.is_none() => {
                self.early.conclude(witness.clone());
                self.decision = Some(Ok((witness, case)));
            }
            Ok(_) | Err(Error::Time(_) | Error::Cancelled) => {}
            Err(error) if error.is_inconclusive() => self.obstacles.push((case, obstacle(&error))),
            Err(error) => self.decision = Some(Err(error)),
        }
    }

    fn needs(&self, task: usize) -> bool {
        self.decision.is_none() && self.proofs[self.entries[task].case].is_none()
    }

    fn turn_begins(&self, task: usize) {
        (self.search.progress)(self.entries[task].name);
    }
}

impl Score<'_> {
    fn verdict(mut self, budget: &Budget) -> Result<Verdict> {
        if let Some((witness, case)) = self.decision.take().transpose()? {
            // The word of a view that adds some may belong to another case.
            if self.proofs.len() == 1 && self.proofs[case].is_some() {
                let both = "the search found both a witness and a proof of emptiness";
                return Err(Error::Internal(both.to_owned()));
            }
            return Ok(witness);
        }
        let unknown =
            || Verdict::Unknown { reason: self.excuse(budget), empty_up_to: self.length() };
        Ok(self.proof().unwrap_or_else(unknown))
    }

    fn proof(&self) -> Option<Verdict> {
        let reason = self.proofs.iter().flatten().unique().join("; ");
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
    fn excuse(&self, budget: &Budget) -> String {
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
        [end].into_iter().chain(length).chain(covered).chain(obstacles).join("; ")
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
        Ok(Outcome::NoView) => return None,
        Ok(Outcome::Decided(Verdict::Empty(Scope::All { reason }))) => {
            format!("a proof ({reason})")
        }
        Ok(Outcome::Decided(_)) => "a witness".to_owned(),
        Ok(Outcome::Nothing) => "nothing".to_owned(),
        Err(Error::Time(_) | Error::Cancelled) => "interrupted".to_owned(),
        Err(error) => obstacle(error),
    })
}
