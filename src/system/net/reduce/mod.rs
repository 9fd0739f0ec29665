//! Structural reductions. Each says which goals it keeps, and leaves a way back for witnesses.

mod agglomerate;
mod bounds;
mod cycles;
mod draft;
mod origin;
mod parallel;
mod pipeline;
mod relaxation;
#[cfg(test)]
mod tests;

pub use pipeline::{Reduced, reduce};
