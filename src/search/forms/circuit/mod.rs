//! The view of a system or a net as moves and goals over a circuit, for runs in machine words.

mod course;
mod from_net;
mod from_system;
mod nodes;
mod wired;

pub use course::{Course, Errand, Firing, Trail};
pub use nodes::{Listener, MoveId, Node, NodeId, Slot, Wire, small};
pub use wired::{Computation, Local, Range, StoreOp, Wired};
