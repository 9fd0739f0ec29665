//! Context-free languages as rules: their normal forms, and their deterministic automata.

pub mod deterministic;
mod flatten;
mod from_automaton;
mod languages;
mod left_recursion;
mod normal;
mod shortcuts;
mod table;
#[cfg(test)]
mod tests;
mod tidy;

pub use languages::is_context_free;
pub use normal::Normal;
pub use table::{Form, Rules};
