//! Runs of machines, on words of any length.

mod acceptance;
mod claim;
mod configuration;
mod constraints;
mod describe;
mod forced;
mod goal;
mod history;
mod horizon;
mod loops;
mod omega;
mod polynomial;
mod program;
mod quotients;
mod rope;
mod rounds;
mod storage;
#[cfg(test)]
mod tests;
mod trace;
mod variables;

pub use acceptance::{acceptance, chosen_variables};
pub use constraints::is_satisfiable;
pub use trace::{machine_outcome, run_machine};
