//! A machine's `reach` lines, and what names mean in its terms and conditions.

use itertools::Itertools;

use super::resolver::{Place, Resolver, undeclared_variable};
use crate::base::Int;
use crate::model::machine::{Atom, Condition, Content, Kind, ProcessId, Target, Value};
use crate::model::{Machine, State};
use crate::syntax::ast::{self, Indexed, Name};
use crate::syntax::mentions::Part;
use crate::syntax::report::{Diagnostic, shown};
use crate::syntax::resolve::complaints::{no_condition, undeclared, unknown};
use crate::syntax::resolve::evaluate::{Evaluate, Term};
use crate::syntax::resolve::scope::Scope;
use crate::syntax::resolve::words::intern;

impl<'a> Resolver<'a, '_, '_> {
    pub fn reach(&mut self, written: &ast::Reach<'a>) {
        let name = written.name.as_ref().and_then(|name| self.scope.name(name));
        let name = name.map(|name| name.text.into_owned());
        self.place = Place::Reach;
        let condition = self.junction(&written.conditions, true);
        self.mention(Part::Reach(written.at, self.machine.targets.len()));
        self.machine
            .targets
            .push(Target { name, condition: condition.unwrap_or(Condition::FALSE) });
    }
}

impl<'a, 'r> Evaluate<'a, 'r> for Resolver<'a, '_, 'r> {
    fn scope(&mut self) -> &mut Scope<'a, 'r> {
        self.scope
    }

    /// In a term, a truth is 0 or 1.
    fn find(&mut self, name: &Name) -> Option<Term> {
        let variable = self.machine.counters.find(&*name.text).map(Term::variable);
        variable.or_else(|| name.truth().map(|truth| Term::number(u8::from(truth))))
    }

    fn unknown(&mut self, name: &Name<'a>) -> Option<Term> {
        if self.place == Place::Reach && (self.only_state(name).is_some() || name.is("deadlock")) {
            let condition = self.word(name)?;
            return self.truth(condition, name.at);
        }
        self.scope.unknown_in_term(name, || undeclared_variable(name, &self.machine))
    }

    fn part(&mut self, value: Value, at: &'a str) -> Option<Term> {
        Some(Term::variable(self.parts.intern(value, at)))
    }

    fn as_remainder(&self, term: &Term) -> Option<(Term, Int)> {
        let id = term.variables().next().filter(|&id| *term == Term::variable(id))?;
        let Value::Remainder(dividend, divisor) = self.parts.value(id)? else { return None };
        Some((dividend.clone(), divisor.clone()))
    }

    fn bare(&mut self, term: &ast::Term<'a>) -> Option<Condition> {
        let is_number = self.place == Place::Action && matches!(term.form, ast::Form::Number(_));
        let name = match term.as_name() {
            Some(written) => Some(self.scope.name(&written)?),
            None => None,
        };
        match name.filter(|name| !is_number || self.boolean(name).is_some()) {
            Some(name) => self.word(&name),
            None => self.scope.fail(|| no_condition(term.at)),
        }
    }

    fn in_states(
        &mut self,
        process: Option<&Indexed<'a>>,
        states: &[Indexed<'a>],
    ) -> Option<Condition> {
        if self.place == Place::Action {
            let first = process.or(states.first())?;
            return self.scope.fail(|| only_in_reach(first.name.at, "a test of a state"));
        }
        let process = match process {
            Some(written) => Some(self.scope.name(written)?),
            None => None,
        };
        let states = self.scope.names(states)?;
        self.on_states(process.as_ref(), &states).map(Condition::Atom)
    }

    fn holds(
        &mut self,
        test: &Name<'a>,
        store: &Indexed<'a>,
        wanted: &[Indexed<'a>],
    ) -> Option<Condition> {
        match self.place {
            Place::Action => self.scope.fail(|| only_in_reach(test.at, "this test")),
            Place::Reach => self.on_store(test, store, wanted).map(Condition::Atom),
        }
    }
}

impl<'a> Resolver<'a, '_, '_> {
    /// The state of this name, if there is one process.
    fn only_state(&self, name: &Name) -> Option<State> {
        let [only] = &self.machine.processes.raw[..] else { return None };
        only.states.find(&*name.text)
    }

    /// The machine's own names go before `true`, `false` and `deadlock`.
    fn word(&mut self, name: &Name<'a>) -> Option<Condition> {
        let (place, state) = (self.place, self.only_state(name));
        let is_number = self.machine.counters.find(&*name.text).is_some()
            || self.scope.value_of(&name.text).is_some();
        match (self.boolean(name), state.filter(|_| place == Place::Reach), name.truth()) {
            (Some(_), Some(_), _) => self.scope.fail(|| {
                let message = format!("{} is both a state and a `bool`", shown(&name.text));
                Diagnostic::new(name.at, message).help("rename one of them")
            }),
            (Some(variable), None, _) => Some(Condition::is_set(variable)),
            (None, Some(state), _) => Some(Atom::In(ProcessId(0), vec![state]).into()),
            (None, None, Some(truth)) => Some(Condition::constant(truth)),
            _ if name.is("deadlock") && place == Place::Reach => Some(Atom::Deadlock.into()),
            _ if name.is("deadlock") => self.scope.fail(|| only_in_reach(name.at, "`deadlock`")),
            _ if is_number => self.scope.fail(|| no_condition(name.at)),
            _ => self.scope.fail(|| unknown_word(name, place, &self.machine)),
        }
    }

    fn on_store(
        &mut self,
        test: &Name<'a>,
        store: &Indexed<'a>,
        wanted: &[Indexed<'a>],
    ) -> Option<Atom> {
        let wanted = self.scope.names(wanted)?;
        if test.is("head") {
            let messages = wanted.iter().map(|name| intern(&mut self.machine.messages, name));
            let content = Content::Head(messages.unique().collect());
            return Some(Atom::Channel(self.channel(store)?, 0, content));
        }
        let (store, is_filled) = (self.scope.name(store)?, test.is("nonempty"));
        if let Some(channel) = self.machine.channels.find(&*store.text).filter(|_| !test.is("top"))
        {
            return Some(Atom::Channel(channel, 0, Content::filled(is_filled)));
        }
        let owner = self.process_ids.get(&*store.text).copied();
        let declared = self.declared_stacks.find(&*store.text);
        let Some(stack) = declared.or_else(|| owner.map(|process| self.own_stack(process))) else {
            let (machine, stacks) = (&self.machine, self.declared_stacks.values());
            let processes = machine.processes.iter().flat_map(|process| &process.name);
            return self.scope.fail(|| match test.is("top") {
                true => unknown("stack or process", &store, stacks.chain(processes))
                    .or_help("`top` looks at a stack, and `head` at a channel"),
                false => {
                    unknown("channel or stack", &store, machine.channels.values().chain(stacks))
                }
            });
        };
        let symbols = wanted.iter().map(|name| intern(&mut self.machine.symbols, name));
        let content = match test.is("top") {
            true => Content::Head(symbols.unique().collect()),
            false => Content::filled(is_filled),
        };
        Some(Atom::Stack(stack, 0, content))
    }

    fn on_states(&mut self, process: Option<&Name<'a>>, states: &[Name<'a>]) -> Option<Atom> {
        let processes = &self.machine.processes;
        let found = match process {
            Some(name) => self.process_ids.get(&*name.text).copied(),
            None => (processes.len() == 1).then_some(ProcessId(0)),
        };
        let Some(id) = found else {
            let first = states.first()?;
            return self.scope.fail(|| match process {
                Some(name) => unknown("process", name, processes.iter().flat_map(|p| &p.name)),
                None if processes.is_empty() => unknown("state", first, [""; 0])
                    .help("this machine has no states; `or` stands between conditions"),
                None => needs_process(first),
            });
        };
        let known = &processes[id].states;
        let states = states.iter().map(|name| {
            known
                .find(&*name.text)
                .or_else(|| self.scope.fail(|| unknown("state", name, known.values())))
        });
        let states: Option<Vec<_>> = states.collect_vec().into_iter().collect();
        Some(Atom::In(id, states?.into_iter().unique().collect()))
    }
}

pub fn only_in_reach<'a>(at: &'a str, what: &str) -> Diagnostic<'a> {
    Diagnostic::new(at, format!("{what} can stand only in a `reach` line"))
        .help("a guard tests variables; keep what it must know in a `bool` or a counter")
}

fn needs_process<'a>(state: &Name<'a>) -> Diagnostic<'a> {
    Diagnostic::new(state.at, "this state needs the name of its process")
        .help("write `PROCESS.STATE`")
}

/// For a name that stands alone as a condition, and is none.
fn unknown_word<'a>(name: &Name<'a>, place: Place, machine: &Machine) -> Diagnostic<'a> {
    let booleans = machine.counters.ids().filter(|&id| machine.kinds[id] == Kind::Boolean);
    let known = booleans.map(|id| &*machine.counters[id]).chain(["true", "false"]);
    let states = machine.processes.iter().flat_map(|process| process.states.values());
    let is_state = states.clone().contains(&name.text.to_string());
    match place {
        Place::Action if is_state => only_in_reach(name.at, "a test of a state"),
        Place::Action => undeclared("`bool`", name, known.chain(["empty"])).or_help(
            "actions look like `x += 1`, `x := 0`, `x >= 1`, `not b`, `c ! m`, `c ? m` and `push a`",
        ),
        Place::Reach if is_state => needs_process(name),
        Place::Reach => {
            unknown("state or `bool`", name, states.map(String::as_str).chain(known).chain(["deadlock"]))
        }
    }
}
