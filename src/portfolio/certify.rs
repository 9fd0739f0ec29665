//! Looks for an invariant that confirms an `empty for all words`.

use std::sync::Arc;
use std::thread::available_parallelism;
use std::time::Duration;

use super::list;
use crate::base::{Budget, Result, watch};
use crate::engine::interface::{Covered, Finding, Job};
use crate::engine::scheduler::{Collector, Task, TimeSlices, take_turns};
use crate::model::{Check, Model};
use crate::solver::Solvers;
use crate::solving::Question;
use crate::system::{Case, Evidence};

/// SMT-LIB definitions that end with `invariant`, for a check of one counter machine.
pub fn invariant(
    model: &Arc<Model>,
    check: &Check,
    solvers: &Solvers,
    budget: &Budget,
) -> Result<Option<String>> {
    let own = (model.clone(), check.clone(), solvers.clone());
    match watch(budget, move |budget, _| search(&own.0, &own.1, &own.2, budget)) {
        Err(error) if error.is_inconclusive() => Ok(None),
        found => found,
    }
}

fn search(
    model: &Model,
    check: &Check,
    solvers: &Solvers,
    budget: &Budget,
) -> Result<Option<String>> {
    let (case, solvers) = (Case::new(model, check.expression.clone()), &solvers.without_race());
    let question = Question { model, expression: &check.expression, solvers };
    let (case, engines) = (&case, list::certifying());
    let tasks = engines.iter().map(|engine| {
        let work = move |budget: &Budget| {
            let found =
                engine.run(case, &Job { question, budget, covered: &Covered::default() })?;
            Ok(found.map_or(Finding::Nothing, |found| found.0))
        };
        Task { priority: engine.priority, work: Box::new(work) }
    });
    let mut first = First(None);
    let slices = TimeSlices::on(available_parallelism().map_or(1, usize::from));
    take_turns(tasks.collect(), slices, budget, &mut first);
    let Some(evidence) = first.0.transpose()? else { return Ok(None) };
    Ok(case.system(budget)?.map(|system| evidence.definitions(system.form)))
}

struct First(Option<Result<Evidence>>);

impl Collector<Finding> for First {
    fn finished(&mut self, _: usize, result: Result<Finding>, _: Duration) {
        match result {
            Ok(Finding::Invariant(_, evidence)) => _ = self.0.get_or_insert(Ok(evidence)),
            Err(error) if !error.is_inconclusive() => self.0 = Some(Err(error)),
            _ => {}
        }
    }

    fn needs(&self, _: usize) -> bool {
        self.0.is_none()
    }
}
