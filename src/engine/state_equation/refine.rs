//! Asks for solutions of ever stronger systems, and tries to make a run of each.

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

use super::refinements::{Refinement, Refinements, Solution};
use super::system::{Stage, System};
use crate::base::{Int, Result, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::patterns::deepening::{Deepening, letters_of};
use crate::engine::random_walks::steered;
use crate::system::net::order::producers_first;
use crate::system::net::{LARGEST, Net, Pairs, Place, Reduced, RuleId, Vector, flows};

/// Beyond this, more rounds on a guess are worth less than rounds on all rules.
const MOST_ROUNDS: usize = 8;
const STEPS: [usize; 4] = [0, 1, 2, 4];
/// For a net with fewer rules, the flows alone are not worth starting a solver.
const FEW_RULES: usize = 60;
/// A solution with a larger count goes to the formula before it is refined further.
const LONG: i64 = 1_000;

pub fn solve(view: &Reduced, job: &Job) -> Result<Finding> {
    let net = &view.net.in_numbers_of_any_size();
    let mut refiner = Refiner::new(net, view.pairs.as_ref(), job);
    if net.rules.len() > FEW_RULES {
        let flows =
            flows(&view.net, job.budget).or_else(|_| job.budget.check_time().map(|()| vec![]))?;
        if refiner.refined_solution(Stage::Flows(&flows))?.is_none() {
            return Ok(refiner.proof("place invariants"));
        }
    }
    let has_transfers = net.rules.iter().any(|rule| !rule.moves.is_empty());
    let mut counts = TiVec::new();
    for steps in STEPS.into_iter().filter(|&steps| steps == 0 || !has_transfers) {
        let Some(solution) = refiner.refined_solution(Stage::Steps(steps))? else {
            return Ok(refiner.proof(if steps == 0 {
                "state equation"
            } else {
                "induction over the state equation"
            }));
        };
        counts = solution.counts();
        let small: TiVec<_, _> = counts
            .iter()
            .map(|count| count.to_i64().map_or(LARGEST, |it| it.min(LARGEST)))
            .collect();
        if let found @ Finding::Witness { .. } = steered(view, &small, job.budget)? {
            return Ok(found);
        }
        if steps == 0
            && small.iter().any(|&count| count > LONG)
            && let found @ Finding::Witness { .. } = rounds(view, net, &counts, 2, job)?
        {
            return Ok(found);
        }
    }
    rounds(view, net, &counts, MOST_ROUNDS, job)
}

/// For a net whose numbers are too large to reduce it.
pub fn solve_unreduced(net: &Net<Int>, job: &Job) -> Result<Finding> {
    if net.goals.is_empty() {
        return Ok(Finding::proof("no transition leads to a goal"));
    }
    let mut refiner = Refiner::new(net, None, job);
    let Some(solution) = refiner.refined_solution(Stage::Steps(0))? else {
        return Ok(refiner.proof("state equation"));
    };
    let letters = letters_of(net, producers_first(net, |id| solution.firings[id].is_positive()));
    Deepening::new(letters.into_iter().map(|letter| vec![letter]).collect(), MOST_ROUNDS)
        .deepen(job)
}

/// Traps that exclude every goal, together with the flows.
pub fn traps_that_suffice(
    net: &Net<i64>,
    flows: &[Vector<i64>],
    job: &Job,
) -> Result<Option<Vec<Vec<Place>>>> {
    let net = &net.in_numbers_of_any_size();
    let mut refiner = Refiner::new(net, None, job);
    let is_excluded = refiner.refined_solution(Stage::Flows(flows))?.is_none();
    let traps = refiner.refinements.known.into_iter().filter_map(|refinement| match refinement {
        Refinement::Trap(places) => Some(places),
        _ => None,
    });
    Ok(is_excluded.then(|| traps.collect()))
}

/// A pattern from the rules of a solution, for a witness that is too long to walk.
fn rounds(
    view: &Reduced,
    net: &Net<Int>,
    counts: &TiVec<RuleId, Int>,
    most: usize,
    job: &Job,
) -> Result<Finding> {
    let labels = letters_of(net, producers_first(net, |id| counts[id].is_positive()));
    let mut blocks = view.origin.blocks(&labels, job.budget)?;
    blocks.retain(|block| !block.is_empty());
    Deepening::new(blocks, most).deepen(job)
}

struct Refiner<'a> {
    net: &'a Net<Int>,
    pairs: Option<&'a Pairs>,
    refinements: Refinements<'a>,
    job: &'a Job<'a>,
}

impl<'a> Refiner<'a> {
    fn new(net: &'a Net<Int>, pairs: Option<&'a Pairs>, job: &'a Job<'a>) -> Self {
        Self { net, pairs, refinements: Refinements::new(net, pairs), job }
    }

    /// A solution that breaks no refinement constraint, if there is one.
    fn refined_solution(&mut self, stage: Stage) -> Result<Option<Solution>> {
        let budget = self.job.budget;
        let mut session = self.job.question.solvers.start(budget)?;
        let mut system = System::new(self.net, self.pairs, stage, budget)?;
        let names = system.names();
        session.send(&system.script.body());
        let mut sent = 0;
        loop {
            session.send(
                &self.refinements.known[sent..]
                    .iter()
                    .map(|refinement| system.assertion(refinement))
                    .join("\n"),
            );
            sent = self.refinements.known.len();
            let Some(values) = session.model(&names)? else { return Ok(None) };
            let solution = system.solution(values);
            if !self.refinements.learn_from(&solution, budget)? {
                return Ok(Some(solution));
            }
        }
    }

    fn proof(&self, argument: &str) -> Finding {
        let kinds = self
            .refinements
            .known
            .iter()
            .map(|refinement| refinement.kind())
            .sorted()
            .rev()
            .dedup()
            .join(" and ");
        let with = if kinds.is_empty() { "" } else { " with " };
        Finding::Proof(format!("{argument}{with}{kinds}"))
    }
}
