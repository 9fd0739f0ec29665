//! The state equation over the integers, refined by the refinement constraints that its solutions break.

mod formula;
mod refine;
mod refinements;
mod system;
mod traps;

pub use refine::{solve, solve_unreduced, traps_that_suffice};
pub use system::firings_to_a_goal;
