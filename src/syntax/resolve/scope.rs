//! What has a fixed value at a place of the text, and how much has been written out so far.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::{Int, Limit, Limits};
use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::round::Round;

pub struct Scope<'a, 'r> {
    pub report: &'r mut Report<'a>,
    pub limits: &'r Limits,
    /// One without a value has had its error.
    pub constants: IndexMap<Cow<'a, str>, Option<Int>, FxBuildHasher>,
    /// An error has kept a part of some machine from being written out.
    pub has_gaps: bool,
    round: Round<'a>,
    spent: usize,
}

impl<'a, 'r> Scope<'a, 'r> {
    pub fn new(limits: &'r Limits, report: &'r mut Report<'a>) -> Self {
        let (constants, round) = Default::default();
        Self { report, limits, constants, has_gaps: false, round, spent: 0 }
    }

    pub fn round(&self) -> &Round<'a> {
        &self.round
    }

    /// What follows is about one round of a statement.
    pub fn enter(&mut self, statement: &str, round: &Round<'a>) {
        self.report.enter(statement, round);
        self.round = round.clone();
    }

    pub fn set_round(&mut self, round: &Round<'a>) {
        self.report.set_round(round);
        self.round = round.clone();
    }

    pub fn leave(&mut self) {
        self.enter("", &Round::default());
    }

    /// Of a constant, or of the variable of a `for`, `all` or `some`.
    pub fn value_of(&self, name: &str) -> Option<Option<&Int>> {
        let bound = self.round.values().find(|(variable, _)| *variable == name);
        bound.map(|(_, value)| Some(value)).or_else(|| self.constants.get(name).map(Option::as_ref))
    }

    /// Counts what the model gets beyond its text.
    pub fn spend(&mut self, amount: usize, at: &'a str) -> Option<()> {
        self.spent = self.spent.saturating_add(amount);
        if self.spent > self.limits.get(Limit::Expansion) {
            self.report.past(Limit::Expansion, at);
            return None;
        }
        Some(())
    }

    pub fn fail<T>(&mut self, make: impl FnOnce() -> Diagnostic<'a>) -> Option<T> {
        self.report.error(make);
        None
    }
}
