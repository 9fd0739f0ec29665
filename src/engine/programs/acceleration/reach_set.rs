//! The regions found so far, and how each was reached.

use std::collections::BTreeSet;

use crate::arith::{Cube, Point, denied, is_zero};
use crate::base::{Budget, Error, Interner, Result, TiVec, index_type};
use crate::engine::programs::image;
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::hint::Step;
use crate::model::machine::Condition;
use crate::model::nested::Piece;
use crate::system::program::{Invariant, Location, Program, Transition};
use crate::system::rule::Leg;

index_type!(RegionId);
index_type!(PathId);

/// A [case](crate::system::rule::Rule::case_at) of a transition, a chain of such, or the rounds of a
/// loop, with the location where it starts.
pub type Path = (Location, Transition);

pub struct Region {
    pub location: Location,
    pub cube: Cube,
    /// Each of its states is reached by the path from some state of the other region.
    pub origin: Option<(RegionId, PathId)>,
}

pub struct ReachSet<'p> {
    pub program: &'p Program,
    pub regions: TiVec<RegionId, Region>,
    pub paths: Interner<PathId, Path>,
    at: TiVec<Location, Vec<RegionId>>,
}

/// The steps by one rule out of one region that end in no region.
pub struct Escapes<'r> {
    from: RegionId,
    rule: &'r Transition,
    step: Condition,
    /// Only a region in which some step was seen to end is spelled out.
    barriers: Vec<Condition>,
    barred: BTreeSet<RegionId>,
}

impl<'p> ReachSet<'p> {
    pub fn new(program: &'p Program) -> Self {
        let at = program.sites.iter().map(|_| Vec::new()).collect();
        let mut reach_set = Self { program, regions: TiVec::new(), paths: Interner::default(), at };
        let mut cube = Cube::default();
        let start = program.start();
        start.atoms().into_iter().for_each(|atom| cube.add(atom.clone()));
        reach_set.insert(Region { location: Location::START, cube, origin: None });
        reach_set
    }

    fn insert(&mut self, region: Region) {
        self.at[region.location].push(self.regions.next_key());
        self.regions.push(region);
    }

    pub fn escapes<'r>(&self, from: RegionId, rule: &'r Transition) -> Escapes<'r> {
        let step = Logic::conjunction([self.regions[from].cube.condition(), rule.guard()]);
        Escapes { from, rule, step, barriers: Vec::new(), barred: BTreeSet::new() }
    }

    /// The values before such a step, and those of the rule's locals.
    pub fn next(&self, escapes: &mut Escapes, oracle: &mut Oracle) -> Result<Option<Point>> {
        let Escapes { rule, step, barriers, barred, .. } = escapes;
        loop {
            let question = Logic::conjunction([&*step].into_iter().chain(&*barriers).cloned());
            let Some(before) = oracle.solve(&question)? else { return Ok(None) };
            let after = image::successor(self.program, rule, &before);
            let mut newest = self.at[rule.to].iter().rev();
            let Some(&known) = newest.find(|&&id| self.regions[id].cube.holds(&after)) else {
                return Ok(Some(before));
            };
            if !barred.insert(known) {
                return Err(Error::Internal("a step ends in a region that it avoids".to_owned()));
            }
            barriers.push(denied(&rule.leads_to(&self.regions[known].cube.condition())));
        }
    }

    /// Adds a region around the step's end. The path must hold the step's case.
    pub fn add(
        &mut self,
        escapes: &mut Escapes,
        before: &Point,
        by: PathId,
        budget: &Budget,
    ) -> Result<()> {
        let Escapes { from, rule, step, barriers, barred } = escapes;
        let cube = image::inner(self.program, rule, step, before, budget)?;
        barriers.push(denied(&rule.leads_to(&cube.condition())));
        barred.insert(self.regions.next_key());
        self.insert(Region { location: rule.to, cube, origin: Some((*from, by)) });
        Ok(())
    }

    /// The paths that led to the region, the last first.
    pub fn history(&self, region: RegionId) -> impl Iterator<Item = PathId> {
        let origins =
            std::iter::successors(self.regions[region].origin, |it| self.regions[it.0].origin);
        origins.map(|origin| origin.1)
    }

    /// The start and the steps of a run to a state of the region.
    pub fn run_to(
        &self,
        mut region: RegionId,
        mut state: Point,
        oracle: &mut Oracle,
    ) -> Result<(Point, Vec<Piece<Step>>)> {
        let mut run = Vec::new();
        while let Some((parent, by)) = self.regions[region].origin {
            let path = &self.paths[by].1;
            let live = self.program.sites[path.to].live.iter();
            let arrives = live.map(|&id| is_zero(path.value(id).plus(-state.get(id))));
            let step = [self.regions[parent].cube.condition(), path.guard()];
            let before = oracle.solve(&Logic::conjunction(step.into_iter().chain(arrives)))?;
            state = before.ok_or_else(|| Error::Internal("a region is not reached".to_owned()))?;
            run.extend(Leg::run(&path.trace, &state).into_iter().flatten().rev());
            region = parent;
        }
        run.reverse();
        Ok((state, run))
    }

    pub fn union(&self) -> Invariant {
        let cube = |&id: &RegionId| self.regions[id].cube.condition();
        self.at.iter().map(|ids| Logic::disjunction(ids.iter().map(cube))).collect()
    }
}
