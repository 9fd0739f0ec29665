//! Conditions on variables as SMT-LIB text.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use crate::arith::Term;
use crate::base::{Comparison, Int, Relation, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

/// Tells which variables have the sort `Bool`.
pub struct Printer<'a>(pub &'a dyn Fn(Counter) -> bool);

pub const INTEGERS: Printer = Printer(&|_| false);

pub fn name(id: Counter) -> String {
    format!("v{}", id.index())
}

fn number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.magnitude()) } else { value.to_string() }
}

/// `operator` on the parts, or `unit` if there are none.
pub fn joined(operator: &str, unit: &str, mut parts: Vec<String>) -> String {
    parts.retain(|part| part != unit);
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or_else(|| unit.to_owned()),
        _ => format!("({operator} {})", parts.join(" ")),
    }
}

impl Printer<'_> {
    pub fn sort(&self, id: Counter) -> &'static str {
        if self.0(id) { "Bool" } else { "Int" }
    }

    pub fn condition(&self, condition: &Condition) -> String {
        let all = |parts: &[Condition]| parts.iter().map(|part| self.condition(part)).collect();
        match condition {
            Logic::Atom(atom) => self.atom(atom),
            Logic::Not(inner) => format!("(not {})", self.condition(inner)),
            Logic::And(parts) => joined("and", "true", all(parts)),
            Logic::Or(parts) => joined("or", "false", all(parts)),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let variables = atom.variables().collect_vec();
        if variables.len() <= 2 && variables.iter().all(|&id| self.0(id)) {
            return by_cases(atom);
        }
        match atom {
            Atom::Compare(Comparison { term, relation }) => {
                let (left, right) = term.sides();
                let operator = if *relation == Relation::Zero { "=" } else { ">=" };
                format!("({operator} {} {})", self.term(&left), self.term(&right))
            }
            Atom::Multiple(term, modulus) => format!("(= (mod {} {modulus}) 0)", self.term(term)),
            _ => unreachable!("a program's conditions speak of variables alone"),
        }
    }

    pub fn term(&self, term: &Term) -> String {
        let summand = |(id, factor): &(Counter, Int)| match (self.0(*id), factor.is_one()) {
            (true, _) => format!("(ite {} {} 0)", name(*id), number(factor)),
            (false, true) => name(*id),
            (false, false) => format!("(* {} {})", number(factor), name(*id)),
        };
        let constant = (!term.constant.is_zero()).then(|| number(&term.constant));
        joined("+", "0", term.terms().iter().map(summand).chain(constant).collect())
    }
}

/// An atom on a few Booleans, without arithmetic.
fn by_cases(atom: &Atom) -> String {
    let Some(id) = atom.variables().next() else {
        return (atom.truth(|_| Span::ALL) == Some(true)).to_string();
    };
    let unset = by_cases(&atom.map_term(|term| term.without(id)));
    let set = by_cases(&atom.map_term(|term| term.without(id).plus(term.coefficient(id))));
    match (set.as_str(), unset.as_str()) {
        _ if set == unset => set,
        ("true", "false") => name(id),
        ("false", "true") => format!("(not {})", name(id)),
        _ if unset == format!("(not {set})") => format!("(= {} {set})", name(id)),
        _ => format!("(ite {} {set} {unset})", name(id)),
    }
}
