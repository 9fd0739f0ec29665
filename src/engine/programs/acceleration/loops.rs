//! Where a run is about to repeat a path, tries what it did since then as a loop.

use itertools::Itertools;
use num_traits::One;

use super::reach_set::{PathId, ReachSet, RegionId};
use crate::arith::{Cube, Term};
use crate::base::{Budget, Map, Result};
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::machine::Counter;
use crate::model::nested::DEEPEST_GROWTH;
use crate::system::accelerate::{leaps, ray, relation, wrapped};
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
    /// All its rounds, if it adds up choices or can go on for a whole wrap-around. That would take a
    /// ray for each choice, or for each wrap.
    exact: Option<Rule>,
    /// How often it has come up since it last led to a new region.
    idle: usize,
}

impl Cycle {
    fn new(reach_set: &ReachSet, row: &[PathId], budget: &Budget) -> Result<Self> {
        let whole = composed(reach_set, row, budget)?;
        let defined = whole.clone().filter(Rule::chooses).map(|it| it.with_definitions(budget));
        let mut exact = None;
        if let Some(round) = defined.transpose()? {
            let moduli = round.updates.keys().filter_map(|&id| Some(wrapped(&round, id)?.1));
            let sums = |(&id, value): (&Counter, &Term)| {
                value.coefficient(id).is_one()
                    && round.choices().any(|it| value.variables().contains(&it))
            };
            let useful =
                if round.updates.iter().any(sums) { Some(2.into()) } else { moduli.min().cloned() };
            exact = useful.map(|rounds| relation(&round, &rounds, budget)).transpose()?.flatten();
        }
        Ok(Self { whole, exact, idle: 0 })
    }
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
            self.cover(reach_set, (region, head), known, oracle)?;
        }
        for row in self.rows(reach_set, region, head) {
            let mut cycle = match self.cycles.remove(&row) {
                Some(known) => known,
                None => Cycle::new(reach_set, &row, oracle.budget)?,
            };
            cycle.idle += 1;
            let to = reach_set.regions[region].location;
            let (found, is_kept) =
                self.accelerated(&cycle, &reach_set.regions[region].cube, oracle)?;
            for rule in found.into_iter().filter(|rule| rule.trace.iter().all(Leg::is_known)) {
                let id = reach_set.paths.intern((to, Transition { to, rule }));
                if self.kept.get(&head).is_some_and(|kept| kept.contains(&id)) {
                    cycle.idle -= 1;
                } else if self.cover(reach_set, (region, head), id, oracle)? {
                    cycle.idle = 0;
                    let kept = self.kept.entry(head).or_default();
                    kept.extend(is_kept.then_some(id));
                    kept.drain(..kept.len().saturating_sub(MOST_KEPT));
                }
            }
            self.cycles.insert(row, cycle);
        }
        Ok(reach_set.regions.len() > count)
    }

    /// Rounds of the cycle from the cube, and whether they may serve other regions too.
    fn accelerated(
        &self,
        cycle: &Cycle,
        from: &Cube,
        oracle: &mut Oracle,
    ) -> Result<(Vec<Rule>, bool)> {
        // A cycle that has been of no use is tried ever more seldom.
        let is_due = cycle.idle <= 4 || cycle.idle.is_power_of_two();
        let Some(whole) = cycle.whole.as_ref().filter(|_| is_due) else {
            return Ok((Vec::new(), false));
        };
        if let Some(exact) = &cycle.exact {
            return Ok((vec![exact.clone()], true));
        }
        if let Some(strides) = oracle.solve(&ray::out_of(&from.condition(), whole))? {
            return Ok((Vec::from_iter(ray::along(whole, &strides, oracle.budget)?), true));
        }
        let point = oracle.solve(&Logic::conjunction([from.condition(), whole.guard()]))?;
        let found = point.iter().flat_map(|start| leaps(start, whole, &self.tests));
        Ok((found.map(|leap| leap.simplified(oracle.budget)).try_collect()?, false))
    }

    /// Adds regions for what a loop makes of the region. True if there is something new.
    fn cover(
        &mut self,
        reach_set: &mut ReachSet,
        (region, head): (RegionId, PathId),
        by: PathId,
        oracle: &mut Oracle,
    ) -> Result<bool> {
        let ((to, rounds), count) = (reach_set.paths[by].clone(), reach_set.regions.len());
        let mut escapes = reach_set.escapes(region, &rounds);
        while reach_set.regions.len() < count + MOST_CASES
            && let Some(before) = reach_set.next(&mut escapes, oracle)?
        {
            let case = Transition { to, rule: rounds.case_at(&before, oracle.budget)? };
            let case = reach_set.paths.intern((to, case));
            self.heads.insert(case, head);
            reach_set.add(&mut escapes, &before, case, oracle.budget)?;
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
