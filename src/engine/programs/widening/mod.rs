//! Invariants from cheap domains: equalities, congruences and bounds, for each phase of a program.

mod fixpoint;
mod lattice;
mod plan;
mod refinement;
mod state;

pub use refinement::{find, known};
