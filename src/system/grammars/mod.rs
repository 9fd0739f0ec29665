//! A case as a question of inclusion between context-free languages.

mod parser;

pub use parser::Parser;

use super::view::{Direction, View};
use crate::base::{Budget, Error, Limit, Result};
use crate::grammar::{Form, Normal, Rules, is_context_free};
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Expression, LanguageId, Letter, Logic, Model};

/// The grammar of an automaton is cubic, and nothing can pause its construction.
const LARGEST_TRANSLATION: usize = 1_000_000;

/// The words of all inner languages that no outer one has. There is at least one of each.
pub struct Grammars {
    /// The roots of the inner languages come first.
    pub normal: Normal,
    /// The rules as they were given, for other normal forms.
    pub given: Rules,
    inner: usize,
    /// Stands for every letter that the model does not name.
    pub foreign: Letter,
}

impl Grammars {
    /// Conjuncts that are no grammars or automata with one head are left out.
    pub fn of(model: &Model, case: &Expression, budget: &Budget) -> Result<Option<View<Self>>> {
        let is_context_free = |&&id: &&LanguageId| is_context_free(model, id);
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
        let built = Rules::of_languages(model, inner.iter().chain(&outer).copied(), &budget)
            .and_then(|given| Ok((Normal::new(given.clone(), &budget)?, given)));
        let (normal, given) = match built {
            Err(Error::Size { .. }) => return Ok(None),
            other => other?,
        };
        let direction = Direction::EXACT.over_approximating_if(1 + outer.len() < conjuncts.len());
        let form = Self { normal, given, inner: inner.len(), foreign: model.letters.len().into() };
        Ok(Some(View { form, direction }))
    }

    /// The inner roots of `normal`, which is any normal form of these languages, and the outer ones.
    pub fn sides(&self, normal: &Normal) -> (Vec<Form>, Vec<Form>) {
        let form = |&root: &Nonterminal| vec![Item::Nonterminal(root)];
        let (inner, outer) = normal.rules.roots.split_at(self.inner);
        (inner.iter().map(form).collect(), outer.iter().map(form).collect())
    }
}
