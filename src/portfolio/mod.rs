//! From a check to its verdict or its script. Without a pattern, a portfolio of engines looks for a
//! witness or a proof. Knows nothing of the command line.

mod certify;
pub mod choice;
pub mod compare;
mod decide;
pub mod decode;
mod driver;
pub mod horn;
mod judge;
mod list;
pub mod script;
mod sequential;
#[cfg(test)]
mod tests;

pub use certify::invariant;
pub use decide::{decide, decide_among};
