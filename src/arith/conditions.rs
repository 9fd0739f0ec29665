//! Conditions on variables alone, with `not` only before a remainder.

use crate::base::{Comparison, Linear, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

pub type Term = Linear<Counter>;

pub fn at_least_zero(term: Term) -> Condition {
    settled(Atom::Compare(Comparison::non_negative(term)))
}

pub fn is_zero(term: Term) -> Condition {
    settled(Atom::Compare(Comparison::zero(term)))
}

fn settled(atom: Atom) -> Condition {
    let is_ground = atom.variables().next().is_none();
    let truth = is_ground.then(|| atom.truth(|_| Span::ALL)).flatten();
    truth.map_or(Logic::Atom(atom), Logic::constant)
}

pub fn denied(condition: &Condition) -> Condition {
    signed(condition, false)
}

/// Moves each `not` inwards.
pub fn signed(condition: &Condition, holds: bool) -> Condition {
    match condition {
        Logic::Atom(_) if holds => condition.clone(),
        Logic::Atom(Atom::Compare(comparison)) => {
            Logic::disjunction(comparison.inequalities().map(|it| at_least_zero((-it).plus(-1))))
        }
        Logic::Atom(_) => condition.clone().negated(),
        Logic::Not(inner) => signed(inner, !holds),
        Logic::And(parts) | Logic::Or(parts) => {
            let parts = parts.iter().map(|part| signed(part, holds));
            match matches!(condition, Logic::And(_)) == holds {
                true => Logic::conjunction(parts),
                false => Logic::disjunction(parts),
            }
        }
    }
}

pub fn substituted(condition: &Condition, change: impl Fn(&Term) -> Term) -> Condition {
    condition.substitute(&mut |atom| settled(atom.map_term(&change)))
}
