//! Engines for a case that is seen as a Petri net with transfers and guards.

pub mod backward;
mod deepening;
mod distance;
mod enabled;
pub mod equation;
pub mod exhaustive;
pub mod forward;
pub mod guided;
pub mod invariants;
mod loops;
mod marking;
pub mod patterns;
pub mod reduced;
mod stubborn;
pub mod symbolic;
#[cfg(test)]
mod tests;
mod trie;
pub mod walked;
