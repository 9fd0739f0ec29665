//! A file and its languages.

use super::check::WrittenCheck;
use super::machine::Statement;
use super::name::{Edge, Name};
use super::term::{Constant, Term};

#[derive(Default)]
pub struct File<'a> {
    pub constants: Vec<Constant<'a>>,
    pub languages: Vec<Language<'a>>,
    pub checks: Vec<WrittenCheck<'a>>,
    /// An error may have swallowed a whole declaration.
    pub has_gaps: bool,
}

pub struct Language<'a> {
    pub name: Name<'a>,
    pub body: Body<'a>,
    /// Some of its statements could not be read.
    pub has_gaps: bool,
}

pub enum Body<'a> {
    Automaton(Vec<AutomatonLine<'a>>),
    Grammar(Vec<Rule<'a>>),
    Machine(Vec<Statement<'a>>),
}

pub enum AutomatonLine<'a> {
    Heads { count: Term<'a>, tape_per_head: bool },
    Start(Name<'a>),
    Accept(Vec<Name<'a>>),
    Transition(Edge<Name<'a>>, Vec<AutomatonAction<'a>>),
}

pub enum AutomatonAction<'a> {
    Read(Test<'a>, Option<Term<'a>>),
    /// A verb and its symbols.
    Stack(Vec<Name<'a>>),
}

pub enum Test<'a> {
    OneOf(Vec<Name<'a>>),
    Any,
    End,
}

pub struct Rule<'a> {
    pub left: Name<'a>,
    pub alternatives: Vec<Vec<Factor<'a>>>,
}

/// A part of a rule's right side.
pub enum Factor<'a> {
    Symbol(Name<'a>),
    /// Alternatives. A symbol with a suffix is a group of one.
    Group(Vec<Vec<Factor<'a>>>, Option<Suffix>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suffix {
    Star,
    Plus,
    Optional,
}

impl<'a> Rule<'a> {
    /// The names on the right side, in their order.
    pub fn symbols(&self) -> Vec<&Name<'a>> {
        let mut pending: Vec<_> = self.alternatives.iter().flatten().rev().collect();
        let mut symbols = Vec::new();
        while let Some(factor) = pending.pop() {
            match factor {
                Factor::Symbol(name) => symbols.push(name),
                Factor::Group(inner, _) => pending.extend(inner.iter().flatten().rev()),
            }
        }
        symbols
    }
}
