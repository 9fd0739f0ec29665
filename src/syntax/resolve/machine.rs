//! Resolves a `machine`: declarations first, then transitions, then `reach` lines.

use itertools::Itertools;
use num_traits::Signed;

use super::{
    comparison, declared_twice, hint_at_product, intern, linear, no_start, second_start, stack_ops,
    unknown,
};
use crate::base::{Map, Names};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Content, Counter, Edge, Kind, Process, ProcessId, Stack,
    StackId, Target, Transition,
};
use crate::model::{Letter, Machine};
use crate::syntax::ast::{self, MachineAction, MachineLine, Name, STACK_VERBS};
use crate::syntax::report::{Diagnostic, Report, shown};

pub fn resolve<'a>(
    body: &ast::Machine<'a>,
    letters: &mut Names<Letter>,
    report: &mut Report<'a>,
) -> Machine {
    let mut resolver = Resolver {
        machine: Machine::default(),
        declared_stacks: Names::default(),
        own_stacks: Map::default(),
        process_ids: Map::default(),
        report,
    };
    body.lines.iter().for_each(|(_, line)| resolver.declare(line));
    resolver.processes(body);
    let transitions = body.lines.iter().filter_map(|(place, line)| match line {
        MachineLine::Transition(transition) => Some((*place, transition)),
        _ => None,
    });
    for (index, (place, transition)) in transitions.enumerate() {
        let label = match &transition.label {
            Some(label) => intern(letters, label),
            None => letters.intern(format!("_{}", index + 1)),
        };
        let resolved = resolver.transition(place, transition);
        if resolver.machine.transitions.insert(label, resolved).is_some() {
            resolver.report.error(|| duplicate_label(transition, &letters[label]));
        }
    }
    for (_, line) in &body.lines {
        if let MachineLine::Reach(reach) = line {
            let atoms = reach.conditions.iter().filter_map(|c| resolver.condition(c)).collect_vec();
            let name = reach.name.as_ref().map(|name| name.text.to_string());
            resolver.machine.targets.push(Target::all(name, atoms));
        }
    }
    resolver.machine
}

fn duplicate_label<'a>(transition: &ast::Transition<'a>, label: &str) -> Diagnostic<'a> {
    let at = transition.label.as_ref().map_or(transition.at, |label| label.at);
    Diagnostic::new(at, format!("duplicate label {}", shown(label))).help(
        match label.starts_with('_') {
            true => "a transition without a label is called `_N`, N its place in the machine",
            false => "the labels are the machine's letters, so each transition needs its own",
        },
    )
}

struct Resolver<'a, 'r> {
    machine: Machine,
    /// They come first in `machine.stacks`, so the indices agree.
    declared_stacks: Names<StackId>,
    own_stacks: Map<ProcessId, StackId>,
    process_ids: Map<String, ProcessId>,
    report: &'r mut Report<'a>,
}

