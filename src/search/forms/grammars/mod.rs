//! A case as a question of inclusion between context-free languages.

mod parser;

pub use parser::Parser;

use super::view::{Direction, View};
use crate::base::{Budget, Error, Limit, Result};
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Definition, Expression, LanguageId, Letter, Logic, Model};
use crate::reduce::one_head::OneHead;
use crate::reduce::rules::{Form, Normal, Rules};

/// The grammar of an automaton is cubic, and nothing can pause its construction.
const LARGEST_TRANSLATION: usize = 1_000_000;

/// The words of all inner languages that no outer one has. There is at least one of each.
pub struct Grammars {
    /// The roots are those of `inner`, then those of `outer`.
    pub normal: Normal,
    /// The rules as they were given, for other normal forms.
    pub given: Rules,
    pub inner: Vec<LanguageId>,
    pub outer: Vec<LanguageId>,
    /// Stands for every letter that the model does not name.
    pub foreign: Letter,
}

impl Grammars {
    /// Conjuncts that are no grammars or automata with one head are left out.
    pub fn of(model: &Model, case: &Expression, budget: &Budget) -> Result<Option<View<Self>>> {
        let is_context_free = |&&id: &&LanguageId| match &model.languages[id].definition {
            Definition::Grammar(_) => true,
            Definition::Automaton(automaton) => automaton.heads == 1,
            Definition::Machine(_) => false,
        };
        let conjuncts = case.conjuncts();
        let plain = conjuncts.iter().filter_map(|part| part.as_atom());
        let negated = conjuncts.iter().filter_map(|part| match part {
            Logic::Not(inner) => inner.as_atom(),
            _ => None,
        });
        let inner: Vec<_> = plain.filter(is_context_free).copied().collect();
        let outer: Vec<_> = negated.filter(is_context_free).copied().collect();
        if inner.is_empty() || outer.is_empty() {
            return Ok(None);
        }
        let budget = budget.capped(Limit::Product, LARGEST_TRANSLATION);
        let built = rules_of(model, inner.iter().chain(&outer).copied(), &budget)
            .and_then(|given| Ok((Normal::new(given.clone(), &budget)?, given)));
        let (normal, given) = match built {
            Err(Error::Size { .. }) => return Ok(None),
            other => other?,
        };
        let direction = Direction::EXACT.adding_words_if(1 + outer.len() < conjuncts.len());
        let form = Self { normal, given, inner, outer, foreign: model.letters.len().into() };
        Ok(Some(View { form, direction }))
    }

    /// The inner roots of `normal`, which is any normal form of these languages, and the outer ones.
    pub fn sides(&self, normal: &Normal) -> (Vec<Form>, Vec<Form>) {
        let form = |&root: &Nonterminal| vec![Item::Nonterminal(root)];
        let (inner, outer) = normal.rules.roots.split_at(self.inner.len());
        (inner.iter().map(form).collect(), outer.iter().map(form).collect())
    }
}

/// The languages with a root each. Several heads and machines get none.
pub fn rules_of(
    model: &Model,
    languages: impl IntoIterator<Item = LanguageId>,
    budget: &Budget,
) -> Result<Rules> {
    let alphabet: Vec<Letter> = (0..=model.letters.len()).map(Letter::from).collect();
    let mut rules = Rules::default();
    for id in languages {
        match &model.languages[id].definition {
            Definition::Grammar(grammar) => rules.add_grammar(grammar),
            Definition::Automaton(automaton) if automaton.heads == 1 => {
                rules.add_automaton(&OneHead::new(automaton, &alphabet, budget)?, budget)?;
            }
            Definition::Automaton(_) | Definition::Machine(_) => {}
        }
    }
    Ok(rules)
}
