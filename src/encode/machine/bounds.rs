//! Interval analysis along the pattern: bounds on the exponents that every accepted run obeys.
//!
//! An exponent within {0, 1} becomes a Boolean and a fixed one a number, and with them the counters
//! and guards that depend on them. A channel with few possible contents is found here too.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::contents::{MOST_CONTENTS, Orbit, Queue};
use super::control;
use super::layout::Layout;
use super::round::{Round, Rounds};
use crate::base::{Budget, Int, Interval, Limit, Linear, Result, Set, Span, TiVec};
use crate::encode::implied::Counts;
use crate::model::machine::{Channel, Condition, Counter};
use crate::system::rule::Rule;

/// A larger bound is forgotten: it would help no solver, and doubling would make it long.
const MOST_BITS: u64 = 64;

/// Narrows `counts`, and returns the channels whose possible contents stay few.
pub fn tighten(
    layout: &Layout,
    rounds: &Rounds,
    counts: &mut Counts,
    budget: &Budget,
) -> Result<Set<Channel>> {
    let machine = layout.machine;
    let courses = control::courses(machine, rounds);
    let by_control = |counts: &mut Counts| courses.iter().for_each(|course| course.tighten(counts));
    by_control(counts);
    let lengths = machine.channels.ids().map(|_| Span::exactly(0));
    let slots = layout.slots().map(|(id, _)| layout.spans[id].clone());
    let mut known = Knowledge {
        values: machine.initial.iter().cloned().chain(lengths).chain(slots).collect(),
        locals: Vec::new(),
        contents: machine.channels.ids().map(|_| Some(BTreeSet::from([Queue::new()]))).collect(),
        largest_useful: budget.limits.get(Limit::Unroll).into(),
    };
    for (block, round) in rounds {
        budget.check_time()?;
        let count = &mut counts[*block];
        known.locals = round.rule.locals().map(|(_, local)| local.span.clone()).collect();
        for (id, range) in round.rule.ranges().filter(|it| round.rule.local(it.0).is_some()) {
            known.locals[id.index() - known.values.len()].intersect(&range);
        }
        layout.slots().for_each(|(id, _)| known.values[id] = layout.spans[id].clone());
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

fn inequalities(rule: &Rule) -> impl Iterator<Item = Linear<Counter>> {
    rule.guards.iter().filter_map(Condition::as_comparison).flat_map(|guard| guard.inequalities())
}

/// What holds of every configuration between two blocks.
struct Knowledge {
    values: TiVec<Counter, Span>,
    /// Those of the block at hand.
    locals: Vec<Span>,
    contents: TiVec<Channel, Option<BTreeSet<Queue>>>,
    largest_useful: Int,
}

impl Knowledge {
    fn range(&self, id: Counter) -> Span {
        self.values.get(id).unwrap_or_else(|| &self.locals[id.index() - self.values.len()]).clone()
    }

    fn limit(&self, round: &Round, count: &mut Interval) {
        let step = &round.rule;
        let mut others = step.guards.iter().filter(|guard| guard.as_comparison().is_none());
        if others.any(|guard| guard.folded(&|id| self.range(id)) == Condition::FALSE) {
            count.lower_max(0);
        }
        for term in inequalities(step) {
            // The locals of two rounds must not be taken for the same.
            let second =
                (!term.variables().any(|id| step.local(id).is_some())).then(|| step.after(&term));
            for (rounds_before, term) in [term].into_iter().chain(second).enumerate() {
                let Some(high) = term.span(|id| self.range(id)).max else { continue };
                let most = match step.slope(&term) {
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
        let step = &round.rule;
        if !count.allows_zero() {
            for term in inequalities(step) {
                let limits: Vec<_> = term.limits(|id| self.range(id)).collect();
                for (id, limit) in limits.into_iter().filter(|(id, _)| step.local(*id).is_none()) {
                    self.values[id].intersect(&limit);
                }
            }
        }
        let range = |(&counter, update)| (counter, self.range_after(step, counter, update, count));
        for (counter, range) in step.updates.iter().map(range).collect::<Vec<_>>() {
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
        step: &Rule,
        counter: Counter,
        update: &Linear<Counter>,
        count: &Interval,
    ) -> Span {
        let (mut range, several) = (step.values(counter), count.allows_several());
        let Some(slope) = step.slope(update).or_else(|| (!several).then(Int::zero)) else {
            return range;
        };
        let mut rounds = count.clone();
        rounds.raise_min(1);
        // `None` stands for the number of rounds.
        let first = update.substitute(|id| Linear::variable(Some(id)));
        let value = first + Linear::variable(None).plus(-1) * &slope;
        let Span { min, max } =
            value.span(|id| id.map_or_else(|| rounds.clone().into(), |id| self.range(id)));
        let is_short = |bound: &Int| bound.bits() <= MOST_BITS;
        range.intersect(&Span { min: min.filter(is_short), max: max.filter(is_short) });
        if count.allows_zero() { range.hull(&self.values[counter]) } else { range }
    }
}
