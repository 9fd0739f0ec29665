//! Tries each variable order with ever larger size limits, and looks for a goal among the markings.

use itertools::Itertools;

use super::diagrams::{Diagrams, NOTHING, Set, Sum};
use super::events::{Change, Events};
use super::order::{Levels, orders};
use super::saturation::Saturation;
use crate::base::{Budget, Error, Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::Logic;
use crate::system::net::{Guard, Net, Reduced, Rule};

/// The diagrams are walked by recursion.
const MOST_PLACES: usize = 2_500;
/// The parts of the limit on products that the attempts get.
const SHARES: [usize; 3] = [64, 8, 1];

/// It gives no witness: the walks are better at that.
pub fn explore(view: &Reduced, job: &Job) -> Result<Finding> {
    if !fits(&view.net) {
        return Ok(Finding::Unfit);
    }
    Ok(match search(&view.net, job.budget)? {
        Some(false) => Finding::proof("exhausted state space, as a decision diagram"),
        _ => Finding::Nothing,
    })
}

pub fn fits(net: &Net<i64>) -> bool {
    let is_local = |rule: &Rule<i64>| {
        rule.moves.is_empty()
            && rule.pre.clauses.is_empty()
            && rule.pre.upper_bounds().count() == rule.pre.guards.len()
            && rule.post.iter().all(|it| it.1 > 0)
    };
    net.places <= MOST_PLACES && net.rules.iter().all(is_local)
}

/// Whether a goal can be reached, if that could be told. The net must fit.
pub fn search(net: &Net<i64>, budget: &Budget) -> Result<Option<bool>> {
    let orders = orders(net, budget)?;
    for (share, levels) in SHARES.into_iter().cartesian_product(&orders) {
        let limited = budget.capped(Limit::Product, budget.limits.get(Limit::Product) / share);
        match attempt(net, levels, &limited) {
            Err(Error::Size { .. }) => {}
            other => return other.map(Some),
        }
    }
    Ok(None)
}

fn attempt(net: &Net<i64>, levels: &Levels, budget: &Budget) -> Result<bool> {
    let changes = |rule: &Rule<i64>| {
        let places = rule.touched().chain(rule.pre.guarded());
        let changes = places.map(|place| Change {
            level: levels[place],
            least: rule.pre.least(place),
            most: rule.pre.most(place).unwrap_or(i64::MAX),
            gain: rule.given(place) - rule.pre.least(place),
        });
        changes.sorted().rev().dedup().collect_vec()
    };
    let rules = net.rules.iter().filter(|rule| rule.post != rule.pre.tokens);
    let events = Events::new(&rules.map(changes).collect_vec(), net.places);
    let mut saturation = Saturation::new(Diagrams::new(budget.meter(Limit::Product)), &events);
    let mut counts = vec![0; net.places];
    net.initial.iter().for_each(|&(place, count)| counts[levels[place]] = count);
    let reachable = saturation.reachable(&counts)?;
    // The rest gets the same limit again.
    let Saturation { mut diagrams, .. } = saturation;
    diagrams.meter = budget.meter(Limit::Product);
    Ok(part(&mut diagrams, reachable, &net.goal(), levels)? != NOTHING)
}

/// The markings of the set that meet the condition.
fn part(diagrams: &mut Diagrams, set: Set, it: &Logic<Guard<i64>>, levels: &Levels) -> Result<Set> {
    match it {
        _ if set == NOTHING => Ok(set),
        Logic::Atom(Guard { weights, least }) => {
            let weights = weights.iter().map(|&(place, weight)| (levels[place], weight));
            let sum = Sum { weights: weights.sorted().rev().collect(), least: *least };
            diagrams.select(set, levels.len(), &sum)
        }
        Logic::And(parts) => {
            // What speaks of high levels alone is cheap, and leaves less for the others.
            let lowest = |part: &&Logic<Guard<i64>>| {
                part.atoms().iter().flat_map(|guard| &guard.weights).map(|it| levels[it.0]).min()
            };
            let mut parts = parts.iter().sorted_by_cached_key(lowest).rev();
            parts.try_fold(set, |set, own| part(diagrams, set, own, levels))
        }
        Logic::Or(parts) => parts.iter().try_fold(NOTHING, |all, own| {
            let own = if all == set { NOTHING } else { part(diagrams, set, own, levels)? };
            diagrams.union(all, own)
        }),
        Logic::Not(_) => Err(Error::Internal("the goal of a net has a `not`".to_owned())),
    }
}
