//! Invariants from cheap domains: equalities, congruences and bounds, for each phase of a program.

mod growth;
mod hull;
mod ladder;
mod lattice;
mod plan;

pub use ladder::{find, known};
