//! From a check to one formula over the exponents `k1 … kn`. Knows nothing of SMT-LIB or solvers.
//!
//! Every encoder maps a language and a pattern to a formula that is true exactly if the word of the
//! exponents is in the language. So `and`, `or` and `not` of languages are those of formulas.

mod automaton;
mod check;
mod context;
mod deterministic;
mod exponents;
mod family;
mod heights;
mod implied;
mod logic;
mod machine;
pub mod parikh;
mod pushdown;
mod rule_counts;
mod schedule;
#[cfg(test)]
mod tests;
mod trails;
mod written;

pub use check::{compile, compile_with_trails, decided};
pub use context::{Encoding, pattern_of};
pub use exponents::widest_counts;
pub use family::Family;
pub use trails::Trails;
pub use written::{rows, without_inner_loops};
