//! What all generators use.

use std::sync::atomic::{AtomicI64, Ordering};

use fastrand::Rng;

use crate::base::Budget;
use crate::base::memory::{Gauge, MEGABYTE, Usage};
use crate::model::{Definition, Language, LanguageId, Letter, Model};

/// CI runs the `quick` count. `scripts/long-tests` multiplies it by `MHPDA2SMT_RANDOM_SCALE`.
pub fn how_many(quick: u64) -> u64 {
    quick * std::env::var("MHPDA2SMT_RANDOM_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// The first seeds, and later ones that are known to reach an outcome which those miss.
pub fn seeds(quick: u64, rare: &[u64]) -> impl Iterator<Item = u64> {
    let first = how_many(quick);
    (0..first).chain(rare.iter().copied().filter(move |&seed| seed >= first))
}

/// For work that need not end. What it covers does not depend on the machine's speed.
pub fn bounded() -> Budget {
    Budget::default().with_fuel(100_000)
}

/// A pretended memory of 100 MB.
#[derive(Debug, Default)]
pub struct Memory(AtomicI64);

impl Memory {
    pub fn take(&self, megabytes: i64) {
        self.0.fetch_add(megabytes, Ordering::SeqCst);
    }
}

impl Gauge for Memory {
    fn read(&self) -> Option<Usage> {
        Some(Usage { used: self.0.load(Ordering::SeqCst) as u64 * MEGABYTE, limit: 100 * MEGABYTE })
    }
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
