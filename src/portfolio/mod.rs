//! From a check to its verdict or its script. Without a pattern, a portfolio of engines looks for a
//! witness or a proof. Knows nothing of the command line.

pub mod choice;
pub mod compare;
mod decide;
pub mod decode;
mod driver;
pub mod horn;
mod judge;
mod one_word;
mod row;
pub mod script;
mod sequential;
mod table;
#[cfg(test)]
mod tests;

pub use decide::{decide, decide_among, invariant};
pub use row::Engine;
pub use table::engines;
