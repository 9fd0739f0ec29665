//! A machine's guards and `reach` lines.

use itertools::Itertools;

use super::resolver::Resolver;
use crate::base::{Interval, Span};
use crate::model::machine::{Atom, Condition, Content, Kind, ProcessId, Target};
use crate::model::{Logic, Machine};
use crate::syntax::ast::{self, Indexed, Name, Operator, Quantified, Term};
use crate::syntax::mentions::Part;
use crate::syntax::report::{Diagnostic, shown};
use crate::syntax::resolve::complaints::{undeclared, unknown};
use crate::syntax::resolve::term::{Side, compare, misplaced_remainder};
use crate::syntax::resolve::words::intern;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Only variables can be tested here.
    Action,
    Reach,
}

impl<'a> Resolver<'a, '_, '_> {
    pub fn reach(&mut self, written: &ast::Reach<'a>) {
        let name = written.name.as_ref().and_then(|name| self.scope.name(name));
        let name = name.map(|name| name.text.into_owned());
        let condition = self.junction(&written.conditions, true, Place::Reach);
        self.mention(Part::Reach(written.at, self.machine.targets.len()));
        self.machine
            .targets
            .push(Target { name, condition: condition.unwrap_or(Condition::FALSE) });
    }

    pub fn condition(&mut self, written: &ast::Condition<'a>, place: Place) -> Option<Condition> {
        match written {
            Logic::Atom(atom) => self.atom(atom, place),
            Logic::Not(inner) => self.condition(inner, place).map(Condition::opposite),
            Logic::And(parts) => self.junction(parts, true, place),
            Logic::Or(parts) => self.junction(parts, false, place),
        }
    }

