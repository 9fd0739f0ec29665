//! Variables that have exactly one value.

use super::store::{Formula, Term, Var};
use crate::base::Int;

#[derive(Clone, Debug)]
pub struct Definition {
    pub var: Var,
    pub meaning: Meaning,
    pub(super) formula: Formula,
    pub(super) topic: String,
}

/// The value of a defined variable.
#[derive(Clone, Debug)]
pub enum Meaning {
    Bool(Formula),
    Int(Term),
    IfElse(Formula, Term, Term),
    Quotient(Term, Int),
}
