//! The questions that confirm an invariant, written from the machine as the user gave it.
//!
//! This is all that a reader of a certificate has to trust. It shares nothing with the search.

mod questions;
#[cfg(test)]
mod tests;

pub use questions::{counter_machine, write};
