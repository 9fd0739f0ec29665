//! Presburger formulas, their simplifier and their scripts. Knows nothing of automata.

mod builder;
mod definition;
mod facts;
mod hints;
mod negation;
mod project;
mod read;
mod rewrite;
mod script;
mod simplify;
mod store;

pub use builder::Builder;
pub use definition::Meaning;
pub use read::Unread;
pub use script::Script;
pub use store::{Formula, Node, Sort, Store, Summand, Term, Var};
