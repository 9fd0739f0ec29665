//! The view of a case as a Petri net with transfers and guards.

mod dense;
mod flows;
mod form;
mod formula;
mod goal;
mod literal;
pub mod lower;
mod open_values;
pub mod order;
mod pairs;
mod places;
#[cfg(test)]
pub mod random;
mod reduce;
pub mod slice;

pub use dense::Dense;
pub use flows::flows;
pub use form::{Demand, Guard, LARGEST, Net, Place, Rule, RuleId, Vector, entry, support};
pub use formula::met;
pub use literal::{Literal, Tokens};
pub use pairs::Pairs;
pub use reduce::{Reduced, reduce};
