//! A machine's transitions: those of its text, and the losses of its channels.

use itertools::Itertools;

use super::condition::only_in_reach;
use super::resolver::Resolver;
use crate::base::{Linear, Names, Span};
use crate::model::machine::{
    Action, ChannelOp, Condition, Counter, Edge, Kind, ProcessId, StackId, Transition, Value,
};
use crate::model::{Letter, Logic};
use crate::syntax::ast::{self, Indexed, MachineAction, Name, Operation, STACK_VERBS};
use crate::syntax::mentions::Part;
use crate::syntax::report::{Diagnostic, excerpt, shown};
use crate::syntax::resolve::complaints::undeclared;
use crate::syntax::resolve::evaluate::Evaluate;
use crate::syntax::resolve::words::{intern, stack_ops};

impl<'a> Resolver<'a, '_, '_> {
    /// `number` is its place among the machine's transitions.
    pub fn transition(
        &mut self,
        written: &ast::Transition<'a>,
        process: Option<usize>,
        number: usize,
        letters: &mut Names<Letter>,
    ) -> Option<()> {
        let name = match &written.label {
            Some(label) => Some(self.scope.name(label)?),
            None => None,
        };
        let label = match &name {
            Some(name) => intern(letters, name),
            None => letters.intern(format!("_{number}")),
        };
        let process = written.edge.as_ref().map(|_| ProcessId::from(process.unwrap_or(0)));
        let edge = written.edge.as_ref().zip(process).and_then(|(edge, process)| {
            let (from, to) = (self.scope.name(&edge.from)?, self.scope.name(&edge.to)?);
            let states = &mut self.machine.processes[process].states;
            Some(Edge { process, from: intern(states, &from), to: intern(states, &to) })
        });
        let mut actions = Vec::with_capacity(written.actions.len());
        for action in &written.actions {
            self.action(action, process, &mut actions);
        }
        let is_new = self.machine.transitions.insert(label, Transition { edge, actions }).is_none();
        let statement = self.statement;
        match &name {
            _ if is_new => {}
            Some(name) => self.repeated(name, || duplicate_label(name.at, &name.text)),
            None => self.scope.report.error(|| duplicate_label(statement, &letters[label])),
        }
        Some(())
    }

    /// One for each message that a lossy channel can get.
    pub fn losses(&mut self, letters: &mut Names<Letter>) {
        if self.lossy.is_empty() {
            return;
        }
        let actions = self.machine.transitions.values().flat_map(|transition| &transition.actions);
        let sends = actions.filter_map(|action| match action {
            Action::Channel(channel, ChannelOp::Send(message)) => Some((*channel, *message)),
            _ => None,
        });
        let mut sent = sends.unique().into_group_map();
        for (channel, name, round) in std::mem::take(&mut self.lossy) {
            self.enter(name.at, &round);
            for message in sent.remove(&channel).unwrap_or_default() {
                let label = format!("lose_{}_{}", name.text, self.machine.messages[message]);
                let actions = vec![Action::Channel(channel, ChannelOp::Receive(message))];
                let loss = Transition { edge: None, actions };
                if self.machine.transitions.insert(letters.intern(&label), loss).is_some() {
                    self.scope.report.error(|| {
                        let message = format!("the label {} of a loss is taken", shown(&label));
                        Diagnostic::new(name.at, message)
                            .help("rename the other transition, the channel or the message")
                    });
                }
            }
        }
    }

    fn action(
        &mut self,
        action: &MachineAction<'a>,
        process: Option<ProcessId>,
        actions: &mut Vec<Action>,
    ) -> Option<()> {
        let resolved = match action {
            MachineAction::Add(written, step) => {
                let (id, step) = self.variable(written).zip(self.term(step))?;
                if self.machine.kinds[id] == Kind::Boolean {
                    return self.scope.fail(|| {
                        Diagnostic::new(written.name.at, "a `bool` cannot count")
                            .help("set it with `:=`, or declare a `counter`")
                    });
                }
                Action::Assign(id, self.wrapped(id, Linear::variable(id) + step)?)
            }
            MachineAction::Assign(written, value) => {
                let id = self.variable(written)?;
                let (value, range) = (self.value(id, value)?, self.parts.span(id));
                let is_narrow = value == Value::Any && range != self.machine.kinds[id].values();
                actions.push(Action::Assign(id, value));
                if is_narrow {
                    actions
                        .extend(Action::guards(Condition::within(&Linear::variable(id), &range)));
                }
                return Some(());
            }
            MachineAction::Guard(guard) => return self.guard(guard, actions),
            MachineAction::Send(channel, message) => {
                let message = intern(&mut self.machine.messages, &self.scope.name(message)?);
                Action::Channel(self.channel(channel)?, ChannelOp::Send(message))
            }
            MachineAction::Receive(channel, message) => {
                let (name, channel) = (self.scope.name(message)?, self.channel(channel)?);
                let message = intern(&mut self.machine.messages, &name);
                self.mention(Part::Receive(channel, message, name));
                Action::Channel(channel, ChannelOp::Receive(message))
            }
            MachineAction::Stack(words, guard) => {
                return self.stack_action(words, guard.as_deref(), process, actions);
            }
        };
        actions.push(resolved);
        Some(())
    }

