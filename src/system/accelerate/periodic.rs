//! Rounds whose values come back: swaps and negations, and variables that wrap around.
//!
//! A swap settles once several rounds are taken as one. A variable with `x := (x + 1) % W` is the
//! remainder of one with `x := x + 1`, which is steady.

use std::iter::once;

use super::steady;
use super::times::{Loop, Method, Power, Times, first_of};
use crate::arith::Term;
use crate::base::{Int, Interval, Limit, Result, Span};
use crate::model::machine::{Counter, Value};
use crate::system::rule::Rule;

pub const PERIODS: [usize; 4] = [2, 3, 4, 6];

pub fn power(task: Loop) -> Result<Option<Power>> {
    let methods: [Method; 2] = [by_unwrapping, by_groups];
    first_of(methods.into_iter().map(|method| method(task)))
}

fn by_groups(task: Loop) -> Result<Option<Power>> {
    let group = |size| grouped(task, size, steady::power);
    first_of(once(1).chain(PERIODS).map(group))
}

/// Whole groups of `size` rounds by a method, and then the rounds that are left over.
pub fn grouped(task: Loop, size: usize, method: Method) -> Result<Option<Power>> {
    let Loop { round, range, known, budget } = task;
    if size == 1 {
        return method(task);
    }
    let mut group = round.clone();
    for _ in 1..size {
        group.append(round, []);
        budget.check(Limit::Script, group.size())?;
    }
    let ((mut power, times), divisor) = (Power::start(round, range), Int::from(size));
    let count = power.rule.define(Value::Quotient(times.count.clone(), divisor.clone()));
    let rest = Times {
        count: times.count - count.clone() * &divisor,
        range: Interval::between(0, size - 1),
    };
    let groups = Times { count, range: Span::from(range.clone()).quotients(&divisor).naturals() };
    if !power.rule.append_rounds((&group.simplified(budget)?, &groups), known, method, budget)? {
        return Ok(None);
    }
    (1..size).for_each(|number| power.rule.append_if(round, &rest.at_least(number)));
    Ok(Some(power))
}

/// For a new value `least + term % modulus`: the term and the modulus.
pub fn wrapped(rule: &Rule, id: Counter) -> Option<(&Term, &Int)> {
    let update = rule.updates.get(&id).filter(|_| !rule.is_boolean(id))?;
    let local = update.variables().find(|&local| update.offset_from(local).is_some())?;
    let Value::Remainder(term, modulus) = rule.definition(local)? else { return None };
    Some((term, modulus))
}

fn by_unwrapping(Loop { round, range, known, budget }: Loop) -> Result<Option<Power>> {
    let (mut wrap, mut is_in_range) = (Rule::new(&round.kinds), true);
    for (&id, update) in &round.updates {
        let own = wrapped(round, id).filter(|(term, _)| term.variables().any(|it| it == id));
        let Some((_, modulus)) = own else { continue };
        let least = &update.constant;
        let rest = wrap.define(Value::Remainder(Term::variable(id).plus(-least), modulus.clone()));
        let value = rest.plus(least.clone());
        is_in_range &= known.get(&id).is_some_and(|span| wrap.span(&value).includes(span));
        wrap.updates.insert(id, value);
    }
    if wrap.updates.is_empty() {
        return Ok(None);
    }
    // This reads the unwrapped values by their remainders alone, so their kinds do not matter.
    let mut unwrapped = wrap.clone();
    unwrapped.append(round, []);
    for &id in wrap.updates.keys() {
        let same = |it: &(&Term, &Int)| wrapped(&wrap, id).is_some_and(|own| own.1 == it.1);
        let Some((term, modulus)) = wrapped(&unwrapped, id).filter(same) else { return Ok(None) };
        let value = term.clone().plus(unwrapped.updates[&id].constant.clone());
        unwrapped.updates.insert(id, unwrapped.congruent(&value, modulus));
    }
    let (mut power, mut times) = Power::start(round, range);
    let some = times.at_least(1);
    if !is_in_range {
        power.rule.append_if(round, &some);
        let count = times.count.clone() - power.rule.truth(&some);
        times = Times { count, ..times.without(1).natural(&mut power.rule) };
    }
    let unwrapped = &unwrapped.simplified(budget)?;
    if !power.rule.append_rounds((unwrapped, &times), known, by_groups, budget)? {
        return Ok(None);
    }
    match is_in_range {
        true => power.rule.append(&wrap, []),
        false => power.rule.append_if(&wrap, &some),
    }
    Ok(Some(power))
}
