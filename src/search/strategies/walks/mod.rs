//! Concrete runs in machine words, chosen by chance and by habit. They find most witnesses long
//! before a solver has started, and prove nothing.

mod choices;
mod circuit;
mod compile;
mod habits;
pub mod net;
mod program;
mod restarts;
pub mod system;
#[cfg(test)]
mod tests;
mod trail;
mod walker;

pub use restarts::patience;
