//! The parts of a machine's terms that are not linear: truths, conditionals and divisions.
//!
//! Each is numbered like a variable, behind the declared ones and behind the parts that it reads.
//! It stands for its value where it is read. Where that takes few cases, a condition can do without it.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxBuildHasher;

use crate::base::{Comparison, Int, Span, TiVec};
use crate::model::Machine;
use crate::model::machine::{Action, Atom, Condition, Counter, Value};
use crate::syntax::resolve::evaluate::Term;

#[derive(Default)]
pub struct Parts<'a> {
    /// Each with the text where it first stands.
    values: IndexMap<Value, &'a str, FxBuildHasher>,
    /// What each declared variable and each part can be.
    spans: TiVec<Counter, Span>,
}

/// How far one atom may be written out.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cases: usize,
    /// Whether a division may become a case for each quotient, or for each remainder.
    pub splits_divisions: bool,
}

impl<'a> Parts<'a> {
    /// All variables come before the first part.
    pub fn declare(&mut self, values: Span) {
        self.spans.push(values);
    }

    pub fn intern(&mut self, value: Value, at: &'a str) -> Counter {
        if let Some(index) = self.values.get_index_of(&value) {
            return (self.declared() + index).into();
        }
        let span = value.span(&|id| self.span(id));
        self.values.insert(value, at);
        self.spans.push_and_get_key(span)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn declared(&self) -> usize {
        self.spans.len() - self.values.len()
    }

    pub fn span(&self, id: Counter) -> Span {
        self.spans[id].clone()
    }

    /// With its text. `None` for a declared variable.
    pub fn get(&self, id: Counter) -> Option<(&Value, &'a str)> {
        let (value, at) = self.values.get_index(id.index().checked_sub(self.declared())?)?;
        Some((value, at))
    }

    pub fn value(&self, id: Counter) -> Option<&Value> {
        self.get(id).map(|part| part.0)
    }

    pub fn are_in(&self, read: impl IntoIterator<Item = Counter>) -> bool {
        read.into_iter().any(|id| self.value(id).is_some())
    }

    /// The same parts, where each variable has only the values that it starts at or is assigned.
    pub fn in_runs_of(&self, machine: &Machine) -> Self {
        let mut spans = TiVec::clone(&machine.initial);
        for action in machine.transitions.values().flat_map(|transition| &transition.actions) {
            if let Action::Assign(id, value) = action {
                spans[*id] = spans[*id].hull(&value.span(&|id| self.span(id)));
            }
        }
        spans.iter_mut().zip(&self.spans).for_each(|(span, all)| span.intersect(all));
        let mut narrower = Self { spans, ..Self::default() };
        self.values.iter().for_each(|(value, at)| _ = narrower.intern(value.clone(), at));
        narrower
    }

    /// The parts that it takes to compute what is read, in an order in which they can be computed.
    pub fn needed(
        &self,
        read: impl IntoIterator<Item = Counter>,
        is_known: impl Fn(Counter) -> bool,
    ) -> BTreeSet<Counter> {
        let (mut needed, mut pending) = (BTreeSet::new(), Vec::from_iter(read));
        while let Some(id) = pending.pop() {
            if let Some(value) = self.value(id).filter(|_| !is_known(id) && needed.insert(id)) {
                pending.extend(value.reads());
            }
        }
        needed
    }

    /// The same condition, without parts in the atoms for which the allowance is enough.
    pub fn written_out(&self, condition: &Condition, allowance: Allowance) -> Condition {
        condition.substitute(&mut |atom| {
            let cases = self.are_in(atom.variables()).then(|| self.cases(atom, &mut { allowance }));
            cases.flatten().unwrap_or_else(|| atom.clone().into())
        })
    }

    fn without_parts(&self, condition: &Condition, left: &mut Allowance) -> Option<Condition> {
        let mut fits = true;
        let cases = condition.substitute(&mut |atom| {
            let cases = if fits { self.cases(atom, left) } else { None };
            fits = cases.is_some();
            cases.unwrap_or(Condition::FALSE)
        });
        fits.then_some(cases)
    }

    /// Removes the last part first, since no other reads it.
    fn cases(&self, atom: &Atom, left: &mut Allowance) -> Option<Condition> {
        if let Some(truth) = atom.truth(|id| self.span(id)) {
            return Some(Condition::constant(truth));
        }
        let Some((id, value)) = atom.variables().last().and_then(|id| Some((id, self.value(id)?)))
        else {
            return Some(atom.clone().into());
        };
        left.cases = left.cases.checked_sub(1)?;
        let (test, then, otherwise) = match value {
            Value::Truth(test) => (test, Term::number(1), Term::number(0)),
            Value::Conditional(test, then, otherwise) => (test, then.clone(), otherwise.clone()),
            Value::Quotient(dividend, divisor) | Value::Remainder(dividend, divisor) => {
                let is_quotient = matches!(value, Value::Quotient(..));
                let linear = is_quotient.then(|| multiplied_out(atom, id, dividend, divisor));
                let cases =
                    linear.flatten().or_else(|| self.split(atom, id, dividend, divisor, left));
                return self.without_parts(&cases?, left);
            }
            Value::Term(_) | Value::Any => unreachable!("it is no part"),
        };
        let mut case = |value| self.cases(&atom.at(id, &value, &Int::one()), left);
        let (then, otherwise) = (case(then)?, case(otherwise)?);
        Some(self.without_parts(test, left)?.choose(then, otherwise))
    }

    /// A case for each quotient or for each remainder, whichever are fewer.
    fn split(
        &self,
        atom: &Atom,
        id: Counter,
        dividend: &Term,
        divisor: &Int,
        left: &mut Allowance,
    ) -> Option<Condition> {
        let (mut own, all) = (self.span(id), dividend.span(|id| self.span(id)));
        if let Atom::Compare(comparison) = atom {
            for bound in comparison.inequalities() {
                let limits = bound.limits(|id| self.span(id)).filter(|limit| limit.0 == id);
                limits.for_each(|limit| own.intersect(&limit.1));
            }
        }
        let is_quotient = matches!(self.value(id), Some(Value::Quotient(..)));
        let (quotients, remainders) = match is_quotient {
            true => (own, all.remainders(divisor)),
            false => (all.quotients(divisor), own),
        };
        let listed = [(false, quotients), (true, remainders)].into_iter().filter_map(
            |(by_remainder, span)| {
                let (min, max) = span.min.zip(span.max)?;
                Some(((max - &min + 1_u8).max(Int::ZERO).to_usize()?, by_remainder, min))
            },
        );
        let (count, by_remainder, first) = listed.min().filter(|_| left.splits_divisions)?;
        left.cases = left.cases.checked_sub(count)?;
        let case = |number: Int| {
            let one = &Int::one();
            let rest = dividend.clone().plus(-if by_remainder {
                number.clone()
            } else {
                &number * divisor
            });
            let holds = match (is_quotient, by_remainder) {
                (true, true) => atom.at(id, &rest, divisor),
                (false, false) => atom.at(id, &rest, one),
                _ => atom.at(id, &Term::number(number), one),
            };
            let when = match by_remainder {
                true => Atom::Multiple(rest, divisor.clone()).into(),
                false => Condition::within(&rest, &Span::ALL.remainders(divisor)),
            };
            Condition::conjunction([when, holds.into()])
        };
        Some(Condition::disjunction((0..count).map(|offset| case(&first + offset))))
    }
}

/// `t / d >= r` is `t >= d * r`, and `t / d <= r` is `t < d * (r + 1)`.
fn multiplied_out(atom: &Atom, id: Counter, dividend: &Term, divisor: &Int) -> Option<Condition> {
    let Atom::Compare(comparison) = atom else { return None };
    let bound = |term: Term| {
        let (factor, rest) = (term.coefficient(id), term.without(id) * divisor);
        let slack = if factor.is_positive() { Int::ZERO } else { divisor - 1 };
        let term = (rest + dividend.clone() * &factor).plus(slack);
        factor.abs().is_one().then(|| Comparison::non_negative(term).into())
    };
    let bounds = comparison.inequalities().map(Term::reduced).map(bound);
    bounds.collect::<Option<Vec<_>>>().map(Condition::conjunction)
}
