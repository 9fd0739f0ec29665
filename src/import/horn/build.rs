//! Makes nodes in a normal form, so that what is equal or opposite is mostly seen to be.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::graph::{Graph, Id, Literal, Node, Term};
use crate::base::{Comparison, Int, Relation};
use crate::model::machine::Kind;

/// A longer conjunction is not copied into the one around it.
const LONGEST_FLATTENED: usize = 16;

impl Graph {
    pub fn all(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let mut flat = Vec::new();
        for part in parts {
            match &self[part.id] {
                Node::And(inner) if part.holds && inner.len() <= LONGEST_FLATTENED => {
                    flat.extend(inner)
                }
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [only] => only,
            [Literal::FALSE, ..] => Literal::FALSE,
            _ if flat.iter().tuple_windows().any(|(a, b)| a.id == b.id) => Literal::FALSE,
            _ => Literal::of(self.add(Node::And(flat))),
        }
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        !self.all(parts.into_iter().map(|part| !part))
    }

    pub fn choose(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        if then == !otherwise {
            return self.iff(condition, then);
        }
        let cases = [self.any([!condition, then]), self.any([condition, otherwise])];
        if then == otherwise { then } else { self.all(cases) }
    }

    pub fn iff(&mut self, left: Literal, right: Literal) -> Literal {
        let (first, second) = (left.id.min(right.id), left.id.max(right.id));
        let same = match first {
            _ if first == second => Literal::TRUE,
            Id(0) => Literal::of(second),
            _ => Literal::of(self.add(Node::Iff(first, second))),
        };
        same.signed(left.holds == right.holds)
    }

    pub fn equal(&mut self, kind: Kind, left: &Term, right: &Term) -> Literal {
        match kind {
            Kind::Boolean => self.iff(Literal::from_term(left), Literal::from_term(right)),
            _ => self.compare(Comparison::zero(left.clone() - right.clone())),
        }
    }

    pub fn compare(&mut self, Comparison { term, relation }: Comparison<Id>) -> Literal {
        let Some((_, first)) = term.terms().first() else {
            return Literal::constant(relation.holds(&term.constant));
        };
        if relation == Relation::Zero && !term.constant.is_multiple_of(&term.content()) {
            return Literal::FALSE;
        }
        let (term, holds) = match (first.is_positive(), relation) {
            (true, _) => (term, true),
            (false, Relation::Zero) => (-term, true),
            (false, Relation::NonNegative) => ((-term).plus(-1), false),
        };
        let comparison = Comparison { term: term.reduced(), relation };
        let literal = self.compare_small(&comparison);
        literal.unwrap_or_else(|| Literal::of(self.add(Node::Compare(comparison)))).signed(holds)
    }

    /// A truth value or a remainder against a number.
    fn compare_small(&mut self, Comparison { term, relation }: &Comparison<Id>) -> Option<Literal> {
        let (&[(id, _)], number) = (term.terms(), -&term.constant) else { return None };
        let greatest = match &self[id] {
            Node::Remainder(_, divisor) => divisor - 1,
            node if node.kind() == Kind::Boolean => Int::one(),
            _ => return None,
        };
        let (value, holds) = match relation {
            _ if number > greatest => return Some(Literal::FALSE),
            Relation::Zero if number.is_negative() => return Some(Literal::FALSE),
            Relation::Zero => (number, true),
            _ if !number.is_positive() => return Some(Literal::TRUE),
            _ if number == greatest => (number, true),
            _ if number.is_one() => (Int::zero(), false),
            _ => return None,
        };
        let has_value = match self[id].clone() {
            Node::Remainder(term, divisor) => self.multiple(&term.plus(-value), &divisor),
            _ => Literal { id, holds: value.is_one() },
        };
        Some(has_value.signed(holds))
    }

    pub fn multiple(&mut self, term: &Term, divisor: &Int) -> Literal {
        let term = modulo(term, divisor);
        match term.as_number() {
            Some(number) => Literal::constant(number.is_zero()),
            None => Literal::of(self.add(Node::Multiple(term, divisor.clone()))),
        }
    }

    pub fn remainder(&mut self, term: &Term, divisor: &Int) -> Term {
        let term = modulo(term, divisor);
        match term.as_number() {
            Some(number) => Term::number(number.mod_floor(divisor)),
            None => Term::variable(self.add(Node::Remainder(term, divisor.clone()))),
        }
    }

    pub fn quotient(&mut self, term: &Term, divisor: &Int) -> Term {
        if term.content().is_multiple_of(divisor) {
            let parts = term.terms().iter().map(|(id, factor)| (*id, factor / divisor));
            return Term::new(parts, term.constant.div_floor(divisor));
        }
        Term::variable(self.add(Node::Quotient(term.clone(), divisor.clone())))
    }

    pub fn if_else(&mut self, condition: Literal, then: Term, otherwise: Term) -> Term {
        let (id, then, otherwise) = match condition {
            Literal::TRUE => return then,
            Literal::FALSE => return otherwise,
            Literal { id, holds: true } => (id, then, otherwise),
            Literal { id, holds: false } => (id, otherwise, then),
        };
        match (then.clone() - otherwise.clone()).as_number() {
            // A comparison with a truth value becomes a formula, which may solve a Boolean local.
            Some(excess) if excess.is_zero() || then.as_number().is_some() => {
                otherwise + Term::variable(id) * excess
            }
            _ => Term::variable(self.add(Node::IfElse(id, then, otherwise))),
        }
    }

    /// A comparison that looks into `ite` and `div`, so many levels deep, and so needs no variable
    /// for them.
    pub fn compare_by_cases(&mut self, comparison: Comparison<Id>, depth: usize) -> Literal {
        let is_opaque = |(id, factor): &&(Id, Int)| match self[*id] {
            Node::IfElse(..) => true,
            Node::Quotient(..) => factor.magnitude().is_one(),
            _ => false,
        };
        let found = comparison.term.terms().iter().rfind(is_opaque).filter(|_| depth > 0);
        let Some((id, factor)) = found.cloned() else { return self.compare(comparison) };
        match self[id].clone() {
            Node::IfElse(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|value| {
                    let term = comparison.term.without(id) + value * &factor;
                    self.compare_by_cases(Comparison { term, ..comparison }, depth - 1)
                });
                self.choose(Literal::of(condition), then, otherwise)
            }
            Node::Quotient(dividend, divisor) => {
                let scaled = |bound: Term| {
                    let rest = bound.without(id) * &divisor;
                    let term = match bound.coefficient(id).is_positive() {
                        true => rest + dividend.clone(),
                        false => (rest - dividend.clone()).plus(&divisor - 1),
                    };
                    self.compare_by_cases(Comparison::non_negative(term), depth - 1)
                };
                let bounds = comparison.inequalities().map(scaled).collect_vec();
                self.all(bounds)
            }
            _ => self.compare(comparison),
        }
    }

