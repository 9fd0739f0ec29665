//! Prints a `machine`.

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive, Zero};

use super::layout::{column_width, wrapped};
use super::spelling::Spelling;
use super::term::{ALWAYS, NEVER, stack_op};
use crate::base::{Names, Set, Span};
use crate::model::machine::{
    Action, Atom, ChannelOp, Condition, Counter, Kind, ProcessId, Target, Transition, Value,
};
use crate::model::{Letter, Machine, State};
use crate::syntax::names::{name, on_stack, plain};

pub fn action(machine: &Machine, action: &Action) -> String {
    Spelling::as_named(machine).action(action)
}

pub fn condition(machine: &Machine, condition: &Condition) -> String {
    Spelling::as_named(machine).condition(condition)
}

pub fn declarations(machine: &Machine) -> String {
    Spelling::as_named(machine).declarations()
}

pub fn machine(title: &str, machine: &Machine, letters: &Names<Letter>) -> String {
    let printer = Spelling::for_parsing(machine);
    let (declarations, targets) = (printer.declarations(), printer.targets());
    let transitions = printer.transitions(letters);
    format!("machine {} {{\n{declarations}{transitions}{targets}}}\n", name(title))
}

impl Spelling<'_> {
    fn declarations(&self) -> String {
        let machine = self.machine;
        let variable = |id: Counter| {
            let name = self.variable(id);
            match (machine.kinds[id], &machine.initial[id]) {
                (_, initial) if initial.fixed().is_some_and(Zero::is_zero) => name,
                (Kind::Boolean, initial) if initial.fixed().is_some() => format!("{name} = true"),
                (Kind::Boolean, _) | (_, Span { min: None, max: None }) => format!("{name} = any"),
                (_, Span { min: Some(min), max: None }) => format!("{name} >= {min}"),
                (_, Span { min: None, max: Some(max) }) => format!("{name} <= {max}"),
                (_, Span { min: Some(min), max: Some(max) }) if min < max => {
                    format!("{name} in [{min}, {max}]")
                }
                (_, Span { min: Some(min), .. }) => format!("{name} = {min}"),
            }
        };
        let variables = |kind: Kind| {
            machine
                .counters
                .ids()
                .filter(|&id| machine.kinds[id] == kind)
                .map(variable)
                .collect_vec()
        };
        let lists = [
            ("counter", variables(Kind::Natural)),
            ("int", variables(Kind::Integer)),
            ("bool", variables(Kind::Boolean)),
            ("channel", machine.channels.values().map(|channel| plain(channel)).collect()),
            (
                "stack",
                machine.stacks.keys().filter_map(|id| self.stack(id).map(on_stack)).collect(),
            ),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        lists.map(|(keyword, names)| wrapped(format!("  {keyword} "), names, ",", 4)).collect()
    }

    fn transitions(&self, letters: &Names<Letter>) -> String {
        let mut groups = vec![Vec::new(); self.machine.processes.len()];
        let mut free = Vec::new();
        for (label, transition) in &self.machine.transitions {
            let group = transition.edge.map_or(&mut free, |edge| &mut groups[edge.process.index()]);
            group.push((format!("{}:", name(&letters[*label])), transition));
        }
        let mut text = String::new();
        for ((id, process), group) in self.machine.processes.iter_enumerated().zip(&groups) {
            let start = plain(self.state(id, process.start));
            text += &match self.process(id).map(plain) {
                Some(name) => {
                    format!(
                        "  process {name} {{\n    start {start}\n{}  }}\n",
                        self.lines(group, 4)
                    )
                }
                None => format!("  start {start}\n{}", self.lines(group, 2)),
            };
        }
        text + &self.lines(&free, 2)
    }

    fn lines(&self, group: &[(String, &Transition)], indent: usize) -> String {
        let edges = group.iter().filter_map(|(_, transition)| transition.edge);
        let states =
            edges.flat_map(|edge| [edge.from, edge.to].map(|s| plain(self.state(edge.process, s))));
        let states = states.collect_vec();
        let (labels, width) =
            (column_width(group.iter().map(|line| &line.0)), column_width(&states));
        let mut edges = states.iter().tuples();
        let line = |(label, transition): &(String, &Transition)| {
            let edge = edges.next().map(|(from, to)| format!("{from:width$} -> {to:width$}  "));
            let start = format!("{:indent$}{label:labels$} {}", "", edge.unwrap_or_default());
            wrapped(start, transition.actions.iter().map(|each| self.action(each)), ",", indent + 4)
        };
        group.iter().map(line).collect()
    }

    fn action(&self, action: &Action) -> String {
        let machine = self.machine;
        match action {
            Action::Assign(id, value) => self.assignment(*id, value),
            Action::Guard(guard) => self.condition(guard),
            Action::Channel(channel, op) => {
                let (sign, message) = match *op {
                    ChannelOp::Send(message) => ('!', message),
                    ChannelOp::Receive(message) => ('?', message),
                };
                let (channel, message) = (&machine.channels[*channel], &machine.messages[message]);
                format!("{} {sign} {}", plain(channel), plain(message))
            }
            Action::Stack(id, op) => self
                .stack(*id)
                .map(on_stack)
                .into_iter()
                .chain([stack_op(*op, &machine.symbols)])
                .join(" "),
        }
    }

    fn assignment(&self, id: Counter, value: &Value) -> String {
        let (name, text) = (self.variable(id), self.value(value));
        match (value, self.machine.kinds[id]) {
            (Value::Any | Value::Truth(_), Kind::Boolean) => format!("{name} := {text}"),
            (Value::Term(term), Kind::Boolean)
                if let Some(bit @ 0..=1) = term.as_number().and_then(ToPrimitive::to_u8) =>
            {
                format!("{name} := {}", bit == 1)
            }
            (_, Kind::Boolean) => {
                let is_open = matches!(value, Value::Conditional(..));
                let text = if is_open { format!("({text})") } else { text };
                format!("{text} >= 0, {text} <= 1, {name} := {text} == 1")
            }
            (Value::Truth(_), _) => format!("{name} := ({text})"),
            (Value::Term(term), _) if let Some(step) = term.offset_from(id) => {
                format!("{name} {}= {}", if step.is_negative() { '-' } else { '+' }, step.abs())
            }
            _ => format!("{name} := {text}"),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Term(term) => self.sum(term),
            Value::Any => "any".to_owned(),
            Value::Truth(truth) => self.condition(truth),
            Value::Quotient(term, divisor) => format!("{} / {divisor}", self.factor(term)),
            Value::Remainder(term, divisor) => format!("{} % {divisor}", self.factor(term)),
            Value::Conditional(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|term| self.sum(term));
                format!("if {} then {then} else {otherwise}", self.condition(test))
            }
        }
    }

    fn targets(&self) -> String {
        let machine = self.machine;
        if machine.initial.iter().any(Span::is_empty) {
            let names = machine.goals().iter().map(|goal| title(goal.name.as_deref())).unique();
            return names.map(|name| format!("  reach {name}{NEVER}\n")).collect();
        }
        // A `reach` line may name only states that the text has; no run ends in any other.
        let starts = machine.processes.iter_enumerated().map(|(id, process)| (id, process.start));
        let edges = machine.transitions.values().filter_map(|transition| transition.edge);
        let ends = edges.flat_map(|edge| [(edge.process, edge.from), (edge.process, edge.to)]);
        let written: Set<(ProcessId, State)> = starts.chain(ends).collect();
        let mut writable = |atom: &Atom| match atom {
            Atom::In(process, states) => {
                let states = states.iter().filter(|state| written.contains(&(*process, **state)));
                Atom::In(*process, states.copied().collect())
            }
            other => other.clone(),
        };
        let line = |Target { name, condition }: &Target| {
            let name = title(name.as_deref());
            let condition = condition.map(&mut writable);
            let parts = condition.conjuncts().into_iter().map(|part| self.condition(part));
            wrapped(format!("  reach {name}"), parts.pad_using(1, |_| ALWAYS.to_owned()), ",", 6)
        };
        machine.targets.iter().map(line).collect()
    }
}

fn title(name: Option<&str>) -> String {
    name.map(|name| format!("{}: ", plain(name))).unwrap_or_default()
}
