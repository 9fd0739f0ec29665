//! Configurations and blocked steps, in words.

use std::fmt;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::claim::Claim;
use super::configuration::Configuration;
use super::polynomial::Polynomial;
use super::program::OpenStep;
use super::rounds::{repeat_on_channel, repeat_on_stack};
use crate::base::budget::Meter;
use crate::base::{Comparison, Int, Linear, Map, Relation, Result};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Counter, Kind, ProcessId, Stack, StackId, Value,
};
use crate::model::{Logic, Machine, StackOp};

/// With more counters than this, those at 0 are not listed.
const FEW_COUNTERS: usize = 12;
/// A longer text for a hidden variable is left out.
const LONGEST_VALUE: usize = 120;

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

/// All of these take a configuration that has no unknowns.
impl Configuration<'_> {
    pub fn snapshot(&self, meter: &mut Meter) -> Result<Snapshot> {
        let machine = self.variables.machine;
        let states =
            machine.processes.iter().zip(&self.variables.states).map(|(process, &state)| {
                let owner = process.name.as_deref().map(quoted);
                owner.into_iter().chain([quoted(&process.states[state])]).join(".")
            });
        let declared = machine.counters.len() - machine.hidden.len();
        let shown = machine.counters.ids().filter(|&id| !machine.is_hidden(id));
        let listed = shown.filter(|&id| declared <= FEW_COUNTERS || !self.value(id).is_zero());
        let mut counters = listed.map(|counter| self.counter(counter)).collect_vec();
        if counters.len() < declared {
            counters.push(format!("{} counters at 0", declared - counters.len()));
        }
        let channels = machine.channels.ids().map(|channel| self.channel(channel));
        let stacks = machine.stacks.keys().map(|stack| self.stack(stack));
        let parts = [states.format(", ").to_string(), counters.join(", ")];
        let text = parts.into_iter().chain(channels).chain(stacks).filter(|part| !part.is_empty());
        let text = text.format("; ").to_string();
        meter.spend(text.len() / 64 + machine.counters.len() / 256)?;
        Ok(Snapshot(text))
    }

    fn value(&self, counter: Counter) -> &Int {
        &self.variables.values[counter].constant
    }

    fn counter(&self, counter: Counter) -> String {
        let (machine, value) = (self.variables.machine, self.value(counter));
        let name = quoted(&machine.counters[counter]);
        match machine.kinds[counter] {
            Kind::Boolean => format!("{name} = {}", value.is_one()),
            Kind::Natural | Kind::Integer => format!("{name} = {value}"),
        }
    }

    fn channel(&self, channel: Channel) -> String {
        let content = self.storage.channels[channel]
            .describe(|id| quoted(&self.variables.machine.messages[id]));
        format!("{}: {content}", quoted(&self.variables.machine.channels[channel]))
    }

    fn stack(&self, stack: StackId) -> String {
        let content =
            self.storage.stacks[stack].describe(|id| quoted(&self.variables.machine.symbols[id]));
        let order = if content.contains(' ') { " (top first)" } else { "" };
        format!("{}: {content}{order}", self.stack_name(stack))
    }

    fn stack_name(&self, stack: StackId) -> String {
        match &self.variables.machine.stacks[stack] {
            Stack::Declared(name) => format!("stack {}", quoted(name)),
            Stack::Of(process) => format!("the stack of {}", self.process_name(*process)),
        }
    }

    fn process_name(&self, process: ProcessId) -> String {
        self.variables.machine.processes[process]
            .name
            .as_deref()
            .map_or("the process".to_owned(), quoted)
    }

    /// Why the transition cannot fire, or `None` if it can.
    pub fn obstacle(mut self, step: &OpenStep, meter: &mut Meter) -> Result<Option<String>> {
        let machine = self.variables.machine;
        let Some(transition) = machine.transitions.get(&step.label) else {
            return Ok(Some("the machine has no such transition".to_owned()));
        };
        if let Some(edge) =
            transition.edge.filter(|edge| self.variables.states[edge.process] != edge.from)
        {
            let name = |state| quoted(&machine.processes[edge.process].states[state]);
            let (actual, needed) = (name(self.variables.states[edge.process]), name(edge.from));
            let process = self.process_name(edge.process);
            return Ok(Some(format!("{process} is in state {actual}, not in {needed}")));
        }
        let mut given = step.given.iter().map(|amount| Polynomial::number(amount.constant.clone()));
        let mut choose = || given.next().expect("each choice has a value");
        let mut wording = Wording { machine, hidden: Map::default() };
        for (action, forced) in step.actions(transition) {
            let forced = forced.map(|forced| &forced.1);
            let (complaint, once) = (self.complaint(action, &wording), &Int::one());
            wording.note(action);
            let passes = match *action {
                Action::Channel(id, op) => {
                    repeat_on_channel(&mut self.storage.channels[id], &[op], once, meter)?
                }
                Action::Stack(id, op) => {
                    repeat_on_stack(&mut self.storage.stacks[id], &[op], once, meter)?
                }
                _ => self.variables.perform(action, forced, &mut choose, meter)? == Claim::TRUE,
            };
            if !passes {
                return Ok(Some(complaint));
            }
        }
        Ok(None)
    }

    /// What to say if the action blocks here.
    fn complaint(&self, action: &Action, wording: &Wording) -> String {
        let machine = self.variables.machine;
        let read = wording.reads(action).into_iter().map(|id| self.counter(id)).join(", ");
        let values = if read.is_empty() { read } else { format!(" ({read})") };
        match action {
            Action::Assign(counter, Value::Term(term)) => {
                let (name, value) = (quoted(&machine.counters[*counter]), self.variables.now(term));
                let verb = if value.constant.is_negative() { "fall" } else { "rise" };
                format!("{name} would {verb} to {}{values}", value.constant)
            }
            Action::Assign(counter, _) => {
                format!("{} cannot hold that value{values}", quoted(&machine.counters[*counter]))
            }
            Action::Guard(guard) => format!("the guard {} fails{values}", wording.condition(guard)),
            Action::Channel(channel, ChannelOp::Send(message) | ChannelOp::Receive(message)) => {
                let name = |message| quoted(&machine.messages[message]);
                let found = match self.storage.channels[*channel].front() {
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
                let found = match self.storage.stacks[*stack].front() {
                    Some(top) => format!("has {} on top", name(top)),
                    None => "is empty".to_owned(),
                };
                format!("it needs {needed}, but {} {found}", self.stack_name(*stack))
            }
        }
    }
}

