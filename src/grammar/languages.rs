//! The rules of a model's grammars and automata.

use super::table::Rules;
use crate::base::{Budget, Result};
use crate::model::{Definition, LanguageId, Letter, Model};
use crate::reduce::one_head::OneHead;

pub fn is_context_free(model: &Model, language: LanguageId) -> bool {
    match &model.languages[language].definition {
        Definition::Grammar(_) => true,
        Definition::Automaton(automaton) => automaton.heads == 1,
        Definition::Machine(_) => false,
    }
}

impl Rules {
    /// The languages, which must be context-free, with a root each. `_` reads a letter of the model,
    /// or the one behind them, which stands for all others.
    pub fn of_languages(
        model: &Model,
        languages: impl IntoIterator<Item = LanguageId>,
        budget: &Budget,
    ) -> Result<Self> {
        let alphabet: Vec<Letter> = (0..=model.letters.len()).map(Letter::from).collect();
        let mut rules = Self::default();
        for id in languages {
            match &model.languages[id].definition {
                Definition::Grammar(grammar) => rules.add_grammar(grammar),
                Definition::Automaton(automaton) if automaton.heads == 1 => {
                    rules.add_automaton(&OneHead::new(automaton, &alphabet, budget)?, budget)?;
                }
                _ => unreachable!("the caller has asked `is_context_free`"),
            }
        }
        Ok(rules)
    }
}
