//! Counters, linear in the pattern.
//!
//! Within a block a guard's value is linear in the round's number, so it holds in every round if it
//! holds at the end towards which it falls. With resets and transfers where `M·M = M`, the same is
//! true from the second round on. Any other block is unrolled, or refused.

use num_traits::{Signed, ToPrimitive, Zero};

use super::round::{Round, is_natural};
use crate::base::{Comparison, Error, Int, Limit, Linear, Relation, Result, Set, TiVec};
use crate::encode::exponents::Exponents;
use crate::model::machine::Counter;
use crate::model::{BlockId, Machine};
use crate::presburger::{Builder, Formula, Term};

/// A longer value gets a name. Short sums are left in place, where guards can fold into clauses.
const LONGEST_UNNAMED_VALUE: usize = 8;

pub struct Run<'a> {
    machine: &'a Machine,
    /// Lengths of channels that are followed in another way.
    ignored: Set<Counter>,
    pub values: TiVec<Counter, Term>,
    pub constraints: Vec<Formula>,
}

/// A number of rounds.
#[derive(Clone)]
struct Times {
    count: Term,
    some: Formula,
    several: Formula,
}

impl<'a> Run<'a> {
    pub fn new(builder: &mut Builder, machine: &'a Machine, ignored: Set<Counter>) -> Self {
        let is_possible = !machine.initial.iter().any(|range| range.is_empty());
        let declared = machine.initial.iter().map(|range| match range.is_empty() {
            true => Term::number(0),
            false => builder.guess_int("initial", range.naturals()),
        });
        let values = declared.chain(machine.channels.ids().map(|_| Term::number(0))).collect();
        Self { machine, ignored, values, constraints: vec![Formula::constant(is_possible)] }
    }

    pub fn take(
        &mut self,
        builder: &mut Builder,
        round: &Round,
        block: BlockId,
        exponents: &Exponents,
        describe: impl Fn() -> String,
    ) -> Result<()> {
        let Some(unsteady) = round.unsteady_counter() else {
            let count = exponents.count(builder, block);
            let [some, several] = [1, 2].map(|rounds| exponents.at_least(builder, block, rounds));
            self.repeat(builder, round, &Times { count, some, several });
            return builder.check_size();
        };
        let Some(most) = &exponents.ranges()[block].max else {
            return Err(Error::Unsupported(format!(
                "{} cannot repeat without bound: its transfer matrix M has M·M ≠ M, so counter {} is \
                 not linear in the number of rounds; give the block a fixed count, or bound it in `where`",
                describe(),
                self.machine.counters[unsteady]
            )));
        };
        let limit = builder.budget().limits.get(Limit::Unroll);
        let Some(most) = most.to_usize().filter(|&most| most <= limit) else {
            let cause = builder.budget().limits.exceeded(Limit::Unroll);
            return Err(Error::Unsupported(format!(
                "{} has a transfer with M·M ≠ M; {cause}",
                describe()
            )));
        };
        for number in 1..=most {
            let some = exponents.at_least(builder, block, number);
            let count = builder.indicator(some);
            self.repeat(builder, round, &Times { count, some, several: Formula::FALSE });
            builder.check_size()?;
        }
        Ok(())
    }

    fn now(&self, term: &Linear<Counter>) -> Term {
        term.substitute(|counter| self.values[counter].clone())
    }

    /// Unless `times` is at most 1, the round must be steady.
    fn repeat(&mut self, builder: &mut Builder, round: &Round, times: &Times) {
        for guard in &round.guards {
            if guard.term.variables().any(|counter| self.ignored.contains(&counter)) {
                continue;
            }
            if let Some(slope) = round.slope(&guard.term) {
                self.require(builder, guard, &slope, times);
                continue;
            }
            let once = Times { several: Formula::FALSE, ..times.clone() };
            self.require(builder, guard, &Int::zero(), &once);
            let second = Comparison { term: round.after(&guard.term), relation: guard.relation };
            if let Some(slope) =
                round.slope(&second.term).filter(|_| times.several != Formula::FALSE)
            {
                let count = times.count.clone().plus(-1);
                let several = builder.at_least(count.clone(), Term::number(2));
                self.require_if_any(
                    builder,
                    &second,
                    &slope,
                    &Times { count, some: times.several, several },
                );
            }
        }
        if times.some == Formula::TRUE {
            // What a test has just fixed need not be carried along as a sum.
            for (counter, range) in round.guards.iter().filter_map(Comparison::as_range) {
                if let Some(value) = range.fixed() {
                    self.values[counter] = Term::number(value.clone());
                }
            }
        }
        let mut changed = Vec::new();
        for (&counter, update) in round.updates.iter().filter(|(id, _)| !self.ignored.contains(id))
        {
            let old = self.values[counter].clone();
            let new = match update.offset_from(counter) {
                Some(step) => old + times.count.clone() * step,
                None => {
                    let slope = round.slope(update).filter(|_| times.several != Formula::FALSE);
                    let later_rounds = times.count.clone().plus(-1) * &slope.unwrap_or_default();
                    builder.if_else("value", times.some, self.now(update) + later_rounds, old)
                }
            };
            let is_long = new.terms().len() > LONGEST_UNNAMED_VALUE;
            changed.push((counter, if is_long { builder.name_int("value", new) } else { new }));
        }
        changed.into_iter().for_each(|(counter, value)| self.values[counter] = value);
    }

    fn require(
        &mut self,
        builder: &mut Builder,
        guard: &Comparison<Counter>,
        slope: &Int,
        times: &Times,
    ) {
        // For `x -= 1` and its like, the last round's guard also holds after no round at all. It then
        // needs no condition, and the solver's simplex sees it from the start.
        let after_none = guard.term.clone().plus(-slope);
        if guard.relation == Relation::NonNegative && slope.is_negative() && is_natural(&after_none)
        {
            let after_all = self.now(&after_none) + times.count.clone() * slope;
            self.constraints.push(builder.non_negative(after_all));
        } else {
            self.require_if_any(builder, guard, slope, times);
        }
    }

    fn require_if_any(
        &mut self,
        builder: &mut Builder,
        guard: &Comparison<Counter>,
        slope: &Int,
        times: &Times,
    ) {
        let mut term = self.now(&guard.term);
        match guard.relation {
            Relation::Zero if !slope.is_zero() => self.constraints.push(builder.not(times.several)),
            Relation::NonNegative if slope.is_negative() && times.several != Formula::FALSE => {
                term = term + times.count.clone().plus(-1) * slope;
            }
            _ => {}
        }
        let holds = builder.holds(Comparison { term, relation: guard.relation });
        self.constraints.push(builder.implies(times.some, holds));
    }
}
