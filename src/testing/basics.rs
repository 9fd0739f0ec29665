//! What all generators use.

use fastrand::Rng;

use crate::model::{Definition, Language, LanguageId, Letter, Model};

/// `MHPDA2SMT_RANDOM_MODELS` replaces the `quick` count that CI runs.
pub fn how_many(quick: u64) -> u64 {
    std::env::var("MHPDA2SMT_RANDOM_MODELS").map_or(quick, |count| count.parse().unwrap())
}

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A model without languages whose letters are `a`, `b`, …, and those letters.
pub fn model_with_letters(count: usize) -> (Model, Vec<Letter>) {
    let mut model = Model::default();
    let letters = ('a'..='z').take(count).map(|name| model.letters.intern(name)).collect();
    (model, letters)
}

/// Adds a language named `L0`, `L1`, ….
pub fn add_language(model: &mut Model, definition: Definition) -> LanguageId {
    let name = format!("L{}", model.languages.len());
    model.languages.push_and_get_key(Language { name, definition })
}
