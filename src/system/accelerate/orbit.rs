//! Rounds from known values, along which the variables are polynomials, as in `s := s + i`.
//!
//! No linear formula holds all such rounds. But it can be computed where a test changes its truth,
//! and up to there the rounds are one step.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::feasible::is_deterministic;
use super::polynomial::{HIGHEST_DEGREE, Polynomial};
use super::times::{Loop, Power};
use crate::arith::omega::{GaveUp, decide};
use crate::arith::{Point, Term, at_least_zero, is_zero, substituted};
use crate::base::{Comparison, Int, Limit, Relation, Result};
use crate::model::machine::Condition;
use crate::model::nested::Round;
use crate::system::rule::{Leg, Mark, Rule, Slot, mark};

const MOST_LEAPS: usize = 30;
const FUEL: usize = 200_000;

/// Rounds of one [case](Rule::case_at), whose locals stay as they are.
struct Orbit<'r> {
    case: &'r Rule,
    /// The values at the start, and their differences of each order from round to round.
    orders: Vec<Point>,
}

impl<'r> Orbit<'r> {
    /// `None` if the values are no polynomials, or an equation does not last.
    fn of(start: &Point, case: &'r Rule) -> Option<Self> {
        let change = |value: &dyn Fn(&Term) -> Int, old: &Point| -> Point {
            case.updates.iter().map(|(&id, term)| (id, value(term) - old.get(id))).collect()
        };
        let mut orders = vec![start.clone()];
        let mut next = change(&|term| start.value(term), start);
        while !next.0.values().all(Zero::is_zero) {
            (orders.len() <= HIGHEST_DEGREE).then_some(())?;
            let higher = change(&|term| next.slope(term), &next);
            orders.push(std::mem::replace(&mut next, higher));
        }
        let orbit = Self { case, orders };
        let lasts = |Comparison { term, relation }: &Comparison<_>| match relation {
            Relation::Zero => orbit.of_term(term).stride().is_some_and(|it| it.is_zero()),
            Relation::NonNegative => orbit.of_term(term).is_short(),
        };
        case.guards.iter().filter_map(Condition::as_comparison).all(lasts).then_some(orbit)
    }

    fn of_term(&self, term: &Term) -> Polynomial {
        let changes = self.orders[1..].iter().map(|order| order.slope(term));
        Polynomial::new([self.orders[0].value(term)].into_iter().chain(changes).collect())
    }

    fn bounds(&self) -> impl Iterator<Item = &Term> {
        let comparisons = self.case.guards.iter().filter_map(Condition::as_comparison);
        comparisons.filter(|it| it.relation == Relation::NonNegative).map(|it| &it.term)
    }

    /// What the updates do not touch stays open.
    fn leap(&self, count: &Int) -> Rule {
        let (start, mut leap) = (&self.orders[0], self.case.clone());
        for bound in self.bounds() {
            let own = self.of_term(bound);
            let fall = own.at(&own.lowest(&(count - 1))) - start.value(bound);
            leap.require(at_least_zero(bound.clone().plus(fall)));
        }
        let read = self.case.updates.values().flat_map(Term::variables);
        for id in read.chain(self.case.updates.keys().copied()).collect::<BTreeSet<_>>() {
            leap.require(is_zero(Term::variable(id).plus(-start.get(id))));
        }
        for (&id, value) in &mut leap.updates {
            *value = Term::number(self.of_term(&Term::variable(id)).at(count));
        }
        let moving = |term: &Term| {
            Some(
                mark(term)
                    + Mark::variable(Slot::Round(Round(0))) * &self.of_term(term).stride()?,
            )
        };
        leap.trace = vec![Leg::repeat(&self.case.trace, &Term::number(count.clone()), &[], moving)];
        leap
    }
}

/// For a case that does not go straight from the point: its rounds up to where a test turns.
pub fn leaps(start: &Point, case: &Rule, tests: &[Term]) -> Vec<Rule> {
    let Some(orbit) = Orbit::of(start, case).filter(|it| it.orders.len() > 2) else {
        return Vec::new();
    };
    let tests = orbit.bounds().chain(tests).map(|term| orbit.of_term(term));
    let turns = tests.filter(Polynomial::is_short).flat_map(|test| test.turns());
    let counts = turns.flat_map(|turn| [turn.clone(), turn - 1]).filter(|it| *it > Int::from(3));
    counts.unique().take(MOST_LEAPS).map(|count| orbit.leap(&count)).collect()
}

/// Constant propagation through a fixed number of deterministic rounds, a phase at a time.
pub fn power(Loop { round, range, known, budget }: Loop) -> Result<Option<Power>> {
    let value = |id| Some((id, known.get(&id)?.fixed()?.clone()));
    let start: Option<Point> = round.variables().map(value).collect();
    let fixed = range.fixed().zip(start).filter(|_| is_deterministic(round));
    let Some((count, mut now)) = fixed else {
        return Ok(None);
    };
    let (relation, mut power) = (round.clone().relational(), Power::start(round, range).0);
    let (mut left, mut phases) = (count.clone(), budget.meter(Limit::Unroll));
    while left.is_positive() {
        phases.spend(1)?;
        let Ok(found) = completed(&now, &relation) else { return Ok(None) };
        let Some(point) = found else {
            power.rule.require(Condition::FALSE);
            break;
        };
        let case = relation.case_at(&point, budget)?;
        let Ok(Some(point)) = completed(&now, &case) else { return Ok(None) };
        let orbit = Orbit::of(&point, &case);
        let rounds = orbit.as_ref().map_or_else(Int::one, |orbit| {
            orbit.bounds().flat_map(|it| orbit.of_term(it).turns()).fold(left.clone(), Int::min)
        });
        for (&id, value) in &case.updates {
            let at_end = |orbit: &Orbit| orbit.of_term(&Term::variable(id)).at(&rounds);
            now.set(id, orbit.as_ref().map_or_else(|| point.value(value), at_end));
            budget.check(Limit::Script, Term::number(now.get(id)).size())?;
        }
        left -= rounds;
    }
    power.rule.updates = round.updates.keys().map(|&id| (id, Term::number(now.get(id)))).collect();
    let rounds = Term::number(count.clone());
    let fixed = |term: &Term| term.as_number().map(|_| mark(term));
    power.rule.trace = vec![Leg::repeat(&round.trace, &rounds, &[], fixed)];
    Ok(Some(power))
}

/// The values, with locals that let the rule run.
fn completed(values: &Point, rule: &Rule) -> std::result::Result<Option<Point>, GaveUp> {
    let known = |id| values.0.get(&id).map_or(Term::variable(id), |it| Term::number(it.clone()));
    let locals = decide(&substituted(&rule.guard(), |term| term.substitute(known)), FUEL)?;
    Ok(locals.map(|locals| locals.0.into_iter().chain(values.0.clone()).collect()))
}
