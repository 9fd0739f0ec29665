//! Families of models with a known verdict, and sets of benchmarks made of them.
//!
//! A verdict follows from the construction, or from deciding the source problem. No formula is ever
//! solved for it.

pub mod benchmark;
mod family;
mod knapsack;
mod ladders;
mod numbers;
mod random;
mod satisfiability;
pub mod suite;
mod systems;
#[cfg(test)]
mod tests;
mod text;

pub use family::{FAMILIES, Family};
