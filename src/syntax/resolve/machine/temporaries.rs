//! Lowers the parts in actions.
//!
//! An assignment takes its outermost part as its value. Any other part is computed into a hidden
//! integer just before it is read. Those are 0 between steps, so all transitions share them, and
//! they add no configurations.

use num_traits::One;

use super::parts::{Allowance, Parts};
use crate::base::{Int, Map, Span};
use crate::model::Machine;
use crate::model::machine::{Action, Counter, Kind, Value};
use crate::syntax::resolve::evaluate::Term;

/// A remainder stays whole: a loop may wrap any number of times, and change its case each time.
const IN_A_GUARD: Allowance = Allowance { cases: 4, splits_divisions: false };

pub fn lower_actions(machine: &mut Machine, parts: &Parts) {
    let mut most = 0;
    for transition in machine.transitions.values_mut() {
        let mut step = Lowering { parts, actions: Vec::new(), homes: Map::default(), used: 0 };
        for action in std::mem::take(&mut transition.actions) {
            match action {
                Action::Guard(guard) if parts.are_in(guard.variables()) => {
                    Action::guards(parts.written_out(&guard, IN_A_GUARD))
                        .for_each(|it| step.push(it));
                }
                Action::Assign(id, value) if parts.are_in(value.reads()) => {
                    step.assign(id, value);
                }
                other => step.push(other),
            }
        }
        let reset =
            |index| Action::assign(Counter::from(parts.declared() + index), Term::number(0));
        transition.actions = step.actions.into_iter().chain((0..step.used).map(reset)).collect();
        most = most.max(step.used);
    }
    for number in 1..=most {
        machine.add_variable(&format!("tmp{number}"), Kind::Integer, Span::exactly(0));
    }
}

struct Lowering<'p, 'a> {
    parts: &'p Parts<'a>,
    actions: Vec<Action>,
    /// The temporary of each part that has been computed since the last assignment.
    homes: Map<Counter, Counter>,
    used: usize,
}

impl Lowering<'_, '_> {
    fn assign(&mut self, id: Counter, value: Value) {
        let (value, added) = match value {
            Value::Term(term) => self.outermost(term),
            Value::Truth(test) => (Value::Truth(self.parts.written_out(&test, IN_A_GUARD)), None),
            other => (other, None),
        };
        self.push(Action::Assign(id, value));
        self.actions.extend(added.map(|amount| Action::add(id, amount)));
    }

    /// The value to assign in place of the term, and a constant to add afterwards.
    fn outermost(&self, term: Term) -> (Value, Option<Int>) {
        let Some((id, factor)) = term.terms().last() else { return (Value::Term(term), None) };
        let rest = term.without(*id);
        let with = |value: &Term| rest.clone() + value.clone() * factor;
        let value = match self.parts.value(*id) {
            Some(value) if term == Term::variable(*id) => value.clone(),
            Some(Value::Truth(test)) => {
                Value::Conditional(test.clone(), with(&Term::number(1)), rest)
            }
            Some(Value::Conditional(test, then, otherwise)) => {
                Value::Conditional(test.clone(), with(then), with(otherwise))
            }
            Some(Value::Quotient(dividend, divisor)) if factor.is_one() => {
                Value::Quotient(dividend.clone() + rest * divisor, divisor.clone())
            }
            // A remainder is never negative, so it blocks no counter.
            Some(value) if term.offset_from(*id).is_some() => {
                return (value.clone(), Some(rest.constant));
            }
            _ => Value::Term(term),
        };
        (value, None)
    }

    fn push(&mut self, action: Action) {
        for id in self.parts.needed(action.reads(), |id| self.homes.contains_key(&id)) {
            let home = Counter::from(self.parts.declared() + self.homes.len());
            let value = self.parts.value(id).map(|value| value.map_terms(|term| self.moved(term)));
            self.actions.extend(value.map(|value| Action::Assign(home, value)));
            self.homes.insert(id, home);
        }
        self.used = self.used.max(self.homes.len());
        let action = match action {
            _ if self.homes.is_empty() => action,
            Action::Assign(id, value) => {
                let value = value.map_terms(|term| self.moved(term));
                self.homes.clear();
                Action::Assign(id, value)
            }
            Action::Guard(guard) => {
                Action::Guard(guard.map(&mut |atom| atom.map_term(|term| self.moved(term))))
            }
            Action::Channel(..) | Action::Stack(..) => action,
        };
        self.actions.push(action);
    }

    fn moved(&self, term: &Term) -> Term {
        term.substitute(|id| Term::variable(self.homes.get(&id).copied().unwrap_or(id)))
    }
}
