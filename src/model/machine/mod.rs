//! Processes with variables, FIFO channels and stacks. A machine's letters are its labels.

mod action;
mod condition;
mod definition;
mod parts;

pub use action::{Action, ChannelOp, Edge, Transition, Value};
pub use condition::{Atom, Condition, Content};
pub use definition::{Machine, Process, Stack, Target};
pub use parts::{Channel, Counter, Kind, Message, ProcessId, StackId};