/// Says terms and conditions within one step. A hidden variable is said as the value that it has
/// got.
struct Wording<'m> {
    machine: &'m Machine,
    /// Each with the declared variables that its value reads.
    hidden: Map<Counter, (String, Vec<Counter>)>,
}

impl Wording<'_> {
    fn note(&mut self, action: &Action) {
        let Action::Assign(id, value) = action else { return };
        if !self.machine.is_hidden(*id) {
            return;
        }
        let text = match value {
            Value::Term(term) => self.factor(term),
            Value::Any => "any".to_owned(),
            Value::Truth(test) => format!("({})", self.condition(test)),
            Value::Quotient(term, divisor) => format!("{} / {divisor}", self.factor(term)),
            Value::Remainder(term, divisor) => format!("{} % {divisor}", self.factor(term)),
            Value::Conditional(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|term| self.sum(term));
                format!("(if {} then {then} else {otherwise})", self.condition(test))
            }
        };
        let (text, mut read) =
            (if text.len() > LONGEST_VALUE { "..." } else { &text }, self.reads(action));
        read.truncate(FEW_COUNTERS);
        self.hidden.insert(*id, (text.to_owned(), read));
    }

    fn reads(&self, action: &Action) -> Vec<Counter> {
        let declared = |id| self.hidden.get(&id).map_or(vec![id], |it| it.1.clone());
        action.reads().into_iter().flat_map(declared).unique().collect()
    }

    fn name(&self, id: Counter) -> String {
        self.hidden.get(&id).map_or_else(|| quoted(&self.machine.counters[id]), |it| it.0.clone())
    }

    fn condition(&self, condition: &Condition) -> String {
        let part = |part: &Condition| match part {
            Logic::And(parts) | Logic::Or(parts) if parts.len() > 1 => {
                format!("({})", self.condition(part))
            }
            _ => self.condition(part),
        };
        match condition {
            Logic::Atom(atom) => self.atom(atom, "=="),
            Logic::Not(inner) => match &**inner {
                Logic::Atom(
                    atom @ (Atom::Multiple(..)
                    | Atom::Compare(Comparison { relation: Relation::Zero, .. })),
                ) => self.atom(atom, "!="),
                other => format!("not {}", part(other)),
            },
            Logic::And(parts) => {
                parts.iter().map(part).pad_using(1, |_| "true".into()).join(" and ")
            }
            Logic::Or(parts) => {
                parts.iter().map(part).pad_using(1, |_| "false".into()).join(" or ")
            }
        }
    }

    fn atom(&self, atom: &Atom, equals: &str) -> String {
        let Some(term) = atom.term() else { return "...".to_owned() };
        let (mut left, mut right) = term.sides();
        if let Atom::Multiple(_, modulus) = atom {
            let rest = (-&term.constant).mod_floor(modulus);
            let sum = self.factor(&term.clone().plus(-&term.constant));
            return format!("{sum} % {modulus} {equals} {rest}");
        }
        if let [(flag, _)] = *term.terms()
            && self.machine.kinds[flag] == Kind::Boolean
            && Condition::is_set(flag).as_atom() == Some(atom)
        {
            return self.name(flag);
        }
        let mut sign = ">=";
        if left.as_number().is_some() {
            (left, right, sign) = (right, left, "<=");
        }
        if matches!(atom, Atom::Compare(Comparison { relation: Relation::Zero, .. })) {
            sign = equals;
        }
        format!("{} {sign} {}", self.sum(&left), self.sum(&right))
    }

    fn factor(&self, term: &Linear<Counter>) -> String {
        let is_alone = term.variables().any(|id| *term == Linear::variable(id));
        if is_alone { self.sum(term) } else { format!("({})", self.sum(term)) }
    }

    fn sum(&self, term: &Linear<Counter>) -> String {
        let summands = |side: Linear<Counter>| {
            let products = side.terms().iter().map(|(id, factor)| match factor.is_one() {
                true => self.name(*id),
                false if self.hidden.contains_key(id) => format!("{factor}*({})", self.name(*id)),
                false => format!("{factor}*{}", self.name(*id)),
            });
            let constant = (!side.constant.is_zero()).then(|| side.constant.to_string());
            products.chain(constant).collect_vec()
        };
        let (added, taken) = term.sides();
        let added = summands(added).into_iter().pad_using(1, |_| "0".to_owned()).join(" + ");
        [added].into_iter().chain(summands(taken)).join(" - ")
    }
}
