//! The syntax tree. Every `at` is the slice of the text that a message points to.

use std::borrow::Cow;

use num_traits::Zero;

use crate::base::{Int, Interval, Relation};
use crate::model::{Expectation, Logic};

pub const DECLARATIONS: [&str; 4] = ["automaton", "grammar", "machine", "check"];

#[derive(Clone, Debug)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    /// With its quotes, if it has any.
    pub at: &'a str,
}

impl Name<'_> {
    pub fn is_quoted(&self) -> bool {
        self.at.starts_with('"')
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.at == keyword
    }

    pub fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.at)
    }

    pub fn is_eps(&self) -> bool {
        self.is_any(&EPS)
    }
}

pub const EPS: [&str; 2] = ["eps", "ε"];
pub const STACK_VERBS: [&str; 4] = ["push", "pop", "top", "empty"];

#[derive(Clone, Debug)]
pub struct Number<'a> {
    pub value: Int,
    pub at: &'a str,
}

#[derive(Default)]
pub struct File<'a> {
    pub languages: Vec<Language<'a>>,
    pub checks: Vec<Check<'a>>,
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
    Machine(Machine<'a>),
}

pub enum AutomatonLine<'a> {
    Heads { count: Number<'a>, tape_per_head: bool },
    Start(Name<'a>),
    Accept(Vec<Name<'a>>),
    Transition(Edge<'a>, Vec<AutomatonAction<'a>>),
}

pub struct Edge<'a> {
    pub from: Name<'a>,
    pub to: Name<'a>,
}

pub enum AutomatonAction<'a> {
    Read(Test<'a>, Option<Number<'a>>),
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
    pub alternatives: Vec<Vec<Name<'a>>>,
}

#[derive(Default)]
pub struct Machine<'a> {
    pub processes: Vec<Name<'a>>,
    /// Each with the process in whose braces it stands.
    pub lines: Vec<(Option<usize>, MachineLine<'a>)>,
}

pub enum MachineLine<'a> {
    Counters(Vec<(Name<'a>, Interval)>),
    Channels(Vec<Name<'a>>),
    Stacks(Vec<Name<'a>>),
    Start(Name<'a>),
    Transition(Transition<'a>),
    Reach(Reach<'a>),
}

pub struct Transition<'a> {
    pub at: &'a str,
    pub label: Option<Name<'a>>,
    pub edge: Option<Edge<'a>>,
    pub actions: Vec<MachineAction<'a>>,
}

pub enum MachineAction<'a> {
    Add(Name<'a>, Int),
    Assign(Name<'a>, Sum<'a>),
    Guard(Comparison<'a>),
    Send(Name<'a>, Name<'a>),
    Receive(Name<'a>, Name<'a>),
    /// Maybe a stack, then a verb and its symbols. Only the declarations tell which.
    Stack(Vec<Name<'a>>),
}

pub struct Reach<'a> {
    pub at: &'a str,
    pub name: Option<Name<'a>>,
    pub conditions: Vec<Condition<'a>>,
}

pub enum Condition<'a> {
    In(Option<Name<'a>>, Vec<Name<'a>>),
    Guard(Comparison<'a>),
    Filled { store: Name<'a>, empty: bool },
    Head(Name<'a>, Vec<Name<'a>>),
}

#[derive(Clone, Debug, Default)]
pub struct Sum<'a> {
    pub terms: Vec<(Name<'a>, Int)>,
    pub constant: Int,
}

/// The sum, compared with 0.
#[derive(Clone, Debug)]
pub struct Comparison<'a> {
    pub sum: Sum<'a>,
    pub relation: Relation,
}

#[derive(Clone)]
pub struct Check<'a> {
    pub at: &'a str,
    pub name: Option<Name<'a>>,
    pub expression: Logic<Name<'a>>,
    pub pattern: Option<Pattern<'a>>,
    pub constraint: Option<Constraint<'a>>,
    pub expect: Option<Expectation>,
}

impl<'a> Check<'a> {
    /// The check that a file gets if it has none.
    pub fn of_all(languages: impl IntoIterator<Item = Name<'a>>) -> Self {
        let expression = Logic::all(languages.into_iter().map(Logic::Atom).collect());
        let at = expression.atoms().first().map_or("", |name| name.at);
        Self { at, name: None, expression, pattern: None, constraint: None, expect: None }
    }
}

#[derive(Clone)]
pub struct Constraint<'a> {
    pub at: &'a str,
    pub logic: Logic<Comparison<'a>>,
}

#[derive(Clone)]
pub struct Pattern<'a> {
    pub at: &'a str,
    /// For each tape, the sides of its union.
    pub tapes: Vec<Vec<Row<'a>>>,
}

pub type Row<'a> = Vec<Piece<'a>>;

#[derive(Clone)]
pub enum Piece<'a> {
    Block { at: &'a str, word: Vec<Name<'a>>, count: Count<'a> },
    Repeat(Row<'a>, Int),
}

#[derive(Clone)]
pub enum Count<'a> {
    Range(Interval),
    Named(Name<'a>),
}

/// Calls `visit` on each block as it is written: its text, its word and its count.
pub fn each_block<'p, 'a>(
    row: &'p [Piece<'a>],
    visit: &mut impl FnMut(&'a str, &'p [Name<'a>], &'p Count<'a>),
) {
    for piece in row {
        match piece {
            Piece::Block { at, word, count } => visit(at, word, count),
            Piece::Repeat(_, times) if times.is_zero() => {}
            Piece::Repeat(inner, _) => each_block(inner, visit),
        }
    }
}
