//! SMT-LIB's terms over integers and Booleans: the one printer, and the one reader.
//!
//! The reader serves whoever can build terms: solvers' answers become formulas, and Horn clauses
//! become transitions. It does not recurse.

mod layout;
mod operators;
mod print;
mod terms;
mod theory;
mod tokens;

pub use layout::{Sexp, comment_lines, plain_pattern, plain_text};
pub use print::Printer;
pub use terms::{each_once, term};
pub use theory::{Theory, Value};
pub use tokens::{Reading, Tokens, Unreadable, quote, symbol};