    /// `and` is a `,` here.
    fn guard(&mut self, written: &ast::Condition<'a>, actions: &mut Vec<Action>) -> Option<()> {
        self.condition(written).map(|guard| actions.extend(Action::guards(guard)))
    }

    /// What a variable gets if it is assigned the term. One of a fixed width wraps around.
    fn wrapped(&mut self, id: Counter, term: Linear<Counter>) -> Option<Value> {
        let range = self.parts.span(id);
        let fits = range.includes(&term.span(|id| self.parts.span(id)));
        let (Span { min: Some(min), max: Some(max) }, false) = (range, fits) else {
            return Some(Value::Term(term));
        };
        let (count, at) = (max - &min + 1, self.statement);
        Some(Value::Term(
            self.divided(term.plus(-&min), Operation::Remainder, count, at)?.plus(min),
        ))
    }

    fn value(&mut self, id: Counter, written: &ast::Condition<'a>) -> Option<Value> {
        if let Logic::Atom(ast::Atom::Bare(term)) = written {
            let is_taken = |word| {
                self.machine.counters.find(word).is_some() || self.scope.value_of(word).is_some()
            };
            if term.at == "any" && !is_taken("any") {
                return Some(Value::Any);
            }
            if self.machine.kinds[id] != Kind::Boolean {
                return self.term(term).and_then(|term| self.wrapped(id, term));
            }
        }
        let condition = self.condition(written)?;
        Some(match condition.as_constant() {
            Some(truth) => Value::Term(Linear::number(u8::from(truth))),
            None => Value::Truth(condition),
        })
    }

    fn stack_action(
        &mut self,
        written: &[Indexed<'a>],
        guard: Option<&ast::Condition<'a>>,
        process: Option<ProcessId>,
        actions: &mut Vec<Action>,
    ) -> Option<()> {
        let mut words = self.scope.names(written)?;
        let verb_follows = words.get(1).is_some_and(|verb| verb.is_any(&STACK_VERBS));
        let first = words.first()?;
        let stack = match (self.declared_stacks.find(&*first.text).filter(|_| verb_follows), guard)
        {
            (Some(stack), _) => {
                words.remove(0);
                stack
            }
            (None, Some(guard))
                if first.is_any(&["not", "if"]) || self.boolean(first).is_some() =>
            {
                return self.guard(guard, actions);
            }
            (None, _) => match self.test_of_store(&words) {
                Some(complaint) => return self.scope.fail(|| complaint),
                None => self.stack_of(process, first)?,
            },
        };
        let ops = stack_ops(&words, &mut self.machine.symbols, self.scope.report);
        actions.extend(ops.into_iter().map(|op| Action::Stack(stack, op)));
        self.mention(Part::Stack(stack, words));
        Some(())
    }

    /// For `empty c` or `top log x`, which test a store as a `reach` line does, and for `c empty`.
    fn test_of_store(&self, words: &[Name<'a>]) -> Option<Diagnostic<'a>> {
        let (test, store) = match words {
            [test, store, ..] if test.is("empty") => (test, store),
            [test, store, _, ..] if test.is("top") => (test, store),
            [store, test] if test.is("empty") && !store.is_any(&STACK_VERBS) => (test, store),
            _ => return None,
        };
        let complaint = only_in_reach(test.at, &format!("this test of {}", shown(&store.text)));
        if self.machine.channels.find(&*store.text).is_some() {
            return Some(
                complaint
                    .help("an action cannot look into a channel; count its messages in a counter"),
            );
        }
        self.declared_stacks.find(&*store.text)?;
        let action =
            format!("{} {}{}", store.at, test.at, if test.is("top") { " SYMBOL" } else { "" });
        Some(complaint.help(format!("among actions, write `{}`", excerpt(&action))))
    }

    /// For an action that starts with no declared stack.
    fn stack_of(&mut self, process: Option<ProcessId>, first: &Name<'a>) -> Option<StackId> {
        if !first.is_any(&STACK_VERBS) {
            return self.scope.fail(|| {
                undeclared("stack", first, self.declared_stacks.values())
                    .or_help("declare it in a `stack` line")
            });
        }
        process.map(|process| self.own_stack(process)).or_else(|| {
            let verb = first.at;
            self.scope.fail(|| {
                Diagnostic::new(verb, format!("`{verb}` needs the stack of a process")).help(
                    format!(
                        "give the transition states, or declare `stack s` and write `s {verb}`"
                    ),
                )
            })
        })
    }
}

fn duplicate_label<'a>(at: &'a str, label: &str) -> Diagnostic<'a> {
    Diagnostic::new(at, format!("duplicate label {}", shown(label))).help(
        match label.starts_with('_') {
            true => "a transition without a label is called `_N`, N its place in the machine",
            false => "the labels are the machine's letters, so each transition needs its own",
        },
    )
}
