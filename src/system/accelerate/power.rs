//! The exact rule for any number of rounds, by the first method that applies.

use std::iter::once;

use super::closed_form::ClosedForms;
use super::feasible::can_run;
use super::periodic::{self, PERIODS, grouped, wrapped};
use super::settling::Settling;
use super::times::{Known, Loop, Method, Power, first_of};
use super::{orbit, phases};
use crate::arith::{Term, at_least_zero};
use crate::base::{Budget, Int, Interval, Limit, Result, Set, Span, TiVec};
use crate::model::machine::{Action, Counter, Transition};
use crate::model::{Letter, Machine};
use crate::system::rule::Rule;

/// What an attempt may cost: a fixed allowance, and so many times the size of the round.
const ALLOWANCE: usize = 50_000;
const GROWTH: usize = 64;

pub fn power(Loop { round, range, known, budget }: Loop) -> Result<Option<Power>> {
    if !round.universal.is_empty() {
        return Ok(None);
    }
    let (budget, round) = (&allowance(round, budget), &given(round, known, budget)?);
    let methods: [Method; 4] = [periodic::power, orbit::power, by_phases, phases::power_with_wraps];
    first_of(methods.into_iter().map(|method| method(Loop { round, range, known, budget })))
}

fn by_phases(task: Loop) -> Result<Option<Power>> {
    let group = |size| grouped(task, size, phases::power);
    let sizes = once(1).chain(PERIODS).filter(|_| task.round.locals().next().is_some());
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
pub fn unsettled(Loop { round, range, known, budget }: Loop) -> Option<Counter> {
    let budget = &allowance(round, budget);
    let mut settling =
        Settling::new(ClosedForms::new(round, known, range.fixed().is_some(), budget));
    let others = round.updates.keys().copied().filter(|&id| wrapped(round, id).is_none());
    let mut all = others.chain(round.updates.keys().copied());
    all.find(|&id| !matches!(settling.outcome(id), Ok(Some(_))))
}

/// Two or more rounds as a [relational](Rule::relational) rule, if there can be at least `useful`
/// many, and their number makes a difference.
pub fn relation(round: &Rule, useful: &Int, budget: &Budget) -> Result<Option<Rule>> {
    let found =
        power(Loop { round, range: &Interval::at_least(2), known: &Known::default(), budget })?;
    let moves = |rule: &Rule| rule.is_open(rule.updates.values().flat_map(Term::variables));
    let Some(Power { rule, count }) = found.filter(|it| !it.is_quantified() && moves(&it.rule))
    else {
        return Ok(None);
    };
    let mut long = rule.clone();
    long.require(at_least_zero(count.plus(-useful)));
    let is_useful = can_run(&long, &Known::default());
    is_useful.then(|| rule.compacted().relational().simplified(budget)).transpose()
}

/// Whether the script has an exact formula for any number of rounds of the word.
pub fn can_repeat(machine: &Machine, word: &[Letter], budget: &Budget) -> Result<bool> {
    let (mut round, meter) = (Rule::new(&machine.kinds), &mut budget.meter(Limit::Script));
    for transition in word.iter().filter_map(|label| machine.transitions.get(label)) {
        round.perform(None, &transition.actions, meter)?;
    }
    let round = round.with_definitions(budget)?;
    let repeats = |known: &Known| {
        Ok(power(Loop { round: &round, range: &Interval::naturals(), known, budget })?.is_some())
    };
    if repeats(&Known::default())? {
        return Ok(true);
    }
    let own: Set<Counter> = round.variables().collect();
    let assigns = |action: &Action| matches!(action, Action::Assign(id, _) if own.contains(id));
    let spans = spans(
        machine,
        machine.transitions.values().filter(|it| it.actions.iter().any(assigns)),
        budget,
    )?;
    let narrow = own.into_iter().filter(|&id| spans[id] != round.values(id));
    let known: Known = narrow.map(|id| (id, spans[id].clone())).collect();
    Ok(!known.is_empty() && repeats(&known)?)
}

/// What each variable can be between any two steps, if only these transitions fire.
pub fn spans<'m>(
    machine: &Machine,
    transitions: impl Iterator<Item = &'m Transition>,
    budget: &Budget,
) -> Result<TiVec<Counter, Span>> {
    let mut spans = (*machine.initial).clone();
    for transition in transitions {
        let mut step = Rule::new(&machine.kinds);
        step.perform(None, &transition.actions, &mut budget.meter(Limit::Script))?;
        step.updates.keys().for_each(|&id| spans[id] = step.widened(id, &spans[id]));
    }
    Ok(spans)
}
