//! Counters, as linear terms over the open initial values.
//!
//! A round of a loop is an affine map. Once two strides of rounds in a row have changed the
//! counters by the same amount, all later strides do. Each guard is then linear in the stride's
//! number, so it is enough to run the last stride as well.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_traits::{One, ToPrimitive};

use super::omega;
use crate::base::budget::Meter;
use crate::base::{Comparison, Int, Interval, Linear, Result, TiVec};
use crate::model::Logic;
use crate::model::machine::{Action, Atom, Counter, Value};

/// Loops that permute counters with a longer period are run round by round.
const LONGEST_STRIDE: usize = 32;

pub type Values = TiVec<Counter, Int>;

#[derive(Clone, Debug)]
pub struct Counters {
    values: TiVec<Counter, Linear<Counter>>,
    /// With `demands`, what the run so far asks of the initial values.
    ranges: TiVec<Counter, Interval>,
    demands: BTreeSet<Comparison<Counter>>,
}

impl Counters {
    pub fn new(ranges: TiVec<Counter, Interval>) -> Self {
        let value = |(counter, range): (Counter, &Interval)| match range.fixed() {
            Some(value) => Linear::number(value.clone()),
            None => Linear::variable(counter),
        };
        let values = ranges.iter_enumerated().map(value).collect();
        Self { values, ranges, demands: BTreeSet::new() }
    }

    /// The value of a counter, in a run whose initial values are all fixed.
    pub fn value(&self, counter: Counter) -> &Int {
        &self.values[counter].constant
    }

    /// False if the comparison is seen to fail. Only [`Self::initial_values`] sees all.
    fn demand(&mut self, comparison: Comparison<Counter>) -> bool {
        if let Some(value) = comparison.term.as_number() {
            return comparison.relation.holds(value);
        }
        if let Some((counter, range)) = comparison.as_range() {
            self.ranges[counter].intersect(&range);
            return !self.ranges[counter].is_empty();
        }
        self.demands.insert(comparison);
        true
    }

    fn now(&self, term: &Linear<Counter>) -> Linear<Counter> {
        term.substitute(|counter| self.values[counter].clone())
    }

    /// Whether the guard is false whatever the initial values.
    pub fn refutes(&self, guard: &Comparison<Counter>) -> bool {
        self.now(&guard.term).as_number().is_some_and(|value| !guard.relation.holds(value))
    }

    pub fn pass(&mut self, guard: &Comparison<Counter>) -> bool {
        self.demand(Comparison { term: self.now(&guard.term), relation: guard.relation })
    }

    fn run(&mut self, actions: &[&Action], rounds: usize, meter: &mut Meter) -> Result<bool> {
        for action in std::iter::repeat_n(actions, rounds).flatten() {
            meter.spend(1)?;
            let passed = match action {
                Action::Guard(Logic::Atom(Atom::Compare(guard))) => self.pass(guard),
                Action::Assign(counter, Value::Term(term)) => {
                    let value = self.now(term);
                    let numbers = value.terms().iter().map(|term| &term.1);
                    let bits: u64 = numbers.chain([&value.constant]).map(Int::bits).sum();
                    meter.spend(value.terms().len() / 4 + (bits / 4096) as usize)?;
                    self.values[*counter] = value.clone();
                    self.demand(Comparison::non_negative(value))
                }
                Action::Channel(..) | Action::Stack(..) => true,
                Action::Guard(_) | Action::Assign(..) => unreachable!("the machine is basic"),
            };
            if !passed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Runs `count` rounds. If they block, the counters are left spoilt.
    pub fn repeat(&mut self, actions: &[&Action], count: &Int, meter: &mut Meter) -> Result<bool> {
        if count.is_one() {
            return self.run(actions, 1, meter);
        }
        let assigned = actions.iter().filter_map(|action| match action {
            Action::Assign(counter, _) => Some(*counter),
            _ => None,
        });
        let assigned: Vec<Counter> = assigned.unique().collect();
        let mut left = count.clone();
        // Short strides get more than one try: a chain of transfers takes some rounds to settle.
        for stride in [1, 1].into_iter().chain(1..=LONGEST_STRIDE) {
            if left < Int::from(3 * stride) {
                break;
            }
            let mut changes = [Vec::new(), Vec::new()];
            for change in &mut changes {
                let before = assigned.iter().map(|&id| self.values[id].clone()).collect_vec();
                if !self.run(actions, stride, meter)? {
                    return Ok(false);
                }
                let after = assigned.iter().map(|&id| self.values[id].clone());
                change.extend(after.zip(before).map(|(after, before)| after - before));
            }
            left -= 2 * stride;
            if changes[0] == changes[1] {
                let skipped: Int = &left / stride - 1;
                for (&id, change) in assigned.iter().zip(&changes[0]) {
                    self.values[id] = self.values[id].clone() + change.clone() * &skipped;
                }
                left -= skipped * stride;
                break;
            }
        }
        let left = left.to_usize().unwrap_or(usize::MAX);
        meter.foresee(left.saturating_mul(actions.len()))?;
        self.run(actions, left, meter)
    }

    /// Initial values that meet all demands, if there are any.
    pub fn initial_values(&self, meter: &mut Meter) -> Result<Option<Values>> {
        if self.ranges.iter().any(Interval::is_empty) {
            return Ok(None);
        }
        let mut values: Values = self.ranges.iter().map(|range| range.min.clone()).collect();
        let holds = |demand: &Comparison<Counter>| {
            demand.relation.holds(&demand.term.evaluate(|counter| values[counter].clone()))
        };
        if self.demands.iter().all(holds) {
            return Ok(Some(values));
        }
        let mut system = self.demands.iter().cloned().collect_vec();
        for counter in self.demands.iter().flat_map(|demand| demand.term.variables()).unique() {
            let (Interval { min, max }, value) = (&self.ranges[counter], Linear::variable(counter));
            system.push(Comparison::non_negative(value.clone().plus(-min)));
            system.extend(max.clone().map(|max| Comparison::non_negative((-value).plus(max))));
        }
        Ok(omega::solve(system, meter)?.map(|solution| {
            for counter in self.demands.iter().flat_map(|demand| demand.term.variables()) {
                values[counter] = solution.get(&counter).cloned().unwrap_or_default();
            }
            values
        }))
    }
}
