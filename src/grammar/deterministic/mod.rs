//! Deterministic pushdown automata for context-free languages, where a subset construction ends.
//! Their complements need no quantifier, and their emptiness is decidable.

mod automaton;
mod combination;
mod explore;
mod threads;

pub use combination::{Determiniser, Search};
