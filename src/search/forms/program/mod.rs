//! The view of a case as an integer program: locations, and rules between them.

mod clauses;
mod conditions;
mod form;
mod from_net;
mod live;
mod lower;
mod shortcuts;
#[cfg(test)]
mod tests;
pub mod text;

pub use clauses::Clauses;
pub use conditions::{Term, at_least_zero, denied, is_zero, substituted};
pub use form::{Invariant, Location, Program, Rule, Site};
pub use from_net::{of_net, on_variables};
pub use lower::lower;
pub use shortcuts::add_shortcuts;
