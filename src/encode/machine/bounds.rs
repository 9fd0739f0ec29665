//! Interval analysis along the pattern: bounds on the exponents that every accepted run obeys.
//!
//! An exponent within {0, 1} becomes a Boolean and a fixed one a number, and with them the counters
//! and guards that depend on them. A channel with few possible contents is found here too.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::contents::{MOST_CONTENTS, Orbit, Queue};
use super::round::Round;
use super::{Rounds, control};
use crate::base::{Budget, Int, Interval, Limit, Linear, Result, Set, Span, TiVec};
use crate::encode::implied::Counts;
use crate::model::Machine;
use crate::model::machine::{Channel, Counter};

/// A larger bound is forgotten: it would help no solver, and doubling would make it long.
const MOST_BITS: u64 = 64;

/// Narrows `counts`, and returns the channels whose possible contents stay few.
pub fn tighten(
    machine: &Machine,
    rounds: &Rounds,
    counts: &mut Counts,
    budget: &Budget,
) -> Result<Set<Channel>> {
    let paths = control::paths(machine, rounds);
    let by_control = |counts: &mut Counts| {
        paths
            .iter_enumerated()
            .for_each(|(id, paths)| control::tighten(machine, id, paths, counts));
    };
    by_control(counts);
    let lengths = machine.channels.ids().map(|_| Interval::exactly(0));
    let mut known = Knowledge {
        values: machine.initial.iter().map(Span::naturals).chain(lengths).collect(),
        contents: machine.channels.ids().map(|_| Some(BTreeSet::from([Queue::new()]))).collect(),
        largest_useful: budget.limits.get(Limit::Unroll).into(),
    };
    for (block, round) in rounds {
        budget.check_time()?;
        let count = &mut counts[*block];
        known.limit(round, count);
        if count.is_empty() {
            break;
        }
        if count.allows_some() {
            known.advance(round, count);
        }
    }
    by_control(counts);
    Ok(machine.channels.ids().filter(|&channel| known.contents[channel].is_some()).collect())
}

/// What holds of every configuration between two blocks.
struct Knowledge {
    values: TiVec<Counter, Interval>,
    contents: TiVec<Channel, Option<BTreeSet<Queue>>>,
    largest_useful: Int,
}

impl Knowledge {
    fn extremes(&self, term: &Linear<Counter>) -> (Option<Int>, Option<Int>) {
        term.extremes(|counter| self.values[counter].clone())
    }

    fn limit(&self, round: &Round, count: &mut Interval) {
        for term in round.guards.iter().flat_map(|guard| guard.inequalities()) {
            let second = round.after(&term);
            for (rounds_before, term) in [(0, term), (1, second)] {
                let Some(high) = self.extremes(&term).1 else { continue };
                let most = match round.slope(&term) {
                    _ if high.is_negative() => Int::zero(),
                    Some(slope) if slope.is_negative() => high.div_floor(&-slope) + 1,
                    _ => continue,
                } + rounds_before;
                if most <= self.largest_useful {
                    count.lower_max(most);
                }
            }
        }
        for (&channel, ops) in &round.channel_ops {
            let Some(queues) = &self.contents[channel] else { continue };
            let limits = queues.iter().map(|queue| Orbit::new(queue, ops).most_rounds());
            if let Some(limits) = limits.collect::<Option<Vec<usize>>>() {
                count.lower_max(limits.into_iter().max().unwrap_or(0));
            }
        }
    }

    fn advance(&mut self, round: &Round, count: &Interval) {
        if !count.allows_zero() {
            for term in round.guards.iter().flat_map(|guard| guard.inequalities()) {
                term.tighten(&mut self.values);
            }
        }
        let range = |(&counter, update)| (counter, self.range_after(round, counter, update, count));
        for (counter, range) in round.updates.iter().map(range).collect::<Vec<_>>() {
            self.values[counter] = range;
        }
        for (&channel, ops) in &round.channel_ops {
            let successors = |queues: BTreeSet<Queue>| {
                let mut next = BTreeSet::new();
                for queue in &queues {
                    next.extend(
                        Orbit::new(queue, ops).after(count)?.map(|(_, queue)| queue.clone()),
                    );
                }
                (next.len() <= MOST_CONTENTS).then_some(next)
            };
            self.contents[channel] = self.contents[channel].take().and_then(successors);
        }
    }

    fn range_after(
        &self,
        round: &Round,
        counter: Counter,
        update: &Linear<Counter>,
        count: &Interval,
    ) -> Interval {
        let several = count.allows_several();
        let Some(slope) = round.slope(update).or_else(|| (!several).then(Int::zero)) else {
            return Interval::naturals();
        };
        // The rounds after the first are one more variable, behind all counters.
        let later = Counter::from(self.values.len());
        let mut rounds = count.clone();
        rounds.raise_min(1);
        let value = update.clone() + Linear::variable(later).plus(-1) * &slope;
        let (low, high) = value.extremes(|id| self.values.get(id).unwrap_or(&rounds).clone());
        let is_short = |bound: &Int| bound.bits() <= MOST_BITS;
        let min = low.filter(is_short).unwrap_or_default().max(Int::zero());
        let range = Interval { min, max: high.filter(is_short) };
        if count.allows_zero() { range.hull(&self.values[counter]) } else { range }
    }
}
