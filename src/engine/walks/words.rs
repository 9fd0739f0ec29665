//! From a trace to a word, with the values that it has chosen.

use itertools::Itertools;

use super::restarts::{patience, search};
use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::hint::{Hint, Step};
use crate::model::machine::Counter;
use crate::model::nested::{Amount, Piece, nest};
use crate::model::{Power, Word};
use crate::solving::fold::tidy;
use crate::system::circuit::{Firing, Local, SharedInstance, Trace, WalkGoal};
use crate::system::net::Net;

pub fn on_system(walk_goal: &WalkGoal, job: &Job) -> Result<Finding> {
    let Some(trace) = search(walk_goal, patience(job.budget), job.budget)? else {
        return Ok(Finding::Nothing);
    };
    let (word, hint) = (word(&walk_goal.instance, &trace), hint(&walk_goal.instance, &trace));
    // The system of several languages has other variables than any one of them.
    Ok(match job.question.expression.as_atom().filter(|_| hint != Hint::default()) {
        Some(&machine) => Finding::Run { word: nest(&word), hints: [(machine, hint)].into() },
        None => Finding::word(word),
    })
}

/// The labels of a run to a goal.
pub fn on_net(net: &Net<i64>, patience: usize, budget: &Budget) -> Result<Option<Word>> {
    let Some(walk_goal) = WalkGoal::on_net(net, budget)? else { return Ok(None) };
    Ok(search(&walk_goal, patience, budget)?.map(|trace| word(&walk_goal.instance, &trace)))
}

fn word(instance: &SharedInstance, trace: &Trace) -> Word {
    let power = |step: &Firing| Power {
        word: Vec::from_iter(instance.letters[step.id]),
        count: step.times.into(),
    };
    tidy(trace.steps.iter().map(power).collect())
}

fn hint(instance: &SharedInstance, trace: &Trace) -> Hint {
    let chosen = |step: &Firing| {
        let locals = instance.wired.moves[step.id].rest.iter().flat_map(|rest| &rest.locals);
        let chosen = locals.zip(&step.locals).filter(|it| matches!(it.0, Local::Chosen(_)));
        chosen.map(|it| Amount::number(*it.1)).collect_vec()
    };
    let piece = |step: &Firing| {
        let own = Step { label: instance.letters[step.id]?, chosen: chosen(step) };
        Some(if step.times == 1 { Piece::One(own) } else { Piece::power([own], step.times.into()) })
    };
    let chooses = trace.steps.iter().any(|step| !chosen(step).is_empty());
    let open = instance.wired.open.iter().zip(&trace.open);
    Hint {
        initial: open.map(|((slot, _), &value)| (Counter(slot.0), value.into())).collect(),
        run: trace.steps.iter().filter(|_| chooses).filter_map(piece).collect(),
    }
}
