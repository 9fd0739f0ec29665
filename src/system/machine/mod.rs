//! The view of a case as one machine, whatever languages it combines.

mod counted;
mod form;

pub use counted::counted;
pub use form::{Control, Step, System};
