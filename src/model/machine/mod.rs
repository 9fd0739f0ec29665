//! Processes with variables, FIFO channels and stacks. A machine's letters are its labels.

mod action;
mod condition;
mod definition;
mod effect;
mod enabled;
mod parts;
mod projection;
#[cfg(test)]
mod tests;

pub use action::{Action, ChannelOp, Edge, Transition, Value};
pub use condition::{Atom, Condition, Content};
pub use definition::{Machine, Process, Stack, Target};
pub use effect::{Effect, Local};
pub use enabled::Enabled;
pub use parts::{Channel, Counter, Kind, Message, ProcessId, StackId};
