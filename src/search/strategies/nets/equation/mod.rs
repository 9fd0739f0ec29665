//! The state equation over the integers, refined by the laws that its solutions break.

mod laws;
mod refine;
mod system;
mod traps;

pub use refine::{solve, solve_unreduced, traps_that_suffice};
