//! What a check is, however it is spelled: its cases, and the views of each.
//! Knows nothing of strategies or of how they share the time.

mod case;
pub mod circuit;
mod evidence;
mod family;
pub mod finite;
pub mod folding;
pub mod grammars;
pub mod net;
pub mod program;
mod renaming;
pub mod rounds;
mod shape;
pub mod split;
pub mod system;
mod view;

pub use case::Case;
pub use evidence::Evidence;
pub use family::Families;
pub use view::{Direction, View};
