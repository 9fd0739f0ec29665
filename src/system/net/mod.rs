//! The view of a case as a Petri net with transfers and guards.

mod dense;
mod flows;
mod form;
mod goal;
pub mod lower;
mod open_values;
pub mod order;
mod pairs;
mod places;
#[cfg(test)]
pub mod random;
mod reduce;
pub mod slice;
mod unreduced;

pub use dense::Dense;
pub use flows::flows;
pub use form::{Guard, LARGEST, Net, Place, Precondition, Rule, RuleId, Vector, entry, support};
pub use pairs::Pairs;
pub use reduce::{Reduced, reduce};
pub use unreduced::{Tokens, Unreduced};
