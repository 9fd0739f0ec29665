//! A machine as a family of automata (Theorems 6 and 7): one for each process's control, one for
//! each counter and stack, and one with two heads for each channel.

mod channel;
mod counter;
mod cover;
mod member;
mod sketch;
mod stack;
mod whole;

pub use cover::{atoms, is_testable, obstacles, uncovered, uncovered_counters};
pub use member::{Member, Part, part_of, parts};
pub use stack::{Probe, probed};
pub use whole::{family, member};
