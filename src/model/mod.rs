//! Languages and questions, resolved and typed. Knows nothing of text or formulas.

mod adoption;
pub mod automaton;
pub mod check;
pub mod grammar;
pub mod hint;
pub mod machine;
pub mod nested;
pub mod pattern;

pub use automaton::Automaton;
pub use check::{Check, Constraint, Expectation, Expression, Logic};
pub use grammar::Grammar;
pub use machine::Machine;
pub use pattern::{Block, BlockId, Pattern, Power, Word};

use crate::base::{Names, TiVec, index_type};

index_type!(
    /// A letter. All languages of a model share one table of them.
    Letter
);
index_type!(LanguageId);
index_type!(
    /// A control state of one automaton or process.
    State
);
index_type!(
    /// A stack symbol.
    Symbol
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StackOp {
    Push(Symbol),
    Pop(Symbol),
    Top(Symbol),
    Empty,
}

impl StackOp {
    pub fn map_symbol(self, mut rename: impl FnMut(Symbol) -> Symbol) -> Self {
        match self {
            Self::Push(symbol) => Self::Push(rename(symbol)),
            Self::Pop(symbol) => Self::Pop(rename(symbol)),
            Self::Top(symbol) => Self::Top(rename(symbol)),
            Self::Empty => Self::Empty,
        }
    }
}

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
