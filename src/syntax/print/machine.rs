//! Prints a `machine`.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::check::logic;
use super::{ALWAYS, NEVER, column_width, comparison, stack_op, sum, wrapped};
use crate::base::{Linear, Names, Relation, Set, Span, TiVec};
use crate::model::machine::{
    Action, Atom, ChannelOp, Condition, Content, Counter, Kind, ProcessId, Stack, StackId, Target,
    Transition, Value,
};
use crate::model::{Letter, Machine, State};
use crate::syntax::names::{name, on_stack, plain, variable};

pub fn action(machine: &Machine, action: &Action) -> String {
    Printer::as_named(machine).action(action)
}

pub fn condition(machine: &Machine, condition: &Condition) -> String {
    Printer::as_named(machine).condition(condition)
}

pub fn declarations(machine: &Machine) -> String {
    Printer::as_named(machine).declarations()
}

pub fn machine(title: &str, machine: &Machine, letters: &Names<Letter>) -> String {
    let printer = Printer::for_parsing(machine);
    let (declarations, targets) = (printer.declarations(), printer.targets());
    let transitions = printer.transitions(letters);
    format!("machine {} {{\n{declarations}{transitions}{targets}}}\n", name(title))
}

struct Printer<'m> {
    machine: &'m Machine,
    /// Names to use in place of the machine's own, where the syntax cannot do with those.
    stacks: TiVec<StackId, Option<String>>,
    processes: TiVec<ProcessId, Option<String>>,
}

impl<'m> Printer<'m> {
    fn as_named(machine: &'m Machine) -> Self {
        Self { machine, stacks: TiVec::new(), processes: TiVec::new() }
    }

    /// Names all processes if there are several, and declares each stack that is used from
    /// outside its process.
    fn for_parsing(machine: &'m Machine) -> Self {
        let mut shared = Set::default();
        for Transition { edge, actions } in machine.transitions.values() {
            let own = edge.map(|edge| Stack::Of(edge.process));
            shared.extend(actions.iter().filter_map(|action| match action {
                Action::Stack(id, _) if own.as_ref() != Some(&machine.stacks[*id]) => Some(*id),
                _ => None,
            }));
        }
        for atom in machine.targets.iter().flat_map(|target| target.condition.atoms()) {
            if let Atom::Stack(stack, ..) = atom {
                shared.insert(*stack);
            }
        }
        let mut stores = machine.channels.clone();
        let stacks = machine.stacks.iter_enumerated().map(|(id, stack)| match stack {
            Stack::Declared(name) => Some(fresh(&mut stores, name)),
            Stack::Of(_) => shared.contains(&id).then(|| fresh(&mut stores, "calls")),
        });
        let mut taken: Names<ProcessId> = Names::default();
        let processes = machine.processes.iter().map(|process| match &process.name {
            None if machine.processes.len() == 1 => None,
            name => Some(fresh(&mut taken, name.as_deref().unwrap_or("P"))),
        });
        Self { machine, stacks: stacks.collect(), processes: processes.collect() }
    }

    fn stack(&self, id: StackId) -> Option<String> {
        match (self.stacks.get(id), &self.machine.stacks[id]) {
            (Some(Some(name)), _) | (_, Stack::Declared(name)) => Some(on_stack(name)),
            _ => None,
        }
    }

    fn process(&self, id: ProcessId) -> Option<String> {
        self.processes.get(id).unwrap_or(&self.machine.processes[id].name).as_deref().map(plain)
    }

    fn state(&self, process: ProcessId, state: State) -> String {
        plain(&self.machine.processes[process].states[state])
    }

    fn counter(&self, id: Counter) -> String {
        variable(&self.machine.counters[id])
    }

