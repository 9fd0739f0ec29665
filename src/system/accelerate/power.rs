//! The exact rule for any number of rounds, by the first method that applies.

use std::iter::once;

use super::closed_form::ClosedForms;
use super::periodic::{self, PERIODS, grouped};
use super::settling::Settling;
use super::times::{Known, Method, Power, first_of};
use super::{orbit, phases};
use crate::arith::Term;
use crate::base::{Budget, Interval, Limit, Result};
use crate::model::machine::Counter;
use crate::model::{Letter, Machine};
use crate::system::rule::Rule;

/// What an attempt may cost: a fixed allowance, and so many times the size of the round.
const ALLOWANCE: usize = 50_000;
const GROWTH: usize = 64;

/// For a round [with its definitions](Rule::with_definitions), and a count within the range.
pub fn power(
    round: &Rule,
    range: &Interval,
    known: &Known,
    budget: &Budget,
) -> Result<Option<Power>> {
    if !round.universal.is_empty() {
        return Ok(None);
    }
    let (budget, round) = (&allowance(round, budget), &given(round, known, budget)?);
    let methods: [Method; 4] = [periodic::power, orbit::power, by_phases, phases::power_with_wraps];
    first_of(methods.into_iter().map(|method| method(round, range, known, budget)))
}

fn by_phases(
    round: &Rule,
    range: &Interval,
    known: &Known,
    budget: &Budget,
) -> Result<Option<Power>> {
    let group = |size| grouped((round, size), range, known, phases::power, budget);
    let sizes = once(1).chain(PERIODS).filter(|_| round.locals().next().is_some());
    first_of(sizes.map(group))
}

fn allowance(round: &Rule, budget: &Budget) -> Budget {
    budget.capped(Limit::Script, ALLOWANCE + round.size().saturating_mul(GROWTH))
}

/// The same round with numbers for the known variables that it only reads, so that `x += y` is linear.
fn given(round: &Rule, known: &Known, budget: &Budget) -> Result<Rule> {
    let read = known.iter().filter(|(id, _)| !round.updates.contains_key(id));
    let mut numbers =
        read.filter_map(|(&id, it)| Some((id, Term::number(it.fixed()?.clone())))).peekable();
    let mut round = round.clone();
    if numbers.peek().is_none() {
        return Ok(round);
    }
    round.substitute(numbers.collect());
    round.compacted().with_definitions(budget)
}

/// A variable that has no closed form, if it is not a guard that keeps the round from repeating.
pub fn unsettled(
    round: &Rule,
    range: &Interval,
    known: &Known,
    budget: &Budget,
) -> Option<Counter> {
    let budget = &allowance(round, budget);
    let mut settling =
        Settling::new(ClosedForms::new(round, known, range.fixed().is_some(), budget));
    round.updates.keys().copied().find(|&id| !matches!(settling.outcome(id), Ok(Some(_))))
}

/// Whether the script has an exact formula for any number of rounds of the word.
pub fn can_repeat(machine: &Machine, word: &[Letter], budget: &Budget) -> Result<bool> {
    let (mut round, meter) = (Rule::new(&machine.kinds), &mut budget.meter(Limit::Script));
    for transition in word.iter().filter_map(|label| machine.transitions.get(label)) {
        round.perform(None, &transition.actions, meter)?;
    }
    let round = round.with_definitions(budget)?;
    Ok(power(&round, &Interval::naturals(), &Known::default(), budget)?.is_some())
}
