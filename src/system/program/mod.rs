//! The view of a case as an integer program: locations, and rules between them.

mod clauses;
mod form;
mod from_net;
mod live;
mod lower;
mod shortcuts;

pub use clauses::Clauses;
pub use form::{Invariant, Location, Program, Site, Transition};
pub use from_net::{of_net, on_variables};
pub use lower::lower;
pub use shortcuts::add_shortcuts;