    fn declarations(&self) -> String {
        let machine = self.machine;
        let variable = |id: Counter| {
            let name = self.counter(id);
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
            ("stack", machine.stacks.keys().filter_map(|id| self.stack(id)).collect()),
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
            let start = self.state(id, process.start);
            text += &match self.process(id) {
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
            edges.flat_map(|edge| [edge.from, edge.to].map(|s| self.state(edge.process, s)));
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
            Action::Assign(id, Value::Any) => format!("{} := any", self.counter(*id)),
            Action::Assign(id, Value::Truth(truth)) => {
                format!("{} := {}", self.counter(*id), self.condition(truth))
            }
            Action::Assign(id, Value::Term(value))
                if machine.kinds[*id] == Kind::Boolean && value.as_number().is_some() =>
            {
                format!("{} := {}", self.counter(*id), !value.constant.is_zero())
            }
            Action::Assign(id, Value::Term(value)) => {
                match (self.counter(*id), value.offset_from(*id)) {
                    (counter, Some(step)) if step.is_negative() => {
                        format!("{counter} -= {}", -step)
                    }
                    (counter, Some(step)) => format!("{counter} += {step}"),
                    (counter, None) => {
                        format!("{counter} := {}", sum(value, &|id| self.counter(id)))
                    }
                }
            }
            Action::Guard(guard) => self.condition(guard),
            Action::Channel(channel, op) => {
                let (sign, message) = match *op {
                    ChannelOp::Send(message) => ('!', message),
                    ChannelOp::Receive(message) => ('?', message),
                };
                let (channel, message) = (&machine.channels[*channel], &machine.messages[message]);
                format!("{} {sign} {}", plain(channel), plain(message))
            }
            Action::Stack(id, op) => {
                self.stack(*id).into_iter().chain([stack_op(*op, &machine.symbols)]).join(" ")
            }
        }
    }

    fn targets(&self) -> String {
        let machine = self.machine;
        if machine.initial.iter().any(Span::is_empty) {
            return format!("  reach {NEVER}\n");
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
            let name = name.as_ref().map(|name| format!("{}: ", plain(name))).unwrap_or_default();
            let condition = condition.map(&mut writable);
            let parts = condition.conjuncts().into_iter().map(|part| self.condition(part));
            wrapped(format!("  reach {name}"), parts.pad_using(1, |_| ALWAYS.to_owned()), ",", 6)
        };
        machine.targets.iter().map(line).collect()
    }

    fn condition(&self, condition: &Condition) -> String {
        logic(condition, &|atom, negated| match atom {
            Atom::Compare(equation) if equation.relation == Relation::Zero => {
                comparison(equation, negated, &|id| self.counter(id))
            }
            _ => format!("{}{}", if negated { "not " } else { "" }, self.atom(atom)),
        })
    }

    fn atom(&self, atom: &Atom) -> String {
        let machine = self.machine;
        let place = |name: String, depth: usize| match depth {
            0 => name,
            _ => format!("{name} at depth {depth}"),
        };
        match atom {
            Atom::In(_, states) if states.is_empty() => NEVER.to_owned(),
            Atom::In(process, states) => {
                let states = states.iter().map(|state| self.state(*process, *state)).join("|");
                self.process(*process).into_iter().chain([states]).join(".")
            }
            Atom::Compare(guard) => match guard.term.variables().next() {
                Some(id)
                    if machine.kinds[id] == Kind::Boolean
                        && guard.term == Linear::variable(id).plus(-1) =>
                {
                    self.counter(id)
                }
                _ => comparison(guard, false, &|id| self.counter(id)),
            },
            Atom::Multiple(term, modulus) => {
                format!("({}) % {modulus} == 0", sum(term, &|id| self.counter(id)))
            }
            Atom::Channel(channel, depth, content) => {
                let name = place(plain(&machine.channels[*channel]), *depth);
                holding("head", &name, content, |id| plain(&machine.messages[id]))
            }
            Atom::Stack(stack, depth, content) => {
                let name = self.stack(*stack).unwrap_or_else(|| machine.stack_name(*stack));
                holding("top", &place(name, *depth), content, |id| on_stack(&machine.symbols[id]))
            }
            Atom::Deadlock => "deadlock".to_owned(),
        }
    }
}

fn holding<T: Copy>(
    keyword: &str,
    store: &str,
    content: &Content<T>,
    name: impl Fn(T) -> String,
) -> String {
    match content {
        Content::Empty => format!("empty {store}"),
        Content::Nonempty => format!("nonempty {store}"),
        Content::Head(wanted) if wanted.is_empty() => NEVER.to_owned(),
        Content::Head(wanted) => {
            format!("{keyword} {store} {}", wanted.iter().copied().map(name).join("|"))
        }
    }
}

fn fresh<I: From<usize> + Into<usize>>(taken: &mut Names<I>, stem: &str) -> String {
    let id = taken.fresh(stem);
    taken[id].clone()
}
