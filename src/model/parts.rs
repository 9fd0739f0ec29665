//! What all kinds of languages are made of.

use crate::base::index_type;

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
