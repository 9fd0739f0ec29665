//! A place/transition net, whatever editor has saved it.

use std::borrow::Cow;

use crate::base::{Int, Map, TiVec};
use crate::model::Letter;
use crate::model::machine::Counter;

/// Places are numbered as their counters will be, and transitions as their letters.
#[derive(Default)]
pub struct Net<'d> {
    pub places: TiVec<Counter, Place<'d>>,
    pub transitions: TiVec<Letter, Transition<'d>>,
    /// What each id stands for, that of a reference too.
    pub ids: Map<&'d str, Vertex>,
    /// A place that a marking leaves out is empty in it.
    pub final_markings: Vec<Map<Counter, Int>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Vertex {
    Place(Counter),
    Transition(Letter),
}

pub struct Title<'d> {
    pub id: &'d str,
    /// Empty if there is none.
    pub name: Cow<'d, str>,
}

pub struct Place<'d> {
    pub title: Title<'d>,
    pub tokens: Int,
    /// No firing may leave more tokens than this. The initial marking has no more either.
    pub capacity: Option<Int>,
}

pub struct Transition<'d> {
    pub title: Title<'d>,
    pub arcs: Vec<Arc>,
}

pub struct Arc {
    pub place: Counter,
    pub role: Role,
    pub weight: Int,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// Needs its weight in tokens, and leaves them.
    Read,
    /// Needs fewer tokens than its weight.
    Inhibitor,
    /// Empties the place, after the inputs and before the outputs.
    Reset,
}
