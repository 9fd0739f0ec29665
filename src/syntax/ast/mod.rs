//! The syntax tree. Every `at` is the slice of the text that a message points to.

mod check;
mod file;
mod machine;
mod name;
mod term;

pub use check::*;
pub use file::*;
pub use machine::*;
pub use name::*;
pub use term::*;
