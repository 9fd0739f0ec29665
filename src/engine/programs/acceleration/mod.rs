//! Explores a program by sets of states, and learns its loops from the runs that it meets.
//!
//! Every state of a region is reachable, so a region that meets a goal gives a witness. If no step
//! leaves the regions, they are an invariant.

mod loops;
mod reach_set;
mod search;

pub use search::explore;
