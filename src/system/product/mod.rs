//! The synchronous product: one system in which the languages of a case read the same letters.

mod automata;
mod complement;
mod join;
mod mirror;
mod one_store;
mod part;

pub use join::synchronous_product;
pub use one_store::with_automata;
