//! Checks without a pattern: strategies take turns on the views of a check, until one decides.
//! Knows nothing of how the check was spelled.

mod certify;
mod contest;
mod grammars;
mod judge;
mod languages;
mod list;
mod nets;
mod programs;
mod protocols;
mod pushdown;
mod scheduler;
mod scout;
mod strategy;
#[cfg(test)]
mod tests;
mod walks;

pub use certify::invariant;
pub use contest::for_all_words;
pub use nets::invariants::known as known_of_net;
pub use programs::hulls::known as known_of_program;
pub use scout::{Guess, Scout};
