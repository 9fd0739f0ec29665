//! Where a run is about to repeat a path, tries what it did since then as a loop.

use std::collections::hash_map::Entry;

use itertools::Itertools;

use super::reach_set::{PathId, ReachSet, RegionId};
use crate::arith::Term;
use crate::base::{Budget, Map, Result};
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::nested::DEEPEST_GROWTH;
use crate::system::accelerate::{leaps, ray};
use crate::system::program::{Program, Transition};
use crate::system::rule::{Leg, Rule};

/// A cycle has at most so many paths, and so many steps as it is written.
const LONGEST_CYCLE: usize = 48;
const LARGEST_TRACE: usize = 200;
/// How many of a path's earlier turns are looked at, and how many of its loops are kept.
const MOST_TURNS: usize = 4;
const MOST_KEPT: usize = 4;
const MOST_TESTS: usize = 64;
/// A loop's image may fall into very many cases of remainders. Plain steps find the others.
const MOST_CASES: usize = 12;

#[derive(Default)]
pub struct Loops {
    /// The case of a rule with which each loop begins.
    heads: Map<PathId, PathId>,
    /// For such a case, the loops that have led to new regions.
    kept: Map<PathId, Vec<PathId>>,
    cycles: Map<Vec<PathId>, Cycle>,
    /// What the program compares with 0.
    tests: Vec<Term>,
}

struct Cycle {
    whole: Option<Rule>,
    /// How often it has come up since it last led to a new region.
    idle: usize,
}

impl Loops {
    pub fn new(program: &Program) -> Self {
        let goals = program.sites.iter().map(|site| &site.goal);
        let atoms = goals.chain(program.rules().flat_map(|it| &it.1.guards)).flat_map(Logic::atoms);
        let is_plain = |term: &&Term| term.variables().all(|id| id.index() < program.kinds.len());
        let tests = atoms.filter_map(|atom| atom.term()).filter(is_plain).unique();
        Self { tests: tests.take(MOST_TESTS).cloned().collect(), ..Self::default() }
    }

    /// Applies the loops that begin with `head` to the region. True if that has added a region.
    pub fn apply(
        &mut self,
        reach_set: &mut ReachSet,
        (region, head): (RegionId, PathId),
        oracle: &mut Oracle,
    ) -> Result<bool> {
        let count = reach_set.regions.len();
        for known in self.kept.get(&head).cloned().unwrap_or_default().into_iter().rev() {
            cover(reach_set, region, known, oracle)?;
        }
        for row in self.rows(reach_set, region, head) {
            let cycle = match self.cycles.entry(row) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let whole = composed(reach_set, new.key(), oracle.budget)?;
                    new.insert(Cycle { whole, idle: 0 })
                }
            };
            cycle.idle += 1;
            // A cycle that has been of no use is tried ever more seldom.
            let is_due = cycle.idle <= 4 || cycle.idle.is_power_of_two();
            let Some(whole) = cycle.whole.as_ref().filter(|_| is_due) else { continue };
            let start = reach_set.regions[region].cube.condition();
            let (found, is_ray) = match oracle.solve(&ray::out_of(&start, whole))? {
                Some(strides) => {
                    (Vec::from_iter(ray::along(whole, &strides, oracle.budget)?), true)
                }
                None => {
                    let point = oracle.solve(&Logic::conjunction([start, whole.guard()]))?;
                    (point.map(|it| leaps(&it, whole, &self.tests)).unwrap_or_default(), false)
                }
            };
            let to = reach_set.regions[region].location;
            for rule in found.into_iter().filter(|rule| rule.trace.iter().all(Leg::is_known)) {
                let rule = rule.simplified(oracle.budget)?;
                let id = reach_set.paths.intern((to, Transition { to, rule }));
                let kept = self.kept.entry(head).or_default();
                if kept.contains(&id) {
                    cycle.idle -= 1;
                } else if cover(reach_set, region, id, oracle)? {
                    self.heads.insert(id, head);
                    cycle.idle = 0;
                    kept.extend(is_ray.then_some(id));
                    kept.drain(..kept.len().saturating_sub(MOST_KEPT));
                }
            }
        }
        Ok(reach_set.regions.len() > count)
    }

    /// The head by itself, and what has been done since its earlier turns.
    fn rows(&self, reach_set: &ReachSet, region: RegionId, head: PathId) -> Vec<Vec<PathId>> {
        let history = reach_set.history(region).take(LONGEST_CYCLE).collect_vec();
        let turns = history.iter().positions(|id| *self.heads.get(id).unwrap_or(id) == head);
        let rows =
            turns.take(MOST_TURNS).map(|turn| history[..=turn].iter().rev().copied().collect());
        let alone = (reach_set.paths[head].0 == reach_set.paths[head].1.to).then(|| vec![head]);
        let is_new = |row: &Vec<PathId>| row.len() > 1 || row[0] == head;
        alone.into_iter().chain(rows).filter(is_new).unique().collect()
    }
}

/// `None` if it is too large to be the body of a loop.
fn composed(reach_set: &ReachSet, row: &[PathId], budget: &Budget) -> Result<Option<Rule>> {
    let paths = row.iter().map(|&id| &reach_set.paths[id].1);
    let legs = paths.clone().flat_map(|path| &path.trace);
    if legs.clone().map(Leg::size).sum::<usize>() > LARGEST_TRACE
        || legs.clone().any(|leg| leg.depth() >= DEEPEST_GROWTH)
    {
        return Ok(None);
    }
    let program = reach_set.program;
    let then = |whole, next| program.then(whole, next).simplified(budget);
    paths.into_iter().try_fold(Rule::new(&program.kinds), then).map(Some)
}

/// Adds regions for what the path makes of the region. True if there is something new.
fn cover(
    reach_set: &mut ReachSet,
    region: RegionId,
    by: PathId,
    oracle: &mut Oracle,
) -> Result<bool> {
    let (rule, count) = (reach_set.paths[by].1.clone(), reach_set.regions.len());
    let mut escapes = reach_set.escapes(region, &rule);
    while reach_set.regions.len() < count + MOST_CASES
        && let Some(before) = reach_set.next(&mut escapes, oracle)?
    {
        reach_set.add(&mut escapes, &before, by, oracle.budget)?;
    }
    Ok(reach_set.regions.len() > count)
}
