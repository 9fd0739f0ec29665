//! Chooses patterns for a check that has none, by what the engines find without a solver.

mod around;
mod path;
mod rounds;
mod survey;
#[cfg(test)]
mod tests;

pub use around::{around, exactly, small};
pub use survey::{Choice, Knowledge, Survey};
