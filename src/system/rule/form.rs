//! A rule and its locals, and the rule of a row of actions.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};

use itertools::Itertools;

use super::trace::{Leg, mark};
use crate::arith::{Point, Term, signed};
use crate::base::budget::Meter;
use crate::base::{Common, Int, Map, Result, Span, TiVec};
use crate::model::Letter;
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

pub type Kinds = Common<TiVec<Counter, Kind>>;

/// A value that is no linear term. It may speak of earlier locals, so a rule stays linear in size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    /// `Any` is a choice within the span.
    pub value: Value,
    pub span: Span,
    /// Whether it is a choice, or depends on one.
    pub is_open: bool,
}

/// Terms and conditions are over the variables' old values and the locals, which are numbered
/// behind the variables. The old values are taken to be of their kinds.
#[derive(Clone, Debug)]
pub struct Rule {
    pub kinds: Kinds,
    locals: Vec<Local>,
    defined: Map<Value, Counter>,
    /// All must hold. They imply that each new value is of its kind.
    pub guards: Vec<Condition>,
    pub updates: BTreeMap<Counter, Term>,
    /// A guard that depends on one of these choices must hold for all its values.
    pub universal: Vec<Counter>,
    /// Whether one of its steps has an `any`. If none has, all choices lead to the same values.
    pub has_any: bool,
    /// The steps that the rule stands for.
    pub trace: Vec<Leg>,
}

impl Local {
    pub fn is_chosen(&self) -> bool {
        self.value == Value::Any
    }

    pub fn is_boolean(&self) -> bool {
        Kind::Boolean.values().includes(&self.span)
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

type Key<'r> = (&'r [Local], &'r [Condition], &'r BTreeMap<Counter, Term>, &'r [Leg]);

impl Rule {
    /// The rule that does nothing.
    pub fn new(kinds: &Kinds) -> Self {
        let (locals, defined, guards, updates, universal, has_any, trace) = Default::default();
        Self { kinds: kinds.clone(), locals, defined, guards, updates, universal, has_any, trace }
    }

    fn key(&self) -> Key<'_> {
        (&self.locals, &self.guards, &self.updates, &self.trace)
    }

    /// Appends a step. Actions on channels and stacks do nothing to the variables.
    pub fn perform<'a>(
        &mut self,
        letter: Option<Letter>,
        actions: impl IntoIterator<Item = &'a Action>,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut chosen = Vec::new();
        for action in actions {
            let guard = match action {
                Action::Guard(condition) => self.holds_after(condition),
                Action::Assign(id, value) => {
                    let kind = self.kinds[*id].values();
                    let value = value.map_terms(|term| self.after(term));
                    let is_of_kind = kind.includes(&value.span(&|id| self.values(id)));
                    meter.spend(size_of(&value))?;
                    let term = match value {
                        Value::Any => {
                            let choice = self.choose(kind.clone());
                            chosen.push(mark(&choice));
                            choice
                        }
                        // Nets take a case for each truth, and would lose a linear one.
                        Value::Truth(test) => self.intern(Value::Truth(self.folded(&test))),
                        value => self.define(value),
                    };
                    let fits = (!is_of_kind).then(|| self.folded(&Condition::within(&term, &kind)));
                    self.updates.insert(*id, term);
                    fits.unwrap_or(Condition::TRUE)
                }
                Action::Channel(..) | Action::Stack(..) => continue,
            };
            meter.spend(guard.size())?;
            self.require(guard);
        }
        self.has_any |= !chosen.is_empty();
        self.trace.extend(letter.map(|letter| Leg::Step(letter, chosen)));
        Ok(())
    }

    pub fn require(&mut self, condition: Condition) {
        match condition {
            Condition::And(parts) => parts.into_iter().for_each(|part| self.require(part)),
            other => self.guards.push(other),
        }
    }

    pub fn choose(&mut self, span: Span) -> Term {
        match span.fixed() {
            Some(only) => Term::number(only.clone()),
            None => self.push(Local { value: Value::Any, span, is_open: true }),
        }
    }

    fn push(&mut self, local: Local) -> Term {
        self.locals.push(local);
        Term::variable((self.kinds.len() + self.locals.len() - 1).into())
    }

    /// Makes a local a choice. What defined it is then for the guards to say.
    pub(super) fn release(&mut self, id: Counter, span: Span) {
        let local = Local { value: Value::Any, span, is_open: true };
        let old = std::mem::replace(&mut self.locals[id.index() - self.kinds.len()], local);
        self.defined.remove(&old.value);
    }

    pub(super) fn intern(&mut self, value: Value) -> Term {
        if let Some(&id) = self.defined.get(&value) {
            return Term::variable(id);
        }
        let span = value.span(&|id| self.values(id));
        if let Some(only) = span.fixed() {
            return Term::number(only.clone());
        }
        let is_open = self.is_open(value.reads());
        self.defined.insert(value.clone(), (self.kinds.len() + self.locals.len()).into());
        self.push(Local { value, span, is_open })
    }

