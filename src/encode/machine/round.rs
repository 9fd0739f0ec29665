//! What one round of a block does to a machine, whatever the configuration.

use std::collections::BTreeMap;

use num_traits::{Signed, Zero};

use super::Rounds;
use crate::base::{Budget, Comparison, Int, Limit, Linear, Relation, Result, TiVec};
use crate::model::machine::{Action, Atom, Channel, ChannelOp, Counter, ProcessId, Value};
use crate::model::{BlockId, Letter, Logic, Machine, State};
use crate::reduce::family::Part;

/// The blocks that use one channel, each with its round's operations on it.
pub type ChannelUses<'a> = Vec<(BlockId, &'a [ChannelOp])>;

#[derive(Default)]
pub struct Round {
    pub paths: BTreeMap<ProcessId, (State, State)>,
    /// The map `x ↦ Mx + b`, for the counters that it changes.
    pub updates: BTreeMap<Counter, Linear<Counter>>,
    /// On the values at the start of the round.
    pub guards: Vec<Comparison<Counter>>,
    pub channel_ops: BTreeMap<Channel, Vec<ChannelOp>>,
}

/// A channel's length is one more counter, numbered behind the declared ones.
pub fn length_counter(machine: &Machine, channel: Channel) -> Counter {
    (machine.counters.len() + channel.index()).into()
}

pub fn channel_uses<'a>(machine: &Machine, rounds: &'a Rounds) -> TiVec<Channel, ChannelUses<'a>> {
    let mut uses: TiVec<Channel, ChannelUses> = machine.channels.ids().map(|_| vec![]).collect();
    for (block, round) in rounds {
        round.channel_ops.iter().for_each(|(&channel, ops)| uses[channel].push((*block, ops)));
    }
    uses
}

/// Whether a term is at least 0 for all natural numbers.
pub fn is_natural(term: &Linear<Counter>) -> bool {
    !term.constant.is_negative() && term.terms().iter().all(|(_, factor)| factor.is_positive())
}

impl Round {
    /// `None` if the word can never run. Only the parts that `follows` accepts are looked at.
    pub fn new(
        machine: &Machine,
        word: &[Letter],
        follows: impl Fn(Part) -> bool,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let mut round = Self::default();
        let mut meter = budget.meter(Limit::Script);
        for label in word {
            let Some(transition) = machine.transitions.get(label) else { return Ok(None) };
            if let Some(edge) = transition.edge.filter(|edge| follows(Part::Control(edge.process)))
            {
                let path = round.paths.entry(edge.process).or_insert((edge.from, edge.from));
                if std::mem::replace(&mut path.1, edge.to) != edge.from {
                    return Ok(None);
                }
            }
            for action in &transition.actions {
                match action {
                    Action::Assign(counter, Value::Term(value))
                        if follows(Part::Counter(*counter)) =>
                    {
                        meter.spend(round.assign(*counter, value))?;
                    }
                    Action::Guard(Logic::Atom(Atom::Compare(guard)))
                        if guard.term.variables().all(|c| follows(Part::Counter(c))) =>
                    {
                        round.guards.push(guard.substitute(|counter| round.value(counter)));
                    }
                    Action::Channel(channel, op) if follows(Part::Channel(*channel)) => {
                        let length = length_counter(machine, *channel);
                        let change = if op.sent().is_some() { 1 } else { -1 };
                        round.assign(length, &Linear::variable(length).plus(change));
                        round.channel_ops.entry(*channel).or_default().push(*op);
                    }
                    _ => {}
                }
            }
        }
        round
            .updates
            .retain(|&counter, value| !value.offset_from(counter).is_some_and(Int::is_zero));
        round.keep_strongest_guards();
        Ok(Some(round))
    }

    /// Returns the size of the new value.
    fn assign(&mut self, counter: Counter, value: &Linear<Counter>) -> usize {
        let value = self.after(value);
        let bits: u64 = value.terms().iter().map(|(_, factor)| 64 + factor.bits()).sum();
        let size = usize::try_from((bits + value.constant.bits()) / 64).unwrap_or(usize::MAX);
        self.guards.push(Comparison::non_negative(value.clone()));
        self.updates.insert(counter, value);
        size
    }

    fn keep_strongest_guards(&mut self) {
        let is_bound = |guard: &Comparison<Counter>| guard.relation == Relation::NonNegative;
        self.guards.retain(|guard| !(is_bound(guard) && is_natural(&guard.term)));
        self.guards.sort_by(|a, b| (a.relation, &a.term).cmp(&(b.relation, &b.term)));
        self.guards.dedup_by(|weaker, kept| {
            weaker == kept
                || is_bound(weaker) && is_bound(kept) && weaker.term.terms() == kept.term.terms()
        });
    }

    fn value(&self, counter: Counter) -> Linear<Counter> {
        self.updates.get(&counter).cloned().unwrap_or_else(|| Linear::variable(counter))
    }

    /// A term's value after one round, over the values before it.
    pub fn after(&self, term: &Linear<Counter>) -> Linear<Counter> {
        term.substitute(|counter| self.value(counter))
    }

    /// By how much a term changes in each round, if that is the same in all configurations.
    pub fn slope(&self, term: &Linear<Counter>) -> Option<Int> {
        (self.after(term) - term.clone()).as_number().cloned()
    }

    /// A counter that shows `M·M ≠ M`. Without one, every term has a slope from the second round on.
    pub fn unsteady_counter(&self) -> Option<Counter> {
        self.updates.iter().find(|(_, value)| self.slope(value).is_none()).map(|(id, _)| *id)
    }
}
