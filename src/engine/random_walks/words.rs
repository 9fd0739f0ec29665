//! Walks on a system and on a reduced net, and the words of their traces.

use itertools::Itertools;

use super::restarts::{most_work, search};
use crate::base::{Budget, Result, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::structural_reduction::witness;
use crate::model::hint::{Hint, Step};
use crate::model::machine::Counter;
use crate::model::nested::{Amount, Piece, nest};
use crate::model::{Power, Word};
use crate::solving::fold::tidy;
use crate::system::circuit::{Firing, Local, SharedInstance, Trace, WalkGoal};
use crate::system::net::{Net, Place, Reduced, RuleId};

pub fn on_system(walk_goal: &WalkGoal, job: &Job) -> Result<Finding> {
    let Some(trace) = search(walk_goal, most_work(job.budget), job.budget)? else {
        return Ok(Finding::Nothing);
    };
    let (word, hint) = (word(&walk_goal.instance, &trace), hint(&walk_goal.instance, &trace));
    // The system of several languages has other variables than any one of them.
    Ok(match job.question.expression.as_atom().filter(|_| hint != Hint::default()) {
        Some(&machine) => Finding::Run { word: nest(&word), hints: [(machine, hint)].into() },
        None => Finding::word(word),
    })
}

pub fn on_reduced_net(view: &Reduced, job: &Job) -> Result<Finding> {
    walk(view, &view.net, most_work(job.budget), job.budget)
}

/// Each rule fires at most as often as a solution of the state equation says.
pub fn steered(view: &Reduced, counts: &TiVec<RuleId, i64>, budget: &Budget) -> Result<Finding> {
    let Net { places, initial, rules, goals, .. } = &view.net;
    let mut net =
        Net { places: *places, initial: initial.clone(), goals: goals.clone(), ..Net::default() };
    for (rule, &count) in rules.iter().zip(counts).filter(|it| *it.1 > 0) {
        let (fuel, mut rule) = (Place::from(net.places), rule.clone());
        net.places += 1;
        net.initial.push((fuel, count));
        rule.pre.tokens.push((fuel, 1));
        net.rules.push(rule);
    }
    let steps: usize = counts.iter().map(|&count| count.min(100) as usize).sum();
    walk(view, &net, most_work(budget).min(20_000 + 2_000 * steps), budget)
}

fn walk(view: &Reduced, net: &Net<i64>, most_work: usize, budget: &Budget) -> Result<Finding> {
    let run = on_net(net, most_work, budget)?;
    run.map_or(Ok(Finding::Nothing), |run| witness(view, &run, budget))
}

/// The labels of a run to a goal.
pub fn on_net(net: &Net<i64>, most_work: usize, budget: &Budget) -> Result<Option<Word>> {
    let Some(walk_goal) = WalkGoal::on_net(net, budget)? else { return Ok(None) };
    Ok(search(&walk_goal, most_work, budget)?.map(|trace| word(&walk_goal.instance, &trace)))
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
