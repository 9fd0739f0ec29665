//! The statements of a `machine`, with its families not yet written out.

use super::name::{Edge, Name};
use super::term::{Binder, Comparison, Indexed, Range, Term};
use crate::model::Logic;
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
    Variables(Kind, Vec<(Indexed<'a>, Option<Initial<'a>>)>),
    Channels { names: Vec<Indexed<'a>>, are_lossy: bool },
    Stacks(Vec<Indexed<'a>>),
    Start(Indexed<'a>),
    Transition(Transition<'a>),
    Reach(Reach<'a>),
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
    /// A term comes as [`Atom::Bare`].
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

pub type Condition<'a> = Logic<Atom<'a>>;

pub enum Atom<'a> {
    Compare(Box<Comparison<'a>>),
    /// A state, a `bool`, `true`, `false` or `deadlock`; behind `:=`, any term.
    Bare(Term<'a>),
    In(Option<Indexed<'a>>, Vec<Indexed<'a>>),
    /// `empty`, `nonempty`, `head` or `top`, its store, and the messages or symbols asked for.
    Holds(Box<(Name<'a>, Indexed<'a>, Vec<Indexed<'a>>)>),
    Quantified(Box<Quantified<'a>>),
}

pub struct Quantified<'a> {
    pub is_all: bool,
    pub binder: Binder<'a>,
    pub body: Condition<'a>,
    /// Of the body's text.
    pub length: usize,
}
