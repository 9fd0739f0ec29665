//! Engines for a case that is seen as the languages which it combines.

pub mod complete;
pub mod cycles;
pub mod deterministic;
pub mod intersection;
pub mod parikh;
pub mod short_words;
