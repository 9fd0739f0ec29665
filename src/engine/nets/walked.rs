//! Walks on the reduced net: free ones, and ones that a solution of the state equation steers.

use super::reduced::witness;
use crate::base::{Budget, Result, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::walks;
use crate::system::net::{Net, Place, Reduced, RuleId};

pub fn freely(view: &Reduced, job: &Job) -> Result<Finding> {
    walk(view, &view.net, walks::patience(job.budget), job.budget)
}

/// Each rule fires at most as often as the solution says: it gets a place with so many tokens.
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
    walk(view, &net, walks::patience(budget).min(20_000 + 2_000 * steps), budget)
}

fn walk(view: &Reduced, net: &Net<i64>, patience: usize, budget: &Budget) -> Result<Finding> {
    let run = walks::on_net(net, patience, budget)?;
    run.map_or(Ok(Finding::Nothing), |run| witness(view, &run, budget))
}
