//! The view of a system or a net as moves and goals over a circuit, for runs in machine words.

mod from_net;
mod from_system;
mod nodes;
mod shared;
mod wired;

pub use nodes::{CommandId, Listener, Node, NodeId, Slot, Wire, small};
pub use shared::{Firing, SharedInstance, Trace, WalkGoal};
pub use wired::{Computation, Local, Range, StoreOp, Wired};
