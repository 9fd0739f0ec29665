//! A machine's variables, channels, stacks and processes.

use super::expand::Flat;
use super::resolver::Resolver;
use crate::base::{Set, Span};
use crate::model::machine::{Kind, Process, Stack};
use crate::syntax::ast::{self, Indexed, Initial, MachineLine, Name, Term, Type};
use crate::syntax::report::{Diagnostic, excerpt, shown};
use crate::syntax::resolve::complaints::{declared_twice, no_start, second_start};
use crate::syntax::resolve::words::intern;
use crate::syntax::round::Round;

impl<'a> Resolver<'a, '_, '_> {
    /// Gives up at a name that cannot be worked out.
    pub fn declare(&mut self, flat: &Flat<'_, 'a>) -> Option<()> {
        for line in &flat.lines {
            self.enter(line.text, &line.round);
            match line.written {
                MachineLine::Variables(own, variables) => {
                    for (name, initial) in variables {
                        self.declare_variable(name, *own, initial.as_ref())?;
                    }
                }
                MachineLine::Channels { names, are_lossy } => {
                    for name in self.new_stores(names)? {
                        let channel = intern(&mut self.machine.channels, &name);
                        self.lossy.extend(are_lossy.then(|| (channel, name, line.round.clone())));
                    }
                }
                MachineLine::Stacks(names) => {
                    for name in self.new_stores(names)? {
                        intern(&mut self.declared_stacks, &name);
                        self.machine.stacks.push(Stack::Declared(name.text.to_string()));
                    }
                }
                MachineLine::Start(_) | MachineLine::Transition(_) | MachineLine::Reach(_) => {}
            }
        }
        self.processes(flat)
    }

    fn declare_variable(
        &mut self,
        written: &Indexed<'a>,
        own: Type,
        initial: Option<&Initial<'a>>,
    ) -> Option<()> {
        let name = self.scope.name(written)?;
        let initial = initial.and_then(|initial| self.initial(initial, own, name.at));
        match self.machine.counters.find(&*name.text) {
            Some(_) => self.repeated(&name, || declared_twice("variable", &name)),
            None => {
                let mut initial = initial.unwrap_or(Span::exactly(0));
                initial.intersect(&own.values());
                self.machine.add_variable(&name.text, own.kind, initial);
                self.parts.declare(own.values());
            }
        }
        Some(())
    }

    fn initial(&mut self, written: &Initial<'a>, own: Type, at: &'a str) -> Option<Span> {
        let word = match written {
            Initial::Exactly(term) => term.as_name().map(|word| word.name),
            _ => None,
        };
        if word.as_ref().is_some_and(|word| word.is("any")) {
            return Some(Span::ALL);
        }
        if own.kind == Kind::Boolean {
            let truth = word.as_ref().and_then(Name::truth);
            return truth.map(|truth| Span::exactly(u8::from(truth))).or_else(|| {
                self.scope.fail(|| {
                    Diagnostic::new(at, "a `bool` does not start at a number")
                        .help("write `= true`, `= false` or `= any`")
                })
            });
        }
        let mut number = |term: &Term<'a>| self.scope.number(term);
        let span = match written {
            Initial::Exactly(term) => Span::exactly(number(term)?),
            Initial::AtLeast(term) => Span { min: Some(number(term)?), max: None },
            Initial::AtMost(term) => Span { min: None, max: Some(number(term)?) },
            Initial::Within(range) => self.scope.range(range)?,
        };
        let values = own.values();
        let Some(outside) = span.min.iter().chain(&span.max).find(|end| !values.contains(end))
        else {
            return Some(span);
        };
        self.scope.fail(|| match values {
            Span { min: Some(min), max: Some(max) } => {
                let message =
                    format!("this variable cannot hold {}", excerpt(&outside.to_string()));
                Diagnostic::new(at, message).help(format!("its values run from {min} to {max}"))
            }
            _ => {
                Diagnostic::new(at, "a counter cannot start below 0").help("declare it as an `int`")
            }
        })
    }

    /// `empty c` takes channels and stacks, so they share their names.
    fn new_stores(&mut self, written: &[Indexed<'a>]) -> Option<Vec<Name<'a>>> {
        let (mut names, mut here) = (self.scope.names(written)?, Set::default());
        names.retain(|name| {
            let kind = match self.machine.channels.find(&*name.text) {
                Some(_) => "channel",
                None if self.declared_stacks.find(&*name.text).is_some() => "stack",
                None if here.insert(name.text.clone()) => return true,
                None => "channel or stack",
            };
            self.repeated(name, || declared_twice(kind, name));
            false
        });
        Some(names)
    }

    fn processes(&mut self, flat: &Flat<'_, 'a>) -> Option<()> {
        let mut starts = vec![None; flat.processes.len().max(1)];
        let mut first_bare = None;
        for line in &flat.lines {
            let state = match line.written {
                MachineLine::Start(state) => state,
                MachineLine::Transition(ast::Transition { edge: Some(edge), .. }) => &edge.from,
                _ => continue,
            };
            self.enter(line.text, &line.round);
            if line.process.is_none() && !flat.processes.is_empty() {
                self.scope.report.error(|| {
                    Diagnostic::new(state.name.at, "this state belongs to no process")
                        .help("move the line into the braces of a `process`")
                });
                continue;
            }
            first_bare = first_bare.or(line.process.is_none().then_some(state.name.at));
            if matches!(line.written, MachineLine::Start(_))
                && starts[line.process.unwrap_or(0)].replace(self.scope.name(state)?).is_some()
            {
                self.scope.report.error(|| second_start(&state.name));
            }
        }
        let outside = Round::default();
        let named = flat.processes.iter().map(|(name, round)| (name.at, Some(name), round));
        let bare = first_bare.map(|at| (at, None, &outside));
        for ((at, name, round), start) in named.chain(bare).zip(starts) {
            self.enter(at, round);
            self.process(at, name, start);
        }
        Some(())
    }

    fn process(&mut self, at: &'a str, name: Option<&Name<'a>>, start: Option<Name<'a>>) {
        let title = name.map(|name| name.text.to_string());
        let process = Process::new(title, start.as_ref().map_or("", |state| &state.text));
        let id = self.machine.processes.push_and_get_key(process);
        if start.is_none() {
            let owner = name.map_or("the machine".to_owned(), |name| shown(&name.text));
            self.scope.report.error(|| no_start(at, &owner));
        }
        if let Some(name) = name
            && self.process_ids.insert(name.text.to_string(), id).is_some()
        {
            self.repeated(name, || declared_twice("process", name));
        }
    }
}
