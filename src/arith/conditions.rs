//! Conditions on variables alone, with `not` only before a remainder.

use num_integer::Integer;

use crate::base::{Comparison, Int, Linear, Span};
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
    condition.signed(holds, &|atom, holds| match atom {
        Atom::Compare(comparison) if !holds => {
            Logic::disjunction(comparison.inequalities().map(|it| at_least_zero((-it).plus(-1))))
        }
        _ => Condition::from(atom.clone()).negated_unless(holds),
    })
}

/// The parts of a conjunction with the same meaning, in negation normal form.
pub fn clauses(condition: &Condition) -> Vec<Condition> {
    match signed(condition, true) {
        Logic::And(parts) => parts,
        only => vec![only],
    }
}

pub fn term_of(atom: &Atom) -> &Term {
    atom.term().expect("a rule tests only variables")
}

pub fn substituted(condition: &Condition, change: impl Fn(&Term) -> Term) -> Condition {
    condition.substitute(&mut |atom| settled(atom.map_term(&change)))
}

/// The number nearest to 0 with the same remainder.
pub fn least_residue(number: &Int, modulus: &Int) -> Int {
    let half = (modulus - 1u8) / 2u8;
    (number + &half).mod_floor(modulus) - half
}
