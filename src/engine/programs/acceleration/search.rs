//! Takes the regions in the order in which they were found, and adds what each rule makes of them.

use super::loops::Loops;
use super::reach_set::{ReachSet, RegionId};
use crate::base::{Limit, Result, Set};
use crate::engine::interface::{Finding, Job};
use crate::engine::programs::oracle::Oracle;
use crate::engine::programs::{certificate, witness};
use crate::model::Logic;
use crate::system::program::{Program, Transition};

/// Each new region is compared with all others, so beyond this it is no way to go on.
const MOST_REGIONS: usize = 20_000;
/// What a constraint of a region counts for towards the size limit.
const CONSTRAINT_SIZE: usize = 4;

struct Search<'a> {
    reach_set: ReachSet<'a>,
    loops: Loops,
    oracle: Oracle<'a>,
    job: &'a Job<'a>,
    /// So many regions are known to miss the goals.
    examined: usize,
    size: usize,
}

pub fn explore(program: &Program, job: &Job) -> Result<Finding> {
    let (reach_set, loops) = (ReachSet::new(program), Loops::new(program));
    let oracle = Oracle::new(job.question.solvers, job.budget);
    let mut search = Search { reach_set, loops, oracle, job, examined: 0, size: 0 };
    for region in (0..).map(RegionId) {
        if let Some(end) = search.examine()? {
            return Ok(end);
        }
        let Some(location) = search.reach_set.regions.get(region).map(|it| it.location) else {
            break;
        };
        for rule in &program.sites[location].rules {
            if let Some(end) = search.expand(region, rule)? {
                return Ok(end);
            }
        }
    }
    let reason = "no run escapes the learned loops";
    certificate::proof(program, &search.reach_set.union(), reason, &mut search.oracle)
}

impl Search<'_> {
    /// A case of the rule is taken as a plain step only where its loops leave something out.
    fn expand(&mut self, region: RegionId, rule: &Transition) -> Result<Option<Finding>> {
        let location = self.reach_set.regions[region].location;
        let (mut escapes, mut tried) = (self.reach_set.escapes(region, rule), Set::default());
        while let Some(before) = self.reach_set.next(&mut escapes, &mut self.oracle)? {
            let case = Transition { to: rule.to, rule: rule.case_at(&before, self.job.budget)? };
            let case = self.reach_set.paths.intern((location, case));
            if !tried.insert(case)
                || !self.loops.apply(&mut self.reach_set, (region, case), &mut self.oracle)?
            {
                self.reach_set.add(&mut escapes, &before, case, self.job.budget)?;
            }
            if let Some(end) = self.examine()? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Looks at the new regions, and tells if the search is over.
    fn examine(&mut self) -> Result<Option<Finding>> {
        while let Some(region) = self.reach_set.regions.raw.get(self.examined) {
            let goal = &self.reach_set.program.sites[region.location].goal;
            let cube = region.cube.condition();
            self.size += CONSTRAINT_SIZE * cube.size();
            self.job.budget.check(Limit::Product, self.size)?;
            if *goal != Logic::FALSE
                && let Some(end) = self.oracle.solve(&Logic::conjunction([cube, goal.clone()]))?
            {
                let (start, run) =
                    self.reach_set.run_to(self.examined.into(), end, &mut self.oracle)?;
                return Ok(Some(witness::finding(&start, &run, self.job)));
            }
            self.examined += 1;
        }
        Ok((self.examined > MOST_REGIONS).then_some(Finding::Nothing))
    }
}
