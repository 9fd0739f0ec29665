//! A machine's configuration, and whole blocks run on it.
//!
//! The word fixes the run, so processes, channels, stacks and counters never consult each other,
//! and each can take all rounds of a block by itself.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Signed};

use super::counters::{Counters, Values};
use super::rope::Rope;
use super::storage::{repeat_on_channel, repeat_on_stack};
use crate::base::budget::Meter;
use crate::base::{Int, Result, Span, TiVec};
use crate::model::machine::{Action, Atom, Channel, Counter, Message, ProcessId, StackId, Target};
use crate::model::{Letter, Machine, Power, State, Symbol};

/// A method that returns false leaves the configuration spoilt.
#[derive(Clone)]
pub struct Configuration<'m> {
    pub machine: &'m Machine,
    pub states: TiVec<ProcessId, State>,
    pub counters: Counters,
    pub channels: TiVec<Channel, Rope<Message>>,
    pub stacks: TiVec<StackId, Rope<Symbol>>,
}

impl<'m> Configuration<'m> {
    pub fn new(machine: &'m Machine, initial: TiVec<Counter, Span>) -> Self {
        Self {
            machine,
            states: machine.processes.iter().map(|process| process.start).collect(),
            counters: Counters::new(initial.iter().map(Span::naturals).collect()),
            channels: machine.channels.ids().map(|_| Rope::new()).collect(),
            stacks: machine.stacks.iter().map(|_| Rope::new()).collect(),
        }
    }

    pub fn run(&mut self, word: &[Power], meter: &mut Meter) -> Result<bool> {
        for power in word {
            if !self.repeat(&power.word, &power.count, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn repeat(&mut self, word: &[Letter], count: &Int, meter: &mut Meter) -> Result<bool> {
        if !count.is_positive() {
            return Ok(true);
        }
        meter.spend(word.len())?;
        let mut actions = Vec::new();
        let mut entered = BTreeMap::new();
        for label in word {
            let Some(transition) = self.machine.transitions.get(label) else { return Ok(false) };
            if let Some(edge) = transition.edge {
                entered.entry(edge.process).or_insert(edge.from);
                if std::mem::replace(&mut self.states[edge.process], edge.to) != edge.from {
                    return Ok(false);
                }
            }
            meter.spend(transition.actions.len() / 8)?;
            actions.extend(&transition.actions);
        }
        let is_cycle = entered.iter().all(|(&process, &state)| self.states[process] == state);
        Ok((is_cycle || count.is_one()) && self.perform(&actions, count, meter)?)
    }

    pub fn perform(&mut self, actions: &[&Action], count: &Int, meter: &mut Meter) -> Result<bool> {
        let mut on_channels: BTreeMap<Channel, Vec<_>> = BTreeMap::new();
        let mut on_stacks: BTreeMap<StackId, Vec<_>> = BTreeMap::new();
        let mut on_counters = Vec::new();
        for &action in actions {
            match action {
                Action::Channel(channel, op) => on_channels.entry(*channel).or_default().push(*op),
                Action::Stack(stack, op) => on_stacks.entry(*stack).or_default().push(*op),
                Action::Assign(..) | Action::Guard(_) => on_counters.push(action),
            }
        }
        for (channel, ops) in on_channels {
            if !repeat_on_channel(&mut self.channels[channel], &ops, count, meter)? {
                return Ok(false);
            }
        }
        for (stack, ops) in on_stacks {
            if !repeat_on_stack(&mut self.stacks[stack], &ops, count, meter)? {
                return Ok(false);
            }
        }
        self.counters.repeat(&on_counters, count, meter)
    }

    /// A `reach` line that can hold, a named one if possible, and initial values that lead to it.
    pub fn goal(&self, meter: &mut Meter) -> Result<Option<(usize, Values)>> {
        let goals = self.machine.goals().iter().enumerate();
        for (index, goal) in goals.sorted_by_key(|(_, goal)| goal.name.is_none()) {
            if let Some(values) = self.meet(goal, meter)? {
                return Ok(Some((index, values)));
            }
        }
        Ok(None)
    }

    fn meet(&self, goal: &Target, meter: &mut Meter) -> Result<Option<Values>> {
        let atoms = goal.condition.atoms();
        let possible = |atom: &&Atom| match atom {
            Atom::In(process, states) => states.contains(&self.states[*process]),
            Atom::Compare(guard) => !self.counters.refutes(guard),
            Atom::Channel(channel, _, content) => content.admits(self.channels[*channel].front()),
            Atom::Stack(stack, _, content) => content.admits(self.stacks[*stack].front()),
            Atom::Multiple(..) | Atom::Deadlock => unreachable!("the machine is basic"),
        };
        if !atoms.iter().all(possible) {
            return Ok(None);
        }
        meter.spend(self.machine.counters.len() / 16)?;
        let mut counters = self.counters.clone();
        let passes = atoms.iter().all(|condition| match condition {
            Atom::Compare(guard) => counters.pass(guard),
            _ => true,
        });
        if passes { counters.initial_values(meter) } else { Ok(None) }
    }
}
