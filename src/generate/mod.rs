//! Families of models with a known verdict, and sets of benchmarks made of them or of the user's.
//!
//! A family's verdict follows from the construction, or from deciding the source problem.
//! No formula is ever solved for it.

pub mod benchmark;
pub mod catalogue;
pub mod derived;
mod family;
mod knapsack;
mod ladders;
mod numbers;
mod random;
mod satisfiability;
pub mod sources;
pub mod suite;
mod systems;
#[cfg(test)]
mod tests;
mod text;

pub use family::{FAMILIES, Family};
