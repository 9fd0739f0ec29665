//! Makes one system of the languages of a case. They run side by side on the same letters.

mod automata;
mod complement;
mod join;
mod mirror;
mod one_store;
mod part;

pub use join::fold;
pub use one_store::with_automata;
