//! Where the parts of a machine that can earn a warning stand in its text.

use super::ast::Name;
use super::round::Round;
use crate::model::machine::{Channel, Message, StackId};

pub struct Mention<'a> {
    pub statement: &'a str,
    pub round: Round<'a>,
    pub part: Part<'a>,
}

pub enum Part<'a> {
    Receive(Channel, Message, Name<'a>),
    /// A verb and its symbols.
    Stack(StackId, Vec<Name<'a>>),
    /// The keyword, and the line's place among the machine's targets.
    Reach(&'a str, usize),
}
