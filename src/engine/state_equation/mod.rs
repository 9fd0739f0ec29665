//! The state equation over the integers, with counterexample-guided refinement: traps (Esparza and
//! Melzer, 2000), siphons, mutual exclusions, and k-induction.

mod formula;
mod refine;
mod refinements;
mod system;
mod traps;

pub use refine::{solve, solve_unreduced, traps_that_suffice};
pub use system::firings_to_a_goal;
