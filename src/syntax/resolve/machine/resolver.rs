//! A machine while it is being resolved, and the look-up of its names.

use super::parts::Parts;
use crate::base::{Map, Names};
use crate::model::Machine;
use crate::model::machine::{Channel, Counter, Kind, ProcessId, Stack, StackId};
use crate::syntax::ast::{Indexed, Name};
use crate::syntax::mentions::{Mention, Part};
use crate::syntax::report::{Diagnostic, excerpt, shown};
use crate::syntax::resolve::complaints::{hint_at_product, undeclared};
use crate::syntax::resolve::scope::Scope;
use crate::syntax::round::Round;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Only variables can be tested here.
    Action,
    Reach,
}

pub struct Resolver<'a, 's, 'r> {
    /// Until it is lowered, its terms speak of `parts` too.
    pub machine: Machine,
    pub parts: Parts<'a>,
    pub place: Place,
    /// They come first in `machine.stacks`, so the indices agree.
    pub declared_stacks: Names<StackId>,
    pub process_ids: Map<String, ProcessId>,
    pub lossy: Vec<(Channel, Name<'a>, Round<'a>)>,
    pub statement: &'a str,
    pub scope: &'s mut Scope<'a, 'r>,
    own_stacks: Map<ProcessId, StackId>,
    mentions: &'s mut Vec<Mention<'a>>,
}

impl<'a, 's, 'r> Resolver<'a, 's, 'r> {
    pub fn new(mentions: &'s mut Vec<Mention<'a>>, scope: &'s mut Scope<'a, 'r>) -> Self {
        let (machine, declared_stacks, process_ids, lossy, own_stacks) = Default::default();
        Self {
            machine,
            parts: Parts::default(),
            place: Place::Action,
            declared_stacks,
            process_ids,
            lossy,
            statement: "",
            scope,
            own_stacks,
            mentions,
        }
    }

    pub fn enter(&mut self, statement: &'a str, round: &Round<'a>) {
        self.statement = statement;
        self.scope.enter(statement, round);
    }

    pub fn mention(&mut self, part: Part<'a>) {
        let round = self.scope.round().clone();
        self.mentions.push(Mention { statement: self.statement, round, part });
    }

    /// Reports a name that is made for the second time. A family may be to blame.
    pub fn repeated(&mut self, name: &Name<'a>, complaint: impl FnOnce() -> Diagnostic<'a>) {
        let round = self.scope.round().clone();
        self.scope.report.error(|| match (name.is_indexed(), round.values().next()) {
            (true, _) => complaint().help(format!(
                "`{}` is the plain name {} here; each round needs indices of its own, and no other \
                 name may be spelled like it",
                excerpt(name.at),
                shown(&name.text)
            )),
            (false, Some((variable, _))) => complaint().help(format!(
                "each round of a `for` needs a name of its own, as in `{}[{}]`",
                excerpt(name.at),
                excerpt(variable)
            )),
            (false, None) => complaint(),
        });
    }

    pub fn own_stack(&mut self, process: ProcessId) -> StackId {
        let create = || self.machine.stacks.push_and_get_key(Stack::Of(process));
        *self.own_stacks.entry(process).or_insert_with(create)
    }

    pub fn variable(&mut self, written: &Indexed<'a>) -> Option<Counter> {
        let name = self.scope.name(written)?;
        let is_fixed = self.scope.value_of(&name.text).is_some();
        self.machine.counters.find(&*name.text).or_else(|| {
            self.scope.fail(|| match is_fixed {
                true => Diagnostic::new(name.at, format!("{} cannot change", shown(&name.text)))
                    .help("for a variable, declare a `counter` or an `int` of another name"),
                false => undeclared_variable(&name, &self.machine),
            })
        })
    }

    pub fn boolean(&self, name: &Name) -> Option<Counter> {
        let found = self.machine.counters.find(&*name.text);
        found.filter(|&id| self.machine.kinds[id] == Kind::Boolean)
    }

    pub fn channel(&mut self, written: &Indexed<'a>) -> Option<Channel> {
        let (name, known) = (self.scope.name(written)?, &self.machine.channels);
        known.find(&*name.text).or_else(|| {
            self.scope.fail(|| {
                undeclared("channel", &name, known.values())
                    .or_help("declare it in a `channel` line")
            })
        })
    }
}

pub fn undeclared_variable<'a>(name: &Name<'a>, machine: &Machine) -> Diagnostic<'a> {
    let complaint = hint_at_product(undeclared("variable", name, machine.counters.values()), name);
    match name.is("any") {
        true => {
            complaint.help("`any` stands alone behind `:=`; a guard behind it narrows the choice")
        }
        false => complaint.or_help("declare it in a `counter`, `int` or `bool` line"),
    }
}