    /// In a family, `i == 0 or x[i - 1] > 0` does not look at `x[-1]`.
    fn junction(
        &mut self,
        written: &[ast::Condition<'a>],
        is_all: bool,
        place: Place,
    ) -> Option<Condition> {
        let mut parts = Vec::with_capacity(written.len());
        for part in written {
            let part = self.condition(part, place);
            let is_decisive = part.as_ref().and_then(Condition::as_constant) == Some(!is_all);
            parts.push(part);
            if is_decisive && self.scope.round().is_repeated() {
                break;
            }
        }
        parts.into_iter().collect::<Option<_>>().map(|parts| joined(parts, is_all))
    }

    fn quantified(&mut self, written: &Quantified<'a>, place: Place) -> Option<Condition> {
        let outer = self.scope.round().clone();
        let rounds = self.scope.rounds(&written.binder, || written.length)?;
        let parts = rounds.into_iter().map(|round| {
            self.scope.set_round(&round);
            self.condition(&written.body, place)
        });
        let parts: Option<_> = parts.collect();
        self.scope.set_round(&outer);
        parts.map(|parts| joined(parts, written.is_all))
    }

    fn atom(&mut self, written: &ast::Atom<'a>, place: Place) -> Option<Condition> {
        match (written, place) {
            (ast::Atom::Compare(comparison), _) => self.comparison(comparison),
            (ast::Atom::Bare(term), _) => self.bare(term, place),
            (ast::Atom::Quantified(quantified), _) => self.quantified(quantified, place),
            (ast::Atom::In(process, states), Place::Action) => {
                let first = process.as_ref().or(states.first())?;
                self.scope.fail(|| only_in_reach(first.name.at, "a test of a state"))
            }
            (ast::Atom::Holds(test), Place::Action) => {
                self.scope.fail(|| only_in_reach(test.0.at, "this test"))
            }
            (ast::Atom::In(process, states), Place::Reach) => {
                let process = match process {
                    Some(written) => Some(self.scope.name(written)?),
                    None => None,
                };
                let states = self.scope.names(states)?;
                self.in_states(process.as_ref(), &states).map(Condition::Atom)
            }
            (ast::Atom::Holds(test), Place::Reach) => {
                self.holds(&test.0, &test.1, &test.2).map(Condition::Atom)
            }
        }
    }

    fn comparison(&mut self, written: &ast::Comparison<'a>) -> Option<Condition> {
        let ast::Comparison { left, operator, right } = written;
        let sides = self.scope.side(left, &self.machine).zip(self.scope.side(right, &self.machine));
        let is_equation = matches!(operator, Operator::Equal | Operator::Unequal);
        let equal = match sides? {
            (Side::Linear(left), Side::Linear(right)) => {
                let is_fixed = left.as_number().and(right.as_number()).is_some();
                let condition =
                    compare(left, *operator, right).map(&mut |c| Atom::Compare(c.clone()));
                let is_decided = is_fixed && self.scope.round().is_repeated();
                return Some(if is_decided { condition.folded(&|_| Span::ALL) } else { condition });
            }
            (Side::Remainder(term, modulus), Side::Linear(rest))
            | (Side::Linear(rest), Side::Remainder(term, modulus))
                if is_equation =>
            {
                let fits = Condition::within(&rest, &Interval::between(0, &modulus - 1).into());
                let divides = Atom::Multiple(term - rest, modulus).into();
                Condition::conjunction([fits.folded(&|_| Span::ALL), divides])
            }
            (Side::Remainder(left, modulus), Side::Remainder(right, other))
                if is_equation && modulus == other =>
            {
                Atom::Multiple(left - right, modulus).into()
            }
            (_, Side::Remainder(..)) => return self.scope.fail(|| misplaced_remainder(right.at)),
            _ => return self.scope.fail(|| misplaced_remainder(left.at)),
        };
        Some(if *operator == Operator::Equal { equal } else { equal.opposite() })
    }

    /// The machine's own names go before `true`, `false` and `deadlock`.
    fn bare(&mut self, term: &Term<'a>, place: Place) -> Option<Condition> {
        let Some(written) = term.as_name() else {
            return self.scope.fail(|| no_condition(term.at));
        };
        let name = self.scope.name(&written)?;
        let state = match &self.machine.processes.raw[..] {
            [only] => only.states.find(&*name.text),
            _ => None,
        };
        let is_number = self.machine.counters.find(&*name.text).is_some()
            || self.scope.value_of(&name.text).is_some();
        match (self.boolean(&name), state.filter(|_| place == Place::Reach), name.truth()) {
            (Some(_), Some(_), _) => self.scope.fail(|| {
                let message = format!("{} is both a state and a `bool`", shown(&name.text));
                Diagnostic::new(name.at, message).help("rename one of them")
            }),
            (Some(variable), None, _) => Some(Condition::is_set(variable)),
            (None, Some(state), _) => Some(Atom::In(ProcessId(0), vec![state]).into()),
            (None, None, Some(truth)) => Some(Condition::constant(truth)),
            _ if name.is("deadlock") && place == Place::Reach => Some(Atom::Deadlock.into()),
            _ if name.is("deadlock") => self.scope.fail(|| only_in_reach(name.at, "`deadlock`")),
            _ if is_number
                || (place == Place::Action && matches!(term.form, ast::Form::Number(_))) =>
            {
                self.scope.fail(|| no_condition(name.at))
            }
            _ => self.scope.fail(|| unknown_word(&name, place, &self.machine)),
        }
    }

    fn holds(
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

    fn in_states(&mut self, process: Option<&Name<'a>>, states: &[Name<'a>]) -> Option<Atom> {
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

fn joined(parts: Vec<Condition>, is_all: bool) -> Condition {
    if is_all { Condition::conjunction(parts) } else { Condition::disjunction(parts) }
}

pub fn only_in_reach<'a>(at: &'a str, what: &str) -> Diagnostic<'a> {
    Diagnostic::new(at, format!("{what} can stand only in a `reach` line"))
        .help("a guard tests variables; keep what it must know in a `bool` or a counter")
}

fn no_condition(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "expected a condition, found a number")
        .help("compare it, as in `x >= 1`, or write `true` or `false`")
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
