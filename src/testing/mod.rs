//! Seeded random models, questions and words for the tests of every layer.

mod additions;
mod automata;
mod basics;
mod cases;
mod machines;
pub mod patterns;
pub mod rewriting;
mod samples;
pub mod stepper;

pub use automata::{automaton, derive, grammar};
pub use basics::{Memory, add_language, bounded, how_many, model_with_letters, pick, seeds};
pub use cases::{Kind, case};
pub use machines::{Features, machine, walk};
pub use samples::samples;
