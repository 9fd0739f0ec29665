//! The meaning of machines, one step at a time and as plainly as possible.

use std::collections::VecDeque;
use std::mem::replace;

use itertools::Itertools;
use num_integer::Integer;

use crate::base::{Int, Linear, Span, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Counter, Edge, Message, ProcessId, StackId, Value,
};
use crate::model::{Letter, Machine, StackOp, State, Symbol};

/// `any` chooses among the values of its kind that are at most this far from 0.
pub const WINDOW: i32 = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Concrete {
    pub states: TiVec<ProcessId, State>,
    pub counters: TiVec<Counter, Int>,
    pub channels: TiVec<Channel, VecDeque<Message>>,
    pub stacks: TiVec<StackId, Vec<Symbol>>,
}

impl Concrete {
    /// The initial configurations whose open values lie within `slack` of their least, or else of
    /// their greatest, or else of 0.
    pub fn initial(machine: &Machine, slack: u32) -> Vec<Self> {
        let choices = machine.initial.iter().map(|range| {
            let Span { min, max } = range;
            let middle = min.as_ref().or(max.as_ref()).cloned().unwrap_or_default();
            let near = (-i64::from(slack)..=slack.into()).map(|extra| &middle + extra);
            near.filter(|value| range.contains(value)).collect_vec()
        });
        let configuration = |counters: Vec<Int>| Self {
            states: machine.processes.iter().map(|process| process.start).collect(),
            counters: counters.into(),
            channels: machine.channels.ids().map(|_| VecDeque::new()).collect(),
            stacks: machine.stacks.iter().map(|_| Vec::new()).collect(),
        };
        choices.multi_cartesian_product().map(configuration).collect()
    }

    fn value(&self, term: &Linear<Counter>) -> Int {
        term.evaluate(|counter| self.counters[counter].clone())
    }

    /// All that the transition can lead to, with the choices of the window.
    pub fn successors(&self, machine: &Machine, label: Letter) -> Vec<Self> {
        let Some(transition) = machine.transitions.get(&label) else { return Vec::new() };
        if transition.edge.is_some_and(|edge| self.states[edge.process] != edge.from) {
            return Vec::new();
        }
        let mut all = vec![self.clone()];
        if let Some(edge) = transition.edge {
            all[0].states[edge.process] = edge.to;
        }
        for action in &transition.actions {
            if let Action::Assign(counter, Value::Any) = *action {
                let choose = |(mut next, value): (Self, i32)| {
                    next.counters[counter] = value.into();
                    next
                };
                let chosen = all.into_iter().cartesian_product(-WINDOW..=WINDOW).map(choose);
                all = chosen.unique().collect();
            }
            all.retain_mut(|next| next.perform(machine, action));
        }
        all
    }

    /// All that the word can lead to, with the choices of the window.
    pub fn runs(&self, machine: &Machine, word: &[Letter]) -> Vec<Self> {
        word.iter().fold(vec![self.clone()], |all, &label| {
            all.iter().flat_map(|now| now.successors(machine, label)).unique().collect()
        })
    }

    /// Takes a transition that has no choice in place. If it blocks, nothing of use is left.
    pub fn advance(&mut self, machine: &Machine, label: Letter) -> bool {
        machine.transitions.get(&label).is_some_and(|transition| {
            let moves = |edge: Edge| replace(&mut self.states[edge.process], edge.to) == edge.from;
            transition.edge.is_none_or(moves)
                && transition.actions.iter().all(|action| self.perform(machine, action))
        })
    }

    /// For a transition that has no choice.
    pub fn step(&self, machine: &Machine, label: Letter) -> Option<Self> {
        self.successors(machine, label).into_iter().at_most_one().expect("there is no choice")
    }

    /// For a word that has no choice.
    pub fn run(&self, machine: &Machine, word: &[Letter]) -> Option<Self> {
        word.iter().try_fold(self.clone(), |now, &label| now.step(machine, label))
    }

    /// An `any` keeps the value that the variable has.
    pub fn perform(&mut self, machine: &Machine, action: &Action) -> bool {
        match *action {
            Action::Assign(counter, ref value) => {
                self.counters[counter] = match value {
                    Value::Term(term) => self.value(term),
                    Value::Truth(truth) => u8::from(self.meets(machine, truth)).into(),
                    Value::Any => self.counters[counter].clone(),
                    Value::Quotient(term, divisor) => self.value(term).div_floor(divisor),
                    Value::Remainder(term, divisor) => self.value(term).mod_floor(divisor),
                    Value::Conditional(test, then, otherwise) => {
                        self.value(if self.meets(machine, test) { then } else { otherwise })
                    }
                };
                machine.kinds[counter].values().contains(&self.counters[counter])
            }
            Action::Guard(ref guard) => self.meets(machine, guard),
            Action::Channel(channel, ChannelOp::Send(message)) => {
                self.channels[channel].push_back(message);
                true
            }
            Action::Channel(channel, ChannelOp::Receive(message)) => {
                self.channels[channel].pop_front() == Some(message)
            }
            Action::Stack(stack, StackOp::Push(symbol)) => {
                self.stacks[stack].push(symbol);
                true
            }
            Action::Stack(stack, StackOp::Pop(symbol)) => self.stacks[stack].pop() == Some(symbol),
            Action::Stack(stack, StackOp::Top(symbol)) => {
                self.stacks[stack].last() == Some(&symbol)
            }
            Action::Stack(stack, StackOp::Empty) => self.stacks[stack].is_empty(),
        }
    }

    pub fn meets(&self, machine: &Machine, condition: &Condition) -> bool {
        condition.evaluate(&|atom| Some(self.has(machine, atom))) == Some(true)
    }

    fn has(&self, machine: &Machine, atom: &Atom) -> bool {
        match atom {
            Atom::Compare(guard) => guard.relation.holds(&self.value(&guard.term)),
            Atom::Multiple(term, modulus) => self.value(term).is_multiple_of(modulus),
            Atom::In(process, states) => states.contains(&self.states[*process]),
            Atom::Channel(id, depth, content) => {
                content.admits(self.channels[*id].get(*depth).copied())
            }
            Atom::Stack(id, depth, content) => {
                content.admits(self.stacks[*id].iter().rev().nth(*depth).copied())
            }
            Atom::Deadlock => {
                machine.transitions.keys().all(|&label| self.successors(machine, label).is_empty())
            }
        }
    }

    pub fn is_goal(&self, machine: &Machine) -> bool {
        machine.goals().iter().any(|goal| self.meets(machine, &goal.condition))
    }
}
