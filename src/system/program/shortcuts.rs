//! Rules that take a cycle any number of times in one step. They add no run.

use std::collections::VecDeque;

use itertools::Itertools;

use super::form::{Location, Program, Rule};
use crate::arith::{Term, at_least_zero, is_zero, substituted};
use crate::base::{Budget, Result, Set};
use crate::model::Logic;
use crate::model::machine::{Counter, Kind};

const LONGEST_CYCLE: usize = 8;
const MOST_PATHS: usize = 200;

/// For each cycle that only compares and adds constants, and that passes the test.
pub fn add_shortcuts(
    program: &mut Program,
    may_repeat: impl Fn(&Rule) -> bool,
    budget: &Budget,
) -> Result<()> {
    let rounds = Counter::from(program.kinds.len());
    for at in program.sites.keys().collect_vec() {
        budget.check_time()?;
        let cycles = cycles_at(program, at).into_iter().filter(&may_repeat);
        let shortcuts = cycles.filter_map(|cycle| repeated(&cycle, rounds)).collect_vec();
        program.sites[at].rules.extend(shortcuts);
    }
    Ok(())
}

/// Simple cycles without locals, each as one rule. A cycle belongs to its first location.
fn cycles_at(program: &Program, at: Location) -> Vec<Rule> {
    let (mut cycles, mut paths) = (Vec::new(), VecDeque::from([(Rule::idle(at), Set::default())]));
    for _ in 0..MOST_PATHS {
        let Some((path, seen)) = paths.pop_front() else { break };
        for rule in program.sites[path.to].rules.iter().filter(|it| it.locals.is_empty()) {
            if rule.to == at {
                // On the way it may set variables that no clause of this location binds.
                let mut cycle = composed(&path, rule);
                cycle.updates.retain(|id, _| program.sites[at].live.binary_search(id).is_ok());
                cycles.push(cycle);
            } else if rule.to > at && !seen.contains(&rule.to) && seen.len() + 1 < LONGEST_CYCLE {
                paths.push_back((
                    composed(&path, rule),
                    seen.iter().copied().chain([rule.to]).collect(),
                ));
            }
        }
    }
    cycles
}

fn composed(first: &Rule, second: &Rule) -> Rule {
    let mut updates = first.updates.clone();
    updates
        .extend(second.updates.iter().map(|(&id, it)| (id, it.substitute(|id| first.value(id)))));
    let guard = Logic::conjunction([first.guard.clone(), first.leads_to(&second.guard)]);
    Rule { guard, updates, ..Rule::idle(second.to) }
}

/// Comparisons are convex, so the first and the last round speak for all. A variable that is set
/// to a constant is taken to have that value already.
fn repeated(cycle: &Rule, rounds: Counter) -> Option<Rule> {
    let mut parts = vec![at_least_zero(Term::variable(rounds).plus(-2)), cycle.guard.clone()];
    let (mut gains, mut updates) = (Vec::new(), cycle.updates.clone());
    for (&id, value) in &mut updates {
        if value.as_number().is_some() {
            parts.push(is_zero(Term::variable(id) - value.clone()));
        } else {
            let gain = value.offset_from(id)?.clone();
            *value = Term::variable(id) + Term::variable(rounds) * &gain;
            gains.extend((gain != 0.into()).then_some((id, gain)));
        }
    }
    let moves = |id: Counter| gains.iter().find(|it| it.0 == id).map(|it| &it.1);
    let last = |id| {
        Term::variable(id)
            + moves(id).map_or(Term::number(0), |gain| Term::variable(rounds).plus(-1) * gain)
    };
    for part in cycle
        .guard
        .conjuncts()
        .into_iter()
        .filter(|it| it.variables().any(|id| moves(id).is_some()))
    {
        part.as_comparison()?;
        parts.push(substituted(part, |term| term.substitute(last)));
    }
    let (guard, locals) = (Logic::conjunction(parts), vec![Kind::Integer]);
    (!gains.is_empty() && guard != Logic::FALSE).then(|| Rule {
        guard,
        updates,
        locals,
        ..Rule::idle(cycle.to)
    })
}
