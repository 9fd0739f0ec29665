//! Takes the regions in the order in which they were found, and adds what each rule makes of them.

use super::atlas::{Atlas, RegionId};
use super::loops::Loops;
use crate::base::{Limit, Result, Set};
use crate::model::Logic;
use crate::search::forms::program::{Program, Rule};
use crate::search::strategies::programs::arithmetic::Oracle;
use crate::search::strategies::programs::passages::Passage;
use crate::search::strategies::programs::{certificate, witness};
use crate::search::strategies::strategy::{Finding, Job};

/// Each new region is compared with all others, so beyond this it is no way to go on.
const MOST_REGIONS: usize = 20_000;
/// What a constraint of a region counts for towards the size limit.
const CONSTRAINT_SIZE: usize = 4;

struct Search<'a> {
    atlas: Atlas<'a>,
    loops: Loops,
    oracle: Oracle<'a>,
    job: &'a Job<'a>,
    /// So many regions are known to miss the goals.
    examined: usize,
    size: usize,
}

pub fn explore(program: &Program, job: &Job) -> Result<Finding> {
    let (atlas, loops) = (Atlas::new(program), Loops::new(program));
    let oracle = Oracle::new(job.question.solvers, job.budget);
    let mut search = Search { atlas, loops, oracle, job, examined: 0, size: 0 };
    for region in (0..).map(RegionId) {
        if let Some(end) = search.examine()? {
            return Ok(end);
        }
        let Some(location) = search.atlas.regions.get(region).map(|it| it.location) else { break };
        for rule in &program.sites[location].rules {
            if let Some(end) = search.expand(region, rule)? {
                return Ok(end);
            }
        }
    }
    let reason = "no run escapes the learned loops";
    certificate::proof(program, &search.atlas.union(), reason, &mut search.oracle)
}

impl Search<'_> {
    /// A case of the rule is taken as a plain step only where its loops leave something out.
    fn expand(&mut self, region: RegionId, rule: &Rule) -> Result<Option<Finding>> {
        let (location, variables) =
            (self.atlas.regions[region].location, self.atlas.program.kinds.len());
        let (mut escapes, mut tried) = (self.atlas.escapes(region, rule), Set::default());
        while let Some(before) = self.atlas.next(&mut escapes, &mut self.oracle)? {
            let case = Passage::of(location, rule, variables, &before, self.job.budget)?;
            let case = self.atlas.passages.intern(case);
            if !tried.insert(case)
                || !self.loops.apply(&mut self.atlas, (region, case), &mut self.oracle)?
            {
                self.atlas.add(&mut escapes, &before, case, self.job.budget)?;
            }
            if let Some(end) = self.examine()? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Looks at the new regions, and tells if the search is over.
    fn examine(&mut self) -> Result<Option<Finding>> {
        while let Some(region) = self.atlas.regions.raw.get(self.examined) {
            let goal = &self.atlas.program.sites[region.location].goal;
            let cube = region.cube.condition();
            self.size += CONSTRAINT_SIZE * cube.size();
            self.job.budget.check(Limit::Product, self.size)?;
            if *goal != Logic::FALSE
                && let Some(end) = self.oracle.solve(&Logic::conjunction([cube, goal.clone()]))?
            {
                let (start, run) =
                    self.atlas.run_to(self.examined.into(), end, &mut self.oracle)?;
                return Ok(Some(witness::finding(&start, &run, self.job)));
            }
            self.examined += 1;
        }
        Ok((self.examined > MOST_REGIONS).then_some(Finding::Nothing))
    }
}
