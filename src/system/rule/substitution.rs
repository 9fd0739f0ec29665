//! Substitution within one rule. It reaches through the definitions of locals.

use super::form::Rule;
use crate::arith::Term;
use crate::base::Map;
use crate::model::machine::{Atom, Condition, Counter, Value};

/// It keeps what it has made of each local, so it serves one rule only.
#[derive(Default)]
pub struct Substitution {
    images: Map<Counter, Term>,
    decided: Option<(Atom, bool)>,
}

impl FromIterator<(Counter, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Counter, Term)>>(images: I) -> Self {
        Self { images: images.into_iter().collect(), decided: None }
    }
}

impl Substitution {
    /// Replaces an atom by a truth.
    pub fn deciding(atom: Atom, truth: bool) -> Self {
        Self { images: Map::default(), decided: Some((atom, truth)) }
    }

    fn term(&self, term: &Term) -> Term {
        term.substitute(|id| self.images.get(&id).cloned().unwrap_or_else(|| Term::variable(id)))
    }

    fn condition(&self, condition: &Condition) -> Condition {
        condition.substitute(&mut |atom| match &self.decided {
            Some((decided, truth)) if decided == atom => Condition::constant(*truth),
            _ => atom.map_term(|term| self.term(term)).into(),
        })
    }

    fn value(&self, value: &Value) -> Value {
        match value {
            Value::Truth(test) => Value::Truth(self.condition(test)),
            Value::Conditional(test, then, otherwise) => {
                Value::Conditional(self.condition(test), self.term(then), self.term(otherwise))
            }
            other => other.map_terms(|term| self.term(term)),
        }
    }
}

impl Rule {
    pub fn substituted(&mut self, term: &Term, by: &mut Substitution) -> Term {
        self.define_images(term.variables(), by);
        by.term(term)
    }

    pub fn substituted_in(&mut self, condition: &Condition, by: &mut Substitution) -> Condition {
        self.define_images(condition.variables(), by);
        self.folded(&by.condition(condition))
    }

    /// In the guards, the new values and the trace.
    pub fn substitute(&mut self, mut by: Substitution) {
        for guard in std::mem::take(&mut self.guards) {
            let guard = self.substituted_in(&guard, &mut by);
            self.require(guard);
        }
        let (mut updates, mut trace) =
            (std::mem::take(&mut self.updates), std::mem::take(&mut self.trace));
        updates.values_mut().for_each(|value| *value = self.substituted(value, &mut by));
        trace.iter_mut().for_each(|leg| leg.substitute(&mut |it| self.substituted(it, &mut by)));
        (self.updates, self.trace) = (updates, trace);
    }

    fn define_images(&mut self, ids: impl Iterator<Item = Counter>, by: &mut Substitution) {
        let defined = ids.filter(|&id| self.definition(id).is_some());
        for id in self.support_until(defined, |id| by.images.contains_key(&id)) {
            let Some(old) = self.definition(id) else { continue };
            let new = by.value(old);
            let image = if new == *old { Term::variable(id) } else { self.define(new) };
            by.images.insert(id, image);
        }
    }
}
