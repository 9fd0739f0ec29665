//! The one type of rule: a guard and a linear update, over the variables and the rule's locals.
//!
//! Rules are closed under composition and, where that is exact, under
//! [repetition](super::accelerate). So a step, a word and a nested loop are all one rule.

mod compose;
mod form;
mod normal;
mod relation;
mod simplify;
mod substitution;
mod trace;

pub use form::{Kinds, Local, Rule};
pub use substitution::Substitution;
pub use trace::{Leg, Mark, Slot, mark};
