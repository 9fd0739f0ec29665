//! What the reader needs of the one for whom it reads.

use super::tokens::{Reading, Tokens, Unreadable};
use crate::base::{Comparison, Int, Linear, Result};

#[derive(Clone)]
pub enum Value<F, V> {
    Bool(F),
    Int(Linear<V>),
}

pub type ValueIn<'t, T> = Value<<T as Theory<'t>>::Formula, <T as Theory<'t>>::Variable>;

/// The few operations in which all others are written.
pub trait Theory<'t> {
    type Formula: Copy;
    type Variable: Copy + Ord;

    /// Accounts for so many more parts.
    fn spend(&mut self, size: usize) -> Result<()>;

    fn all(&mut self, parts: Vec<Self::Formula>) -> Self::Formula;
    fn not(&mut self, formula: Self::Formula) -> Self::Formula;
    fn iff(&mut self, left: Self::Formula, right: Self::Formula) -> Self::Formula;
    fn compare(&mut self, comparison: Comparison<Self::Variable>) -> Self::Formula;

    fn any(&mut self, parts: Vec<Self::Formula>) -> Self::Formula {
        let opposites = parts.into_iter().map(|part| self.not(part)).collect();
        let none = self.all(opposites);
        self.not(none)
    }

    /// The formula is about to be used more than once.
    fn shared(&mut self, formula: Self::Formula) -> Self::Formula {
        formula
    }

    fn if_else(
        &mut self,
        condition: Self::Formula,
        then: Linear<Self::Variable>,
        otherwise: Linear<Self::Variable>,
    ) -> Reading<'t, Linear<Self::Variable>>;

    /// Rounded down. The divisor is positive.
    fn quotient(&mut self, term: &Linear<Self::Variable>, divisor: &Int) -> Linear<Self::Variable>;

    fn remainder(
        &mut self,
        term: &Linear<Self::Variable>,
        divisor: &Int,
    ) -> Linear<Self::Variable> {
        term.clone() - self.quotient(term, divisor) * divisor
    }

    /// Whether [`Self::apply`] knows this symbol.
    fn declares(&self, symbol: &str) -> bool;
    fn apply(
        &mut self,
        token: &'t str,
        arguments: Vec<ValueIn<'t, Self>>,
    ) -> Reading<'t, ValueIn<'t, Self>>;

    /// A keyword and its value among the arguments of a declared symbol.
    fn attribute(&mut self, keyword: &'t str, _value: &'t str) -> Reading<'t, ()> {
        Err(Unreadable::unexpected(keyword))
    }

    /// A new variable for a quantifier. Its sort comes next.
    fn bind(&mut self, name: &'t str, sort: &mut Tokens<'t>) -> Reading<'t, ValueIn<'t, Self>>;

    /// The body holds for some values of the variables that were bound at `quantifier`.
    fn exists(&mut self, _quantifier: &'t str, body: Self::Formula) -> Self::Formula {
        body
    }

    /// The refusal of a symbol that is neither bound, declared nor an operator.
    fn unknown(&self, token: &'t str) -> Unreadable<'t> {
        Unreadable::unexpected(token)
    }
}
