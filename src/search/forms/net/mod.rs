//! The view of a case as a Petri net with transfers and guards.

mod explorable;
mod form;
pub mod lower;
pub mod order;
mod pairs;
pub mod slice;

pub use explorable::Explorable;
pub use form::{Demand, LARGEST, Net, Place, Rule, RuleId, Vector, entry, support};
pub use pairs::Pairs;
