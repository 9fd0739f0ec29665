//! Configurations and blocked steps, in words.

use std::fmt;

use itertools::Itertools;
use num_traits::{One, Zero};

use super::configuration::Configuration;
use crate::base::budget::Meter;
use crate::base::{Int, Linear, Relation, Result};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Counter, ProcessId, Stack, StackId, Value,
};
use crate::model::{Letter, Logic, StackOp};

/// With more counters than this, those at 0 are not listed.
const FEW_COUNTERS: usize = 12;

/// A configuration on one line: states; counters; channels; stacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot(String);

impl fmt::Display for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

pub fn quoted(name: &str) -> String {
    let plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
    if plain { name.to_owned() } else { format!("{name:?}") }
}

/// All of these take a configuration whose initial values are fixed.
impl Configuration<'_> {
    pub fn snapshot(&self, meter: &mut Meter) -> Result<Snapshot> {
        let machine = self.machine;
        let states = machine.processes.iter().zip(&self.states).map(|(process, &state)| {
            let owner = process.name.as_deref().map(quoted);
            owner.into_iter().chain([quoted(&process.states[state])]).join(".")
        });
        let few = machine.counters.len() <= FEW_COUNTERS;
        let listed = machine.counters.ids().filter(|&id| few || !self.counters.value(id).is_zero());
        let mut counters = listed.map(|counter| self.counter(counter)).collect_vec();
        if counters.len() < machine.counters.len() {
            counters.push(format!("{} counters at 0", machine.counters.len() - counters.len()));
        }
        let channels = machine.channels.ids().map(|channel| self.channel(channel));
        let stacks = machine.stacks.keys().map(|stack| self.stack(stack));
        let parts = [states.format(", ").to_string(), counters.join(", ")];
        let text = parts.into_iter().chain(channels).chain(stacks).filter(|part| !part.is_empty());
        let text = text.format("; ").to_string();
        meter.spend(text.len() / 64 + machine.counters.len() / 256)?;
        Ok(Snapshot(text))
    }

    fn counter(&self, counter: Counter) -> String {
        format!("{} = {}", quoted(&self.machine.counters[counter]), self.counters.value(counter))
    }

    fn channel(&self, channel: Channel) -> String {
        let content = self.channels[channel].describe(|id| quoted(&self.machine.messages[id]));
        format!("{}: {content}", quoted(&self.machine.channels[channel]))
    }

    fn stack(&self, stack: StackId) -> String {
        let content = self.stacks[stack].describe(|id| quoted(&self.machine.symbols[id]));
        let order = if content.contains(' ') { " (top first)" } else { "" };
        format!("{}: {content}{order}", self.stack_name(stack))
    }

    fn stack_name(&self, stack: StackId) -> String {
        match &self.machine.stacks[stack] {
            Stack::Declared(name) => format!("stack {}", quoted(name)),
            Stack::Of(process) => format!("the stack of {}", self.process_name(*process)),
        }
    }

    fn process_name(&self, process: ProcessId) -> String {
        self.machine.processes[process].name.as_deref().map_or("the process".to_owned(), quoted)
    }

    /// Why the transition cannot fire, or `None` if it can.
    pub fn obstacle(mut self, label: Letter, meter: &mut Meter) -> Result<Option<String>> {
        let machine = self.machine;
        let Some(transition) = machine.transitions.get(&label) else {
            return Ok(Some("the machine has no such transition".to_owned()));
        };
        if let Some(edge) = transition.edge.filter(|edge| self.states[edge.process] != edge.from) {
            let name = |state| quoted(&machine.processes[edge.process].states[state]);
            let (actual, needed) = (name(self.states[edge.process]), name(edge.from));
            let process = self.process_name(edge.process);
            return Ok(Some(format!("{process} is in state {actual}, not in {needed}")));
        }
        for action in &transition.actions {
            let complaint = self.complaint(action);
            if !self.perform(&[action], &Int::one(), meter)? {
                return Ok(Some(complaint));
            }
        }
        Ok(None)
    }

    /// What to say if the action blocks here.
    fn complaint(&self, action: &Action) -> String {
        let machine = self.machine;
        let values = |term: &Linear<Counter>| match term.as_number() {
            Some(_) => String::new(),
            None => format!(" ({})", term.variables().map(|id| self.counter(id)).join(", ")),
        };
        match action {
            Action::Assign(counter, Value::Term(term)) => {
                let value = term.evaluate(|id| self.counters.value(id).clone());
                let name = quoted(&machine.counters[*counter]);
                format!("{name} would fall to {value}{}", values(term))
            }
            Action::Guard(Logic::Atom(Atom::Compare(guard))) => {
                let (mut left, mut right) = guard.term.sides();
                let mut sign = ">=";
                if left.as_number().is_some() {
                    (left, right, sign) = (right, left, "<=");
                }
                let sign = if guard.relation == Relation::Zero { "==" } else { sign };
                let (left, right) = (self.sum(&left), self.sum(&right));
                format!("the guard {left} {sign} {right} fails{}", values(&guard.term))
            }
            Action::Guard(_) | Action::Assign(..) => unreachable!("the machine is basic"),
            Action::Channel(channel, ChannelOp::Send(message) | ChannelOp::Receive(message)) => {
                let name = |message| quoted(&machine.messages[message]);
                let found = match self.channels[*channel].front() {
                    Some(oldest) => format!("starts with {}", name(oldest)),
                    None => "is empty".to_owned(),
                };
                let channel = quoted(&machine.channels[*channel]);
                format!("it receives {}, but channel {channel} {found}", name(*message))
            }
            Action::Stack(stack, op) => {
                let name = |symbol| quoted(&machine.symbols[symbol]);
                let needed = match *op {
                    StackOp::Empty => "an empty stack".to_owned(),
                    StackOp::Push(top) | StackOp::Pop(top) | StackOp::Top(top) => name(top),
                };
                let found = match self.stacks[*stack].front() {
                    Some(top) => format!("has {} on top", name(top)),
                    None => "is empty".to_owned(),
                };
                format!("it needs {needed}, but {} {found}", self.stack_name(*stack))
            }
        }
    }

    fn sum(&self, term: &Linear<Counter>) -> String {
        let products = term.terms().iter().map(|(counter, factor)| {
            let name = quoted(&self.machine.counters[*counter]);
            if factor.is_one() { name } else { format!("{factor}*{name}") }
        });
        let shown = term.as_number().is_some() || !term.constant.is_zero();
        products.chain(shown.then(|| term.constant.to_string())).join(" + ")
    }
}
