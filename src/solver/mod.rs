//! Drives SMT solvers as child processes. Knows only text, deadlines and numbers.

mod child;
mod executable;
mod launcher;
mod options;
mod process;
mod race;
pub mod reply;
mod session;
pub mod transcript;

pub use executable::Solver;
pub use options::{Kind, Task};
pub use race::{Solvers, race};
pub use session::Session;
