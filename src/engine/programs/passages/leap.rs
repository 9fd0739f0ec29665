//! Fixed numbers of rounds of a cycle whose variables grow as polynomials, as in `s := s + i`.
//!
//! No linear formula holds all such rounds. So a leap starts from given values, and ends where
//! some test of the program changes its truth.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_traits::Zero;

use super::passage::Passage;
use super::polynomial::Polynomial;
use super::trace::Leg;
use crate::arith::{Point, Term};
use crate::base::Int;

const HIGHEST_DEGREE: usize = 5;
const MOST_LEAPS: usize = 30;
/// Finding where a polynomial turns takes a step for each bit.
const MOST_BITS: u64 = 1_024;

/// The values at the start, and their differences of each order from round to round.
struct Orbit(Vec<Point>);

/// The point gives the variables and the locals, which stay the same in all rounds.
pub fn from(start: &Point, cycle: &Passage, tests: &[Term]) -> Vec<Passage> {
    let Some(orbit) = Orbit::of(start, cycle) else { return Vec::new() };
    let is_short = |term: &Term| orbit.0.iter().all(|it| it.value(term).bits() <= MOST_BITS);
    let is_steady = |zero: &Term| orbit.of_term(zero).stride().is_some_and(|it| it.is_zero());
    if !cycle.guard.zeros.iter().all(is_steady) || !cycle.guard.bounds.iter().all(is_short) {
        return Vec::new();
    }
    let tests = cycle.guard.bounds.iter().chain(tests).filter(|term| is_short(term));
    let turns = tests.flat_map(|term| orbit.of_term(term).turns());
    let counts = turns.flat_map(|turn| [turn.clone(), turn - 1]).filter(|it| *it > Int::from(3));
    counts.unique().take(MOST_LEAPS).filter_map(|count| orbit.leap(cycle, &count)).collect()
}

impl Orbit {
    /// `None` if the values go straight, or are no polynomials.
    fn of(start: &Point, cycle: &Passage) -> Option<Self> {
        let change = |value: &dyn Fn(&Term) -> Int, old: &Point| -> Point {
            cycle.updates.iter().map(|(&id, term)| (id, value(term) - old.get(id))).collect()
        };
        let mut orders = vec![start.clone()];
        let mut next = change(&|term| start.value(term), start);
        while !next.0.values().all(Zero::is_zero) {
            (orders.len() <= HIGHEST_DEGREE).then_some(())?;
            let higher = change(&|term| next.slope(term), &next);
            orders.push(std::mem::replace(&mut next, higher));
        }
        (orders.len() > 2).then_some(Self(orders))
    }

    fn of_term(&self, term: &Term) -> Polynomial {
        let changes = self.0[1..].iter().map(|order| order.slope(term));
        Polynomial::new([self.0[0].value(term)].into_iter().chain(changes).collect())
    }

    /// What the updates do not touch stays open.
    fn leap(&self, cycle: &Passage, count: &Int) -> Option<Passage> {
        let (start, mut leap) = (&self.0[0], cycle.clone());
        for bound in &mut leap.guard.bounds {
            let fall = self.of_term(bound).least(&(count - 1)) - start.value(bound);
            bound.constant += fall;
        }
        let read = cycle.updates.values().flat_map(Term::variables);
        let pinned: BTreeSet<_> = read.chain(cycle.updates.keys().copied()).collect();
        leap.guard
            .zeros
            .extend(pinned.into_iter().map(|id| Term::variable(id).plus(-start.get(id))));
        for (&id, value) in &mut leap.updates {
            *value = Term::number(self.of_term(&Term::variable(id)).at(count));
        }
        let stride = |term: &Term| self.of_term(term).stride();
        leap.trace = vec![Leg::repeat(&cycle.trace, &Term::number(count.clone()), &stride)?];
        leap.guard.tidy().then_some(leap)
    }
}
