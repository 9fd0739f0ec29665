//! The view of a case as a Petri net with transfers and guards.

mod explorable;
mod form;
mod formula;
pub mod lower;
mod open_values;
pub mod order;
mod pairs;
mod places;
pub mod slice;

pub use explorable::Explorable;
pub use form::{Demand, Guard, LARGEST, Net, Place, Rule, RuleId, Vector, entry, support};
pub use formula::met;
pub use pairs::Pairs;
