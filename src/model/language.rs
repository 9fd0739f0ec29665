//! A model: its languages, and the checks on them.

use super::automaton::{self, Automaton};
use super::check::{Check, Expression};
use super::grammar::Grammar;
use super::machine::Machine;
use super::parts::{LanguageId, Letter};
use crate::base::{Names, TiVec};

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub letters: Names<Letter>,
    pub languages: TiVec<LanguageId, Language>,
    pub checks: Vec<Check>,
}

#[derive(Clone, Debug)]
pub struct Language {
    pub name: String,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a model has few languages")]
pub enum Definition {
    Automaton(Automaton),
    Grammar(Grammar),
    Machine(Machine),
}

impl Definition {
    /// How many words make one member of the language.
    pub fn tapes(&self) -> usize {
        match self {
            Self::Automaton(automaton) => automaton.tapes(),
            Self::Grammar(_) | Self::Machine(_) => 1,
        }
    }

    /// The letters that the definition names, with repetitions.
    pub fn letters(&self) -> Vec<Letter> {
        match self {
            Self::Automaton(automaton) => automaton.letters().collect(),
            Self::Grammar(grammar) => grammar.letters().collect(),
            Self::Machine(machine) => machine.transitions.keys().copied().collect(),
        }
    }

    pub fn reads_any_letter(&self) -> bool {
        matches!(self, Self::Automaton(automaton)
            if automaton.reads().any(|(_, test)| *test == automaton::Test::Any))
    }
}

impl Model {
    pub fn tapes(&self, expression: &Expression) -> usize {
        expression.atoms().first().map_or(1, |&&id| self.languages[id].definition.tapes())
    }
}
