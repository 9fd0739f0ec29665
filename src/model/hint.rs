//! What a machine's run depends on besides its word: open initial values, and the values of `any`.
//!
//! Whoever finds a witness hands these over with it, so that its replay is a plain check. A hint
//! is never trusted. What it leaves out the interpreter looks for by itself, and one that leads
//! nowhere is dropped, so it can cost time but never change a verdict.

use std::collections::BTreeMap;

use super::machine::Counter;
use super::nested::{Amount, Piece};
use super::parts::{LanguageId, Letter};
use crate::base::Int;

/// For each machine that is to accept the word.
pub type Hints = BTreeMap<LanguageId, Hint>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hint {
    /// Values for the variables whose initial value is open.
    pub initial: Vec<(Counter, Int)>,
    /// The word once more, with its chosen values. It may be cut into loops in any other way: to
    /// choose 3 five times and then 4, 6, 8, …, `book^1000` is given as two loops of 5 and 995
    /// rounds, with the amounts `3` and `4 + 2·Round(0)`. It is empty if nothing is chosen.
    pub run: Vec<Piece<Step>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub label: Letter,
    /// A value for each `any` of the transition, in the order of its actions. A truth is 0 or 1.
    /// If there are fewer, they are for those that the transition's guards do not force.
    pub chosen: Vec<Amount>,
}
