//! Transitions, and what they do.

use super::condition::Condition;
use super::parts::{Channel, Counter, Message, ProcessId, StackId};
use crate::base::{Int, Linear};
use crate::model::parts::{StackOp, State};

#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub edge: Option<Edge>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub process: ProcessId,
    pub from: State,
    pub to: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Blocked if the value is not of the variable's kind.
    Assign(Counter, Value),
    Guard(Condition),
    Channel(Channel, ChannelOp),
    Stack(StackId, StackOp),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Term(Linear<Counter>),
    /// Any value of the variable's kind.
    Any,
    /// 1 if the condition holds, else 0.
    Truth(Condition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChannelOp {
    Send(Message),
    Receive(Message),
}

impl Action {
    pub fn assign(counter: Counter, term: Linear<Counter>) -> Self {
        Self::Assign(counter, Value::Term(term))
    }

    pub fn add(counter: Counter, amount: impl Into<Int>) -> Self {
        Self::assign(counter, Linear::variable(counter).plus(amount))
    }

    pub fn guard(condition: impl Into<Condition>) -> Self {
        Self::Guard(condition.into())
    }

    /// The variables that the action reads, with repetitions.
    pub fn reads(&self) -> Vec<Counter> {
        match self {
            Self::Assign(_, Value::Term(term)) => term.variables().collect(),
            Self::Assign(_, Value::Truth(condition)) | Self::Guard(condition) => {
                condition.variables().collect()
            }
            Self::Assign(_, Value::Any) | Self::Channel(..) | Self::Stack(..) => Vec::new(),
        }
    }
}

impl Transition {
    pub fn channel_ops(&self, channel: Channel) -> impl Iterator<Item = ChannelOp> {
        self.actions.iter().filter_map(move |action| match action {
            Action::Channel(used, op) if *used == channel => Some(*op),
            _ => None,
        })
    }

    pub fn stack_ops(&self, stack: StackId) -> impl Iterator<Item = StackOp> {
        self.actions.iter().filter_map(move |action| match action {
            Action::Stack(used, op) if *used == stack => Some(*op),
            _ => None,
        })
    }
}

impl ChannelOp {
    pub fn sent(self) -> Option<Message> {
        match self {
            Self::Send(message) => Some(message),
            Self::Receive(_) => None,
        }
    }

    pub fn received(self) -> Option<Message> {
        match self {
            Self::Receive(message) => Some(message),
            Self::Send(_) => None,
        }
    }
}
