//! From a check to its verdict, in three steps. Knows nothing of the command line.
//!
//! `solving` answers a check with a pattern. `forms` says what a check is, as views. `strategies`
//! search the views of a check without a pattern. Each uses only those before it.
//! `choice` and `script` serve a solver that the user runs.

pub mod choice;
pub mod compare;
mod decide;
mod forms;
pub mod horn;
pub mod script;
mod solving;
mod strategies;

pub use decide::{decide, decide_among};
pub use forms::Families;
pub use solving::{DEFAULT_TIMEOUT, Scope, Search, Verdict, Witness};
pub use strategies::invariant;