    /// The locals for which a demand is an equation that can be solved.
    pub fn unknowns(&self, literal: Literal) -> Vec<Id> {
        let mut ids = match &self[literal.id] {
            Node::Local(..) => vec![literal.id],
            Node::Iff(left, right) => vec![*left, *right],
            Node::Compare(Comparison { term, relation: Relation::Zero }) if literal.holds => {
                let is_unit = |(id, factor): &&(Id, Int)| {
                    factor.magnitude().is_one() && self[*id].kind() == Kind::Integer
                };
                term.terms().iter().filter(is_unit).map(|part| part.0).collect()
            }
            _ => Vec::new(),
        };
        ids.retain(|&id| self.is_local(id));
        ids
    }

    /// The value that a demand gives to one of its [`Self::unknowns`].
    pub fn solution(&self, literal: Literal, unknown: Id) -> Term {
        match self[literal.id] {
            Node::Iff(left, right) => {
                Literal { id: if left == unknown { right } else { left }, ..literal }.term()
            }
            Node::Compare(Comparison { ref term, .. }) => {
                term.without(unknown) * &-term.coefficient(unknown)
            }
            _ => Literal::constant(literal.holds).term(),
        }
    }
}

/// A term with the same remainder and small numbers.
fn modulo(term: &Term, divisor: &Int) -> Term {
    let parts = term.terms().iter().map(|(id, factor)| (*id, factor % divisor));
    Term::new(parts, &term.constant % divisor)
}
