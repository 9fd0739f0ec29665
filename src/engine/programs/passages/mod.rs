//! Stretches of runs without any `or`: one case of a rule, a chain of them, or a loop's rounds.

pub mod leap;
mod passage;
mod polynomial;
pub mod ray;
mod trace;

pub use passage::Passage;
pub use trace::Leg;
