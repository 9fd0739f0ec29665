//! Whether any number of rounds has an exact formula, and what that is made of. Knows no formulas.
//!
//! A term that changes by the same number in each round is linear in the round's number. Any other is
//! asked a round earlier, through the round's updates, until it is of that kind: so resets, transfers
//! and copies settle. Swaps and negations settle once several rounds are taken as one.
//!
//! Values chosen in the last rounds are guessed. Those of earlier rounds are projected out of the
//! guards, and may leave no trace but their sum.

mod guards;
mod ladders;
mod plan;
mod sums;

pub use ladders::{Ladder, Latch};
pub use plan::{Plan, Repetition, can_repeat};
pub use sums::Progression;
