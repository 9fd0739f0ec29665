//! Finite views of infinite-state languages. Each has all the runs of its language, and knows
//! which of its own runs are real. A larger `depth` forgets less.

pub mod dfa;
mod languages;
pub mod machine;
pub mod product;
mod pushdown;
mod sequence;
mod subsets;
mod system;
mod values;

pub use languages::Languages;
