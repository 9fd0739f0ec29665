//! Seeded random models, questions and words for the tests of every layer.

mod additions;
mod automata;
mod cases;
mod machines;
pub mod patterns;
mod samples;
pub mod stepper;

use fastrand::Rng;

#[allow(unused_imports, reason = "for the tests of every layer")]
pub use additions::Additions;
pub use automata::{automaton, grammar};
pub use cases::{Kind, case};
pub use machines::{Features, machine, walk};
pub use samples::samples;

use crate::model::{Definition, Language, Letter, Model};

/// `MHPDA2SMT_RANDOM_MODELS` replaces the `quick` count that CI runs.
pub fn how_many(quick: u64) -> u64 {
    std::env::var("MHPDA2SMT_RANDOM_MODELS").map_or(quick, |count| count.parse().unwrap())
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A model without languages whose letters are `a`, `b`, …, and those letters.
pub fn model_with_letters(count: usize) -> (Model, Vec<Letter>) {
    let mut model = Model::default();
    let letters = ('a'..='z').take(count).map(|name| model.letters.intern(name)).collect();
    (model, letters)
}

/// Adds a language named `L0`, `L1`, ….
pub fn add_language(model: &mut Model, definition: Definition) -> crate::model::LanguageId {
    let name = format!("L{}", model.languages.len());
    model.languages.push_and_get_key(Language { name, definition })
}
