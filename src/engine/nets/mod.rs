//! What the engines on Petri nets share.

pub(super) mod distance;
pub mod invariants;
pub(super) mod marking;
#[cfg(test)]
mod tests;
pub(super) mod trie;
