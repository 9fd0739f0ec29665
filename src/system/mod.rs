//! What a check is, however it is spelled: its cases, and the views of each.
//! Knows nothing of engines or of how they share the time.

pub mod accelerate;
mod case;
pub mod circuit;
mod enabled;
mod evidence;
mod family;
pub mod finite;
pub mod grammars;
pub mod machine;
pub mod net;
pub mod product;
mod profile;
pub mod program;
mod renaming;
pub mod rounds;
pub mod rule;
mod shape;
pub mod split;
#[cfg(test)]
mod tests;
mod view;

pub use case::Case;
pub use enabled::Enabled;
pub use evidence::Evidence;
pub use family::Families;
pub use profile::Profile;
pub use view::{Direction, View};
