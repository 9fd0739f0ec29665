//! The normal form of a rule's locals, and of conditions on them.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::form::Rule;
use crate::arith::{Term, at_least_zero, least_residue};
use crate::base::{Int, Span};
use crate::model::machine::{Atom, Condition, Counter, Kind, Value};

impl Rule {
    /// A term for a value other than `Any`. Equal values share a local, and whatever is linear
    /// stays outside it. That is how closed forms are recognised.
    pub fn define(&mut self, value: Value) -> Term {
        match value {
            Value::Term(term) => term,
            Value::Any => unreachable!("a choice has no definition"),
            Value::Truth(condition) => self.truth(&condition),
            Value::Conditional(condition, then, otherwise) => {
                self.conditional(&condition, then, otherwise)
            }
            Value::Quotient(term, divisor) => {
                let whole = term.terms().iter().filter(|it| it.1.is_multiple_of(&divisor));
                let whole = whole.map(|(id, factor)| (*id, factor / &divisor));
                let whole = Term::new(whole, term.constant.div_floor(&divisor));
                let rest = term - whole.clone() * &divisor;
                whole + self.intern(Value::Quotient(rest, divisor))
            }
            Value::Remainder(term, modulus) => {
                let reduced = self.congruent(&term, &modulus);
                let quotient = |it: &Term| self.span(it).quotients(&modulus).fixed().cloned();
                let linear = |it: &Term| Some(it.clone().plus(-quotient(it)? * &modulus));
                let linear = linear(&term).or_else(|| linear(&reduced));
                linear.unwrap_or_else(|| self.intern(Value::Remainder(reduced, modulus)))
            }
        }
    }

    /// 1 if the condition holds, else 0.
    pub fn truth(&mut self, condition: &Condition) -> Term {
        let condition = self.folded(condition);
        let is_flag = |id: &Counter| Kind::Boolean.values().includes(&self.values(*id));
        let at = |value: u8| condition.folded(&|_| Span::exactly(value)).as_constant();
        if let Some(flag) = condition.variables().all_equal_value().ok().filter(is_flag)
            && let (Some(low), Some(high)) = (at(0), at(1))
        {
            return Term::new([(flag, (i8::from(high) - i8::from(low)).into())], u8::from(low));
        }
        self.intern(Value::Truth(condition))
    }

    pub fn conditional(&mut self, condition: &Condition, then: Term, otherwise: Term) -> Term {
        let condition = self.folded(condition);
        if let Some(truth) = condition.as_constant() {
            return if truth { then } else { otherwise };
        }
        if let Some(gap) = (then.clone() - otherwise.clone()).as_number() {
            return otherwise + self.truth(&condition) * gap;
        }
        let shared = then.terms().iter().filter(|it| otherwise.coefficient(it.0) == it.1);
        let shared = Term::new(shared.cloned(), 0);
        let [then, otherwise] = [then, otherwise].map(|branch| branch - shared.clone());
        shared + self.intern(Value::Conditional(condition, then, otherwise))
    }

    /// A term with the same remainder, with small factors and without needless inner remainders.
    pub fn congruent(&self, term: &Term, modulus: &Int) -> Term {
        let term = self.without_wraps(term, modulus);
        let summands = term.terms().iter().map(|(id, it)| (*id, least_residue(it, modulus)));
        Term::new(summands, term.constant.mod_floor(modulus))
    }

    fn without_wraps(&self, term: &Term, modulus: &Int) -> Term {
        term.substitute(|id| match self.definition(id) {
            Some(Value::Remainder(inner, by))
                if (by * term.coefficient(id)).is_multiple_of(modulus) =>
            {
                inner.clone()
            }
            _ => Term::variable(id),
        })
    }

    /// The same condition, without what the spans decide and without needless locals.
    pub fn folded(&self, condition: &Condition) -> Condition {
        condition.substitute(&mut |atom| {
            let plain = match atom {
                _ if self.locals().next().is_none() => None,
                Atom::Multiple(_, by) => {
                    Some(atom.map_term(|it| self.without_wraps(it, by)).into())
                }
                Atom::Compare(comparison) => {
                    let bounds = comparison.inequalities().map(|it| self.without_quotient(&it));
                    bounds.collect::<Option<Vec<_>>>().map(Condition::conjunction)
                }
                _ => None,
            };
            plain.unwrap_or_else(|| atom.clone().into()).folded(&|id| self.values(id))
        })
    }

    /// `⌊t / d⌋ ≥ u` is `t ≥ d·u`, and `⌊t / d⌋ ≤ u` is `t < d·(u + 1)`.
    fn without_quotient(&self, bound: &Term) -> Option<Condition> {
        let quotients =
            bound.terms().iter().filter_map(|(id, sign)| match self.definition(*id)? {
                Value::Quotient(term, divisor) => Some((*id, sign, term, divisor)),
                _ => None,
            });
        let (id, sign, term, divisor) = quotients.exactly_one().ok()?;
        let slack = if sign.is_positive() { Int::zero() } else { divisor - 1 };
        let linear = (bound.without(id) * divisor + term.clone() * sign).plus(slack);
        sign.magnitude().is_one().then(|| at_least_zero(linear))
    }
}
