//! Several context-free languages in one table of rules, and its normal form.

mod from_automaton;
mod left_recursion;
mod normal;
mod table;
mod tidy;

pub use normal::Normal;
pub use table::{Form, Rules, children};
