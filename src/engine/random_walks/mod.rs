//! Concrete runs in machine words, chosen by chance and by heuristic. They find most witnesses long
//! before a solver has started, and prove nothing.

mod choices;
mod heuristics;
mod restarts;
#[cfg(test)]
mod tests;
mod trace;
mod walker;
mod words;

#[cfg(test)]
pub use words::on_net;
pub use words::{on_reduced_net, on_system, steered};
