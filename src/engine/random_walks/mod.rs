//! Random walks: concrete runs in machine words, steered by heuristics, with restarts. They find
//! most witnesses before a solver has started, and prove nothing.

mod choices;
mod heuristics;
mod restarts;
mod shortening;
#[cfg(test)]
mod tests;
mod walker;
mod words;

#[cfg(test)]
pub use words::on_net;
pub use words::{on_reduced_net, on_system, steered};
