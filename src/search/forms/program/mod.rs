//! The view of a case as an integer program: locations, and rules between them.

mod clauses;
mod conditions;
mod form;
mod live;
mod lower;
pub mod text;

pub use clauses::Clauses;
pub use conditions::{Term, at_least_zero, denied, is_zero, substituted};
pub use form::{Invariant, Location, Program, Rule, Site};
pub use lower::lower;
