//! The exploration of systems with channels or stacks.

mod graph;
mod lines;
mod reduction;

pub use lines::explore;
