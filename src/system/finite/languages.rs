//! A case as the languages that it combines.

use crate::model::{Definition, Expression, Letter, Model};

pub struct Languages<'a> {
    pub model: &'a Model,
    pub expression: Expression,
}

impl<'a> Languages<'a> {
    /// Stands for every letter that the model does not name. `_` reads it, and `not` admits it.
    pub fn foreign_letter(&self) -> Letter {
        self.model.letters.len().into()
    }

    /// The model's letters, then the foreign one.
    pub fn alphabet(&self) -> Vec<Letter> {
        self.model.letters.ids().chain([self.foreign_letter()]).collect()
    }

    pub fn tapes(&self) -> usize {
        self.model.tapes(&self.expression)
    }

    pub fn definitions(&self) -> impl Iterator<Item = &'a Definition> {
        self.expression.atoms().into_iter().map(|&id| &self.model.languages[id].definition)
    }

    pub fn have_several_heads(&self) -> bool {
        self.definitions().any(|each| matches!(each, Definition::Automaton(a) if a.heads > 1))
    }

    pub fn are_all_machines(&self) -> bool {
        self.definitions().all(|each| matches!(each, Definition::Machine(_)))
    }
}
