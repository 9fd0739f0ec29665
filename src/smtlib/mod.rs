//! Reads SMT-LIB's terms over integers and Booleans, for whoever can build them: solvers' answers
//! become formulas, and Horn clauses become transitions. Nothing here recurses.

mod operators;
mod terms;
mod theory;
mod tokens;

pub use terms::{each_once, term};
pub use theory::{Theory, Value};
pub use tokens::{Reading, Tokens, Unreadable, quote, symbol};