    pub fn locals(&self) -> impl DoubleEndedIterator<Item = (Counter, &Local)> {
        let first = self.kinds.len();
        self.locals.iter().enumerate().map(move |(index, local)| ((first + index).into(), local))
    }

    pub fn local(&self, id: Counter) -> Option<&Local> {
        self.locals.get(id.index().checked_sub(self.kinds.len())?)
    }

    /// The value of a local that is no choice.
    pub fn definition(&self, id: Counter) -> Option<&Value> {
        self.local(id).filter(|local| !local.is_chosen()).map(|local| &local.value)
    }

    pub fn choices(&self) -> impl Iterator<Item = Counter> {
        self.locals().filter(|local| local.1.is_chosen()).map(|local| local.0)
    }

    pub fn chooses(&self) -> bool {
        self.choices().next().is_some()
    }

    /// Whether one of them depends on a choice.
    pub fn is_open(&self, ids: impl IntoIterator<Item = Counter>) -> bool {
        ids.into_iter().any(|id| self.local(id).is_some_and(|local| local.is_open))
    }

    /// What a variable or a local can be.
    pub fn values(&self, id: Counter) -> Span {
        match self.kinds.get(id) {
            Some(kind) => kind.values(),
            None => self.local(id).map_or(Span::ALL, |local| local.span.clone()),
        }
    }

    pub fn span(&self, term: &Term) -> Span {
        term.span(|id| self.values(id))
    }

    /// These, and all that their definitions speak of.
    pub fn support(&self, ids: impl IntoIterator<Item = Counter>) -> BTreeSet<Counter> {
        self.support_until(ids, |_| false)
    }

    /// The same, without looking at or behind those that are done.
    pub fn support_until(
        &self,
        ids: impl IntoIterator<Item = Counter>,
        is_done: impl Fn(Counter) -> bool,
    ) -> BTreeSet<Counter> {
        let (mut found, mut pending) = (BTreeSet::new(), ids.into_iter().collect_vec());
        while let Some(id) = pending.pop() {
            if !is_done(id) && found.insert(id) {
                pending.extend(self.definition(id).iter().flat_map(|value| value.reads()));
            }
        }
        found
    }

    /// What the guards and the new values speak of directly.
    pub fn mentions(&self) -> impl Iterator<Item = Counter> {
        let tested = self.guards.iter().flat_map(Condition::variables);
        tested.chain(self.updates.values().flat_map(Term::variables))
    }

    /// The variables that it reads or writes.
    pub fn variables(&self) -> impl Iterator<Item = Counter> + use<> {
        let (all, count) =
            (self.support(self.mentions().chain(self.updates.keys().copied())), self.kinds.len());
        all.into_iter().take_while(move |id| id.index() < count)
    }

    /// A variable's new value.
    pub fn value(&self, id: Counter) -> Term {
        self.updates.get(&id).cloned().unwrap_or_else(|| Term::variable(id))
    }

    /// The value that a term has after the rule. Locals count as fixed.
    pub fn after(&self, term: &Term) -> Term {
        term.substitute(|id| self.value(id))
    }

    /// When a condition on the variables holds after the rule.
    pub fn holds_after(&self, condition: &Condition) -> Condition {
        self.folded(&condition.map(&mut |atom| atom.map_term(|term| self.after(term))))
    }

    /// By how much the rule changes a term on the variables, if that is always the same.
    pub fn slope(&self, term: &Term) -> Option<Int> {
        let is_plain = term.variables().all(|id| id.index() < self.kinds.len());
        (self.after(term) - term.clone()).as_number().filter(|_| is_plain).cloned()
    }

    /// The guards, and that each choice lies within its span.
    pub fn guard(&self) -> Condition {
        let spans =
            self.choices().map(|id| Condition::within(&Term::variable(id), &self.values(id)));
        Condition::conjunction(self.guards.iter().map(|guard| signed(guard, true)).chain(spans))
    }

    /// Whether it is seen that the rule can never run.
    pub fn is_blocked(&self) -> bool {
        self.guards.contains(&Condition::FALSE)
    }

    /// Gives the defined locals their values, where the point has the variables and the choices.
    pub fn evaluate(&self, point: &mut Point) {
        for (id, local) in self.locals().filter(|local| !local.1.is_chosen()) {
            let span = local.value.span(&|id| Span::exactly(point.get(id)));
            point.set(id, span.min.unwrap_or_default());
        }
    }

    /// What the rule counts for towards a size limit.
    pub fn size(&self) -> usize {
        let locals = self.locals.iter().map(|local| 1 + size_of(&local.value));
        let updates = self.updates.values().map(|update| 1 + update.size());
        locals.chain(updates).chain(self.guards.iter().map(Condition::size)).sum()
    }
}

fn size_of(value: &Value) -> usize {
    match value {
        Value::Any => 0,
        Value::Term(term) | Value::Quotient(term, _) | Value::Remainder(term, _) => term.size(),
        Value::Truth(condition) => condition.size(),
        Value::Conditional(condition, a, b) => condition.size() + a.size() + b.size(),
    }
}
