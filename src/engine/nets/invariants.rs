//! The invariants behind the proofs on a net, as conditions on its places.

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::{backward_coverability, karp_miller, state_equation};
use crate::model::Logic;
use crate::system::Evidence;
use crate::system::net::{Guard, Net, Pairs, Place, Tokens, Unreduced, Vector, flows};

pub type Fact = Logic<Guard<i64>>;

/// No solver checks an invariant with many more atoms.
const LARGEST: usize = 200_000;

fn found(view: &Unreduced, invariant: Option<Fact>) -> Finding {
    let small = invariant.filter(|invariant| invariant.atoms().len() <= LARGEST);
    small.map_or(Finding::Nothing, |it| {
        Finding::Invariant("inductive invariant".to_owned(), Evidence::of_net(view, &it))
    })
}

pub fn uncovered(view: &Unreduced, job: &Job) -> Result<Finding> {
    Ok(found(view, backward_coverability::invariant(&view.net, None, job.budget)?))
}

/// The pairs often spare the search, but there are many of them.
pub fn uncovered_given_pairs(view: &Unreduced, job: &Job) -> Result<Finding> {
    let Some(pairs) = Pairs::of(&view.net, job.budget)? else { return Ok(Finding::Nothing) };
    let own = backward_coverability::invariant(&view.net, Some(&pairs), job.budget)?;
    Ok(found(view, own.map(|own| Logic::conjunction([exclusions(&view.net, &pairs), own]))))
}

pub fn covered(view: &Unreduced, job: &Job) -> Result<Finding> {
    Ok(found(view, karp_miller::invariant(&view.net, job.budget)?))
}

pub fn flows_and_traps(view: &Unreduced, job: &Job) -> Result<Finding> {
    if view.tokens.contains(&Tokens::Spare) {
        return Ok(Finding::Nothing);
    }
    let flows = flows(&view.net, job.budget)?;
    let Some(traps) = state_equation::traps_that_suffice(&view.net, &flows, job)? else {
        return Ok(Finding::Nothing);
    };
    let marked = |trap: Vec<Place>| Guard {
        weights: trap.into_iter().map(|it| (it, 1)).collect(),
        least: 1,
    };
    let traps = traps.into_iter().map(marked).map(Logic::Atom);
    let sums: Option<Vec<Fact>> = flows.iter().map(|flow| conserved(&view.net, flow)).collect();
    Ok(found(view, sums.map(|sums| Logic::conjunction(sums.into_iter().chain(traps)))))
}

/// What holds of every reachable marking, as far as it is found without a solver.
pub fn known(net: &Net<i64>, pairs: Option<&Pairs>, budget: &Budget) -> Result<Fact> {
    let flows = flows(net, budget).or_else(|_| budget.check_time().map(|()| Vec::new()))?;
    let sums = flows.iter().filter_map(|flow| conserved(net, flow));
    let proof = match backward_coverability::invariant(net, pairs, budget)? {
        Some(own) => {
            Some(Logic::conjunction(pairs.map(|it| exclusions(net, it)).into_iter().chain([own])))
        }
        None => karp_miller::invariant(net, budget)?,
    };
    let cliques = pairs.into_iter().flat_map(Pairs::cliques).map(at_most_one);
    Ok(Logic::conjunction(
        sums.chain(cliques).chain(proof.filter(|it| it.atoms().len() <= LARGEST)),
    ))
}

/// `None` if the sum is too large.
fn conserved(net: &Net<i64>, flow: &Vector<i64>) -> Option<Fact> {
    let start = net.start();
    let sum: i128 = flow.iter().map(|&(place, by)| i128::from(by) * i128::from(start[place])).sum();
    let least = i64::from(i32::try_from(sum).ok()?);
    let [enough, more] = [least, least + 1].map(|least| Guard { weights: flow.clone(), least });
    Some(Logic::And(vec![Logic::Atom(enough), Logic::Atom(more.opposite())]))
}

fn at_most_one(places: Vec<Place>) -> Fact {
    let weights = places.into_iter().sorted().map(|place| (place, 1)).collect();
    Logic::Atom(Guard { weights, least: 2 }.opposite())
}

/// For each place: it is empty, or all the earlier ones are that it excludes.
fn exclusions(net: &Net<i64>, pairs: &Pairs) -> Fact {
    let fewer = |place, count| Logic::Atom(Guard::tokens(place, count).opposite());
    Logic::conjunction(net.place_ids().flat_map(|place| {
        let rivals = net.place_ids().take(place.index()).filter(|&it| pairs.exclude(place, it));
        let apart = Logic::conjunction(rivals.map(|rival| fewer(rival, 1)));
        let most = [1, 2].into_iter().find(|&count| !pairs.allow(&[(place, count)]));
        most.map(|count| fewer(place, count))
            .into_iter()
            .chain([Logic::disjunction([fewer(place, 1), apart])])
    }))
}
