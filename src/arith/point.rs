//! Values for variables.

use num_integer::Integer;
use num_traits::Zero;

use super::conditions::Term;
use crate::base::{Int, Map};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

/// A variable that was given no value is 0.
#[derive(Clone, Debug, Default)]
pub struct Point(pub Map<Counter, Int>);

impl FromIterator<(Counter, Int)> for Point {
    fn from_iter<I: IntoIterator<Item = (Counter, Int)>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl Point {
    pub fn get(&self, id: Counter) -> Int {
        self.0.get(&id).cloned().unwrap_or_default()
    }

    pub fn set(&mut self, id: Counter, value: Int) {
        self.0.insert(id, value);
    }

    pub fn value(&self, term: &Term) -> Int {
        self.slope(term) + &term.constant
    }

    /// The value without the constant: how the term changes along this vector.
    pub fn slope(&self, term: &Term) -> Int {
        let parts = term.terms().iter().filter_map(|(id, factor)| Some(self.0.get(id)? * factor));
        parts.fold(Int::zero(), |sum, part| sum + part)
    }

    pub fn meets(&self, condition: &Condition) -> bool {
        let truth = |atom: &Atom| match atom {
            Atom::Compare(it) => Some(it.relation.holds(&self.value(&it.term))),
            Atom::Multiple(term, modulus) => Some(self.value(term).is_multiple_of(modulus)),
            _ => None,
        };
        condition.evaluate(&truth) == Some(true)
    }

    /// For a condition that holds here: atoms and denied remainders that hold here and imply it.
    pub fn case_of<'c>(&self, condition: &'c Condition) -> Vec<&'c Condition> {
        let (mut literals, mut pending) = (Vec::new(), vec![condition]);
        while let Some(part) = pending.pop() {
            match part {
                Logic::And(parts) => pending.extend(parts.iter().rev()),
                Logic::Or(parts) => pending.extend(parts.iter().find(|part| self.meets(part))),
                literal => literals.push(literal),
            }
        }
        literals
    }
}
