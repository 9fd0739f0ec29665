//! Removes what has no bearing on the goals: rules that lead to none, and updates never read.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::form::{Location, Program, Transition};
use crate::base::graph::reachable;
use crate::base::{Budget, Result, TiVec};
use crate::model::Logic;
use crate::model::machine::Counter;

/// It also makes the rules relational, once it is known which of their locals matter.
pub fn trim(program: &mut Program, budget: &Budget) -> Result<()> {
    let backwards = program.rules().map(|(from, rule)| (rule.to.index(), from.index()));
    let goals = program.sites.iter().positions(|site| site.goal != Logic::FALSE);
    let is_useful = reachable(program.sites.len(), backwards, goals);
    program.sites.iter_mut().for_each(|site| site.rules.retain(|it| is_useful[it.to.index()]));
    let live = live(program, budget)?;
    for (site, own) in program.sites.iter_mut().zip(&live) {
        site.live = own.iter().copied().collect();
        for Transition { to, rule } in &mut site.rules {
            rule.updates.retain(|id, _| live[*to].contains(id));
            *rule = rule.clone().compacted().relational();
        }
    }
    Ok(())
}

fn live(program: &Program, budget: &Budget) -> Result<TiVec<Location, BTreeSet<Counter>>> {
    let mut entering: TiVec<Location, _> = program.sites.iter().map(|_| Vec::new()).collect();
    program.rules().for_each(|(from, rule)| entering[rule.to].push((from, rule)));
    let mut pending = Vec::new();
    for (location, site) in program.sites.iter_enumerated() {
        let tested =
            |rule: &Transition| rule.support(rule.guards.iter().flat_map(|it| it.variables()));
        let tested = site.rules.iter().flat_map(tested).chain(site.goal.variables());
        pending.extend(tested.map(|id| (location, id)));
    }
    let mut live: TiVec<Location, _> = program.sites.iter().map(|_| BTreeSet::new()).collect();
    while let Some((location, id)) = pending.pop() {
        if id.index() < program.kinds.len() && live[location].insert(id) {
            budget.check_time()?;
            for &(from, rule) in &entering[location] {
                match rule.updates.get(&id) {
                    Some(value) => pending.extend(
                        rule.support(value.variables()).into_iter().map(|read| (from, read)),
                    ),
                    None if from != location => pending.push((from, id)),
                    None => {}
                }
            }
        }
    }
    Ok(live)
}
