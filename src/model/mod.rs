//! Languages and questions, resolved and typed. Knows nothing of text or formulas.

mod adoption;
pub mod automaton;
pub mod check;
pub mod grammar;
pub mod hint;
mod language;
pub mod machine;
pub mod nested;
mod parts;
pub mod pattern;
mod word;

pub use automaton::Automaton;
pub use check::{Check, Constraint, Expectation, Expression, Logic};
pub use grammar::Grammar;
pub use language::{Definition, Language, Model};
pub use machine::Machine;
pub use parts::{LanguageId, Letter, StackOp, State, Symbol};
pub use pattern::{Block, BlockId, Pattern, Power, Word};
