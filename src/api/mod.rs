//! The public interface. It wraps the crate's own types, which are free to change.

mod error;
mod model;
mod options;
mod verdict;

pub use error::{Error, ErrorKind};
pub use model::{Check, Model};
pub use options::Options;
pub use verdict::{Block, Piece, Scope, Verdict, Witness};
