//! Breadth-first search with partial-order reduction by stubborn sets (Valmari, 1989).
//!
//! On a net the sets consist of rules. On a system with channels, stacks or integers they consist of
//! processes, and storage that still grows is summarised.

pub(super) mod enabled;
mod graph;
pub mod net_search;
mod net_sets;
pub mod system_search;
mod system_sets;
