//! Conditions on polynomials.

use num_integer::Integer;
use num_traits::Signed;

use super::polynomial::Polynomial;
use crate::base::{Int, Linear, Relation, Result};
use crate::model::Logic;
use crate::model::machine::{Atom, Counter};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub term: Polynomial,
    pub property: Property,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Sign(Relation),
    MultipleOf(Int),
}

pub type Claim = Logic<Test>;

impl Property {
    pub fn holds(&self, value: &Int) -> bool {
        match self {
            Self::Sign(relation) => relation.holds(value),
            Self::MultipleOf(modulus) => value.is_multiple_of(modulus),
        }
    }
}

impl Test {
    pub fn sign(term: Polynomial, relation: Relation) -> Self {
        Self { term, property: Property::Sign(relation) }
    }

    /// `None` for an atom that does not speak of variables.
    pub fn of(atom: &Atom, value: impl Fn(&Linear<Counter>) -> Polynomial) -> Option<Self> {
        let property = match atom {
            Atom::Compare(comparison) => Property::Sign(comparison.relation),
            Atom::Multiple(_, modulus) => Property::MultipleOf(modulus.clone()),
            _ => return None,
        };
        Some(Self { term: value(atom.term()?), property })
    }

    pub fn is_bound(&self) -> bool {
        self.property == Property::Sign(Relation::NonNegative)
    }

    pub fn claim(self) -> Claim {
        match self.term.as_number() {
            Some(value) => Claim::constant(self.property.holds(value)),
            None => Claim::Atom(self),
        }
    }

    /// For a test without unknowns: a claim under which it is as true as in round 0. That claim
    /// has no equation, and `not` only before a remainder.
    pub fn path_condition(self) -> Claim {
        let Self { term, property } = self;
        let holds = property.holds(&term.constant);
        match property {
            Property::MultipleOf(_) if holds => Self { term, property }.claim(),
            Property::MultipleOf(_) => Self { term, property }.claim().opposite(),
            Property::Sign(Relation::NonNegative) if holds => Claim::non_negative(term),
            _ if term.constant.is_negative() => Claim::non_negative((-term).plus(-1)),
            _ if holds => Claim::conjunction([term.clone(), -term].map(Claim::non_negative)),
            _ => Claim::non_negative(term.plus(-1)),
        }
    }
}

impl Claim {
    pub fn non_negative(term: Polynomial) -> Self {
        Test::sign(term, Relation::NonNegative).claim()
    }

    pub fn zero(term: Polynomial) -> Self {
        Test::sign(term, Relation::Zero).claim()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Polynomial> {
        self.atoms().into_iter().map(|test| &test.term)
    }

    /// `None` if a test has no replacement.
    pub fn try_substitute(
        &self,
        mut value: impl FnMut(&Test) -> Result<Option<Self>>,
    ) -> Result<Option<Self>> {
        let mut outcome = Ok(Some(()));
        let claim = self.substitute(&mut |test| match value(test) {
            Ok(Some(claim)) => claim,
            other => {
                outcome = other.map(|_| None);
                Self::TRUE
            }
        });
        Ok(outcome?.map(|()| claim))
    }

    /// Whether it holds between any two rounds in which it holds.
    pub fn is_convex(&self, level: usize) -> bool {
        self.conjuncts().into_iter().all(|part| match part {
            Self::Atom(Test { term, property: Property::Sign(_) }) => term.degree(level) <= 1,
            _ => part.terms().all(|term| term.degree(level) == 0),
        })
    }

    pub fn has_quotient_from(&self, level: usize) -> bool {
        self.terms().any(|term| term.has_quotient_from(level))
    }

    pub fn cost(&self) -> usize {
        self.terms().map(|term| 1 + term.cost()).sum()
    }
}
