//! Any number of rounds of a cycle in which every variable and every local has a fixed stride.
//!
//! A comparison that holds in the first and in the last round then holds between them. That the
//! updates agree with the strides is one more comparison. So this takes any cycle, with resets,
//! copies, choices, quotients or inner loops, and gives the runs of it that go straight.

use num_traits::Signed;

use super::passage::Passage;
use super::trace::Leg;
use crate::arith::{Point, Term, at_least_zero, denied, is_zero, substituted};
use crate::base::{Int, Result};
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::machine::{Condition, Counter};

/// One or more rounds, along strides that lead out of `start` and last for at least three.
pub fn out_of(start: &Condition, cycle: &Passage, oracle: &mut Oracle) -> Result<Option<Passage>> {
    let ids = cycle.variables + cycle.locals;
    let stride = |id: Counter| match id.index() < cycle.variables {
        true => cycle.value(id) - Term::variable(id),
        false => Term::variable((id.index() + cycle.locals).into()),
    };
    let slope = |term: &Term| term.substitute(stride).plus(-&term.constant);
    let own_strides = cycle.updates.keys().map(|&id| stride(id));
    let steady = own_strides.chain(cycle.guard.zeros.clone()).map(|term| is_zero(slope(&term)));
    let third =
        cycle.guard.bounds.iter().map(|it| at_least_zero(it.clone() + slope(it) * &Int::from(2)));
    let leaves = denied(&substituted(start, |term| term.clone() + slope(term)));
    let first = [start.clone(), cycle.guard.condition(), leaves];
    let found = oracle.solve(&Logic::conjunction(first.into_iter().chain(steady).chain(third)))?;
    Ok(found.and_then(|point| {
        let moving = cycle.updates.keys().copied().chain((cycle.variables..ids).map(Counter::from));
        along(cycle, &moving.map(|id| (id, point.value(&stride(id)))).collect())
    }))
}

/// No equation of the guard, and no variable's own stride, may change along the strides.
fn along(cycle: &Passage, strides: &Point) -> Option<Passage> {
    let mut ray = cycle.clone();
    let rounds = ray.new_local();
    let last = rounds.clone().plus(-1);
    for bound in ray.guard.bounds.iter_mut().filter(|bound| strides.slope(bound).is_negative()) {
        *bound = bound.clone() + last.clone() * &strides.slope(bound);
    }
    ray.guard.bounds.push(last);
    for (&id, value) in &mut ray.updates {
        ray.guard.zeros.push((value.clone() - Term::variable(id)).plus(-strides.get(id)));
        *value = Term::variable(id) + rounds.clone() * &strides.get(id);
    }
    ray.trace = vec![Leg::repeat(&cycle.trace, &rounds, &|term| Some(strides.slope(term)))?];
    ray.guard.tidy().then_some(ray)
}
