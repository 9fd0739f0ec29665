//! Preconditions and goals as plain conditions, and back.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::form::{Guard, Net, Number, Place, Precondition};
use crate::model::Logic;
use crate::system::split::disjuncts;

pub const MOST_GOALS_OF_A_LINE: usize = 32;

impl<N: Number> Guard<N> {
    pub fn tokens(place: Place, least: N) -> Self {
        Self { weights: vec![(place, N::one())], least }
    }

    pub fn opposite(&self) -> Self {
        let weights = self.weights.iter().map(|(place, by)| (*place, -by.clone())).collect();
        Self { weights, least: N::one() - self.least.clone() }
    }

    /// The place, if the guard only asks for tokens there.
    pub fn as_tokens(&self) -> Option<(Place, N)> {
        match &self.weights[..] {
            [(place, by)] if by.is_one() && self.least.is_positive() => {
                Some((*place, self.least.clone()))
            }
            _ => None,
        }
    }
}

/// The opposite of a condition without `not`, again without `not`.
pub fn denial<N: Number>(condition: &Logic<Guard<N>>) -> Logic<Guard<N>> {
    match condition {
        Logic::Atom(guard) => Logic::Atom(guard.opposite()),
        Logic::Not(inner) => (**inner).clone(),
        Logic::And(parts) => Logic::disjunction(parts.iter().map(denial)),
        Logic::Or(parts) => Logic::conjunction(parts.iter().map(denial)),
    }
}

impl<N: Number> Precondition<N> {
    pub fn condition(&self) -> Logic<Guard<N>> {
        let tokens = self.tokens.iter().map(|(place, least)| Guard::tokens(*place, least.clone()));
        let atoms = tokens.chain(self.guards.iter().cloned()).map(Logic::Atom);
        Logic::conjunction(atoms.chain(self.clauses.iter().cloned()))
    }

    /// A goal. For a rule, asking for tokens is not the same as taking them.
    fn of(condition: &Logic<Guard<N>>) -> Self {
        let (mut precondition, mut tokens) = (Self::default(), BTreeMap::<Place, N>::new());
        for conjunct in condition.conjuncts().into_iter().unique() {
            match conjunct.as_atom().map(|guard| (guard, guard.as_tokens())) {
                Some((_, Some((place, least)))) => {
                    let known = tokens.entry(place).or_default();
                    *known = least.max(known.clone());
                }
                Some((guard, None)) => precondition.guards.push(guard.clone()),
                None => precondition.clauses.push(conjunct.clone()),
            }
        }
        Self { tokens: tokens.into_iter().collect(), ..precondition }
    }
}

impl<N: Number> Net<N> {
    pub fn goal(&self) -> Logic<Guard<N>> {
        Logic::disjunction(self.goals.iter().map(Precondition::condition))
    }

    pub fn set_goal(&mut self, goal: &Logic<Guard<N>>) {
        let cases = disjuncts(goal, MOST_GOALS_OF_A_LINE);
        self.goals = cases.iter().map(Precondition::of).unique().collect();
    }
}
