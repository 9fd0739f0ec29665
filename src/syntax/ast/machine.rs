//! The statements of a `machine`, with its families not yet written out.

use super::name::Edge;
use super::term::{Binder, Condition, Indexed, Range, Term};
use crate::base::{Int, Span};
use crate::model::machine::Kind;

pub enum Statement<'a> {
    Line(&'a str, MachineLine<'a>),
    Process(Indexed<'a>, Vec<Statement<'a>>),
    For(Box<Binder<'a>>, Vec<Statement<'a>>),
}

/// Calls `visit` on each line as it is written, with its text.
pub fn each_line<'s, 'a>(
    body: &'s [Statement<'a>],
    visit: &mut impl FnMut(&'a str, &'s MachineLine<'a>),
) {
    for statement in body {
        match statement {
            Statement::Line(text, line) => visit(text, line),
            Statement::Process(_, inner) | Statement::For(_, inner) => each_line(inner, visit),
        }
    }
}

pub enum MachineLine<'a> {
    Variables(Type, Vec<(Indexed<'a>, Option<Initial<'a>>)>),
    Channels { names: Vec<Indexed<'a>>, are_lossy: bool },
    Stacks(Vec<Indexed<'a>>),
    Start(Indexed<'a>),
    Transition(Transition<'a>),
    Reach(Reach<'a>),
}

/// The word that declares a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub kind: Kind,
    /// For a variable that wraps around.
    pub bits: Option<u8>,
}

impl Type {
    pub fn named(word: &str) -> Option<Self> {
        let (kind, bits) = match (word, word.split_at_checked(1)?) {
            ("counter", _) => (Kind::Natural, None),
            ("int", _) => (Kind::Integer, None),
            ("bool", _) => (Kind::Boolean, None),
            (_, (sign @ ("u" | "i"), bits @ ("8" | "16" | "32" | "64"))) => {
                (if sign == "u" { Kind::Natural } else { Kind::Integer }, bits.parse().ok())
            }
            _ => return None,
        };
        Some(Self { kind, bits })
    }

    pub fn values(self) -> Span {
        let Some(bits) = self.bits else { return self.kind.values() };
        let count = Int::from(1) << bits;
        let min: Int = if self.kind == Kind::Integer { -&count / 2 } else { Int::ZERO };
        Span { max: Some(&min + count - 1), min: Some(min) }
    }
}

pub enum Initial<'a> {
    /// A number, `any`, `true` or `false`.
    Exactly(Term<'a>),
    AtLeast(Term<'a>),
    AtMost(Term<'a>),
    Within(Box<Range<'a>>),
}

pub struct Transition<'a> {
    pub label: Option<Indexed<'a>>,
    pub edge: Option<Edge<Indexed<'a>>>,
    pub actions: Vec<MachineAction<'a>>,
}

pub enum MachineAction<'a> {
    Add(Indexed<'a>, Term<'a>),
    /// A term comes as a bare atom.
    Assign(Indexed<'a>, Box<Condition<'a>>),
    Guard(Condition<'a>),
    Send(Indexed<'a>, Indexed<'a>),
    Receive(Indexed<'a>, Indexed<'a>),
    /// Maybe a stack, then a verb and its symbols; or else a guard, as `not empty` may be.
    /// Only the declarations tell which.
    Stack(Vec<Indexed<'a>>, Option<Box<Condition<'a>>>),
}

pub struct Reach<'a> {
    pub at: &'a str,
    pub name: Option<Indexed<'a>>,
    pub conditions: Vec<Condition<'a>>,
}