impl<'a> Resolver<'a, '_> {
    fn declare(&mut self, line: &MachineLine<'a>) {
        match line {
            MachineLine::Counters(counters) => {
                for (name, initial) in counters {
                    match self.machine.counters.insert(name.text.to_string()) {
                        (_, true) => {
                            self.machine.kinds.push(Kind::Natural);
                            self.machine.initial.push(initial.clone().into());
                        }
                        (_, false) => self.report.error(|| declared_twice("counter", name)),
                    }
                }
            }
            MachineLine::Channels(names) | MachineLine::Stacks(names) => {
                // `empty c` takes both kinds, so they share their names.
                for name in names {
                    if self.machine.channels.find(&*name.text).is_some() {
                        self.report.error(|| declared_twice("channel", name));
                    } else if self.declared_stacks.find(&*name.text).is_some() {
                        self.report.error(|| declared_twice("stack", name));
                    } else if matches!(line, MachineLine::Channels(_)) {
                        intern(&mut self.machine.channels, name);
                    } else {
                        intern(&mut self.declared_stacks, name);
                        self.machine.stacks.push(Stack::Declared(name.text.to_string()));
                    }
                }
            }
            MachineLine::Start(_) | MachineLine::Transition(_) | MachineLine::Reach(_) => {}
        }
    }

    fn processes(&mut self, body: &ast::Machine<'a>) {
        let mut starts = vec![None; body.processes.len().max(1)];
        let mut first_bare = None;
        for (place, line) in &body.lines {
            let state = match line {
                MachineLine::Start(state) => state,
                MachineLine::Transition(ast::Transition { edge: Some(edge), .. }) => &edge.from,
                _ => continue,
            };
            if place.is_none() && !body.processes.is_empty() {
                self.report.error(|| {
                    Diagnostic::new(state.at, "this state belongs to no process")
                        .help("move the line into the braces of a `process`")
                });
                continue;
            }
            first_bare = first_bare.or(place.is_none().then_some(state));
            if matches!(line, MachineLine::Start(_))
                && starts[place.unwrap_or(0)].replace(&*state.text).is_some()
            {
                self.report.error(|| second_start(state));
            }
        }
        let named = body.processes.iter().map(|name| (name.at, Some(name)));
        for ((at, name), start) in named.chain(first_bare.map(|state| (state.at, None))).zip(starts)
        {
            let process = Process::new(name.map(|n| n.text.to_string()), start.unwrap_or_default());
            let id = self.machine.processes.push_and_get_key(process);
            if start.is_none() {
                let owner = name.map_or("the machine".to_owned(), |name| shown(&name.text));
                self.report.error(|| no_start(at, &owner));
            }
            if let Some(name) = name
                && self.process_ids.insert(name.text.to_string(), id).is_some()
            {
                self.report.error(|| declared_twice("process", name));
            }
        }
    }

    fn transition(&mut self, place: Option<usize>, written: &ast::Transition<'a>) -> Transition {
        let edge = written.edge.as_ref().map(|edge| {
            let process = ProcessId::from(place.unwrap_or(0));
            let states = &mut self.machine.processes[process].states;
            Edge { process, from: intern(states, &edge.from), to: intern(states, &edge.to) }
        });
        let mut actions = Vec::with_capacity(written.actions.len());
        for action in &written.actions {
            self.action(action, edge.map(|edge| edge.process), &mut actions);
        }
        Transition { edge, actions }
    }

    fn action(
        &mut self,
        action: &MachineAction<'a>,
        process: Option<ProcessId>,
        actions: &mut Vec<Action>,
    ) -> Option<()> {
        actions.push(match action {
            MachineAction::Add(name, amount) => Action::add(self.counter(name)?, amount.clone()),
            MachineAction::Assign(name, sum) => {
                let value = linear(sum, |name| self.counter(name));
                if value.terms().iter().any(|(_, factor)| factor.is_negative()) {
                    self.report.error(|| {
                        Diagnostic::new(name.at, "`:=` cannot subtract a counter")
                            .help("count both down in a loop of their own")
                    });
                }
                Action::assign(self.counter(name)?, value)
            }
            MachineAction::Guard(guard) => Action::guard(comparison(guard, |n| self.counter(n))),
            MachineAction::Send(channel, message) => {
                let message = intern(&mut self.machine.messages, message);
                Action::Channel(self.channel(channel)?, ChannelOp::Send(message))
            }
            MachineAction::Receive(channel, message) => {
                let message = intern(&mut self.machine.messages, message);
                Action::Channel(self.channel(channel)?, ChannelOp::Receive(message))
            }
            MachineAction::Stack(words) => {
                let (stack, words) = self.stack(words, process)?;
                let ops = stack_ops(words, &mut self.machine.symbols, self.report);
                actions.extend(ops.into_iter().map(|op| Action::Stack(stack, op)));
                return Some(());
            }
        });
        Some(())
    }

    /// The stack that an action works on, and the action's words from its verb on.
    fn stack<'w>(
        &mut self,
        words: &'w [Name<'a>],
        process: Option<ProcessId>,
    ) -> Option<(StackId, &'w [Name<'a>])> {
        let (first, rest) = words.split_first()?;
        let verb_follows = rest.first().is_some_and(|verb| verb.is_any(&STACK_VERBS));
        if verb_follows && let Some(stack) = self.declared_stacks.find(&*first.text) {
            return Some((stack, rest));
        }
        if !first.is_any(&STACK_VERBS) {
            self.report.error(|| undeclared("stack", first, &self.declared_stacks));
            return None;
        }
        let Some(process) = process else {
            self.report.error(|| {
                let verb = first.at;
                Diagnostic::new(verb, format!("`{verb}` needs the stack of a process")).help(
                    format!(
                        "give the transition states, or declare `stack s` and write `s {verb}`"
                    ),
                )
            });
            return None;
        };
        let create = || self.machine.stacks.push_and_get_key(Stack::Of(process));
        Some((*self.own_stacks.entry(process).or_insert_with(create), words))
    }

    fn counter(&mut self, name: &Name<'a>) -> Option<Counter> {
        declared("counter", name, &self.machine.counters, self.report)
    }

    fn channel(&mut self, name: &Name<'a>) -> Option<Channel> {
        declared("channel", name, &self.machine.channels, self.report)
    }

    fn condition(&mut self, condition: &ast::Condition<'a>) -> Option<Atom> {
        Some(match condition {
            ast::Condition::In(process, states) => self.in_states(process.as_ref(), states)?,
            ast::Condition::Guard(guard) => Atom::Compare(comparison(guard, |n| self.counter(n))),
            ast::Condition::Filled { store, empty } => {
                if let Some(stack) = self.declared_stacks.find(&*store.text) {
                    return Some(Atom::Stack(stack, 0, Content::filled(!empty)));
                }
                let Some(channel) = self.machine.channels.find(&*store.text) else {
                    let known = self.machine.channels.values().chain(self.declared_stacks.values());
                    self.report.error(|| unknown("channel or stack", store, known));
                    return None;
                };
                Atom::Channel(channel, 0, Content::filled(!empty))
            }
            ast::Condition::Head(channel, names) => {
                let messages = names.iter().map(|name| intern(&mut self.machine.messages, name));
                let content = Content::Head(messages.unique().collect());
                Atom::Channel(self.channel(channel)?, 0, content)
            }
        })
    }

    fn in_states(&mut self, process: Option<&Name<'a>>, states: &[Name<'a>]) -> Option<Atom> {
        let processes = &self.machine.processes;
        let found = match process {
            Some(name) => self.process_ids.get(&*name.text).copied(),
            None => (processes.len() == 1).then_some(ProcessId(0)),
        };
        let Some(id) = found else {
            let first = states.first()?;
            self.report.error(|| match process {
                Some(name) => unknown("process", name, processes.iter().flat_map(|p| &p.name)),
                None if processes.is_empty() => unknown("state", first, [""; 0])
                    .help("this machine has no states; a test on a counter looks like `x >= 1`"),
                None => Diagnostic::new(first.at, "this state needs the name of its process")
                    .help("write `PROCESS.STATE`"),
            });
            return None;
        };
        let known = &processes[id].states;
        let states = states.iter().filter_map(|name| {
            let state = known.find(&*name.text);
            if state.is_none() {
                self.report.error(|| unknown("state", name, known.values()));
            }
            state
        });
        Some(Atom::In(id, states.unique().collect()))
    }
}

fn declared<'a, I: From<usize>>(
    kind: &str,
    name: &Name<'a>,
    names: &Names<I>,
    report: &mut Report<'a>,
) -> Option<I> {
    let found = names.find(&*name.text);
    if found.is_none() {
        report.error(|| undeclared(kind, name, names));
    }
    found
}

fn undeclared<'a, I: From<usize>>(kind: &str, name: &Name<'a>, names: &Names<I>) -> Diagnostic<'a> {
    let complaint = Diagnostic::new(name.at, format!("undeclared {kind} {}", shown(&name.text)))
        .suggest(&name.text, names.values());
    let complaint = if kind == "counter" { hint_at_product(complaint, name) } else { complaint };
    complaint.or_help(format!("declare it in a `{kind}` line"))
}
