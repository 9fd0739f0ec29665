//! One deterministic automaton for a Boolean combination of context-free languages.

use itertools::Itertools;

use super::explore::{Explorer, Runs};
use crate::base::{Budget, Error, Limit, Result};
use crate::grammar::languages::is_context_free;
use crate::grammar::normal::Normal;
use crate::grammar::table::Rules;
use crate::model::{Automaton, Definition, Expression, Language, LanguageId, Letter, Logic, Model};

#[derive(Clone, Copy)]
pub struct Determiniser<'a> {
    pub model: &'a Model,
    /// Words with other letters are left out.
    pub alphabet: &'a [Letter],
    /// In symbols, for each attempt.
    pub effort: usize,
    pub budget: &'a Budget,
}

pub enum Search {
    Word(Vec<Letter>),
    Empty,
    TooLarge,
}

impl Determiniser<'_> {
    pub fn takes(self, expression: &Expression) -> bool {
        expression.atoms().into_iter().all(|&id| is_context_free(self.model, id))
    }

    fn runs(self, expression: &Expression, stops_early: bool) -> Result<Option<Runs>> {
        let budget = &self.budget.capped(Limit::Product, self.effort);
        let ids = expression.atoms().into_iter().copied().sorted().dedup().collect_vec();
        let condition = expression.map(&mut |id| ids.partition_point(|other| other < id));
        let normal = Rules::of_languages(self.model, ids, budget)
            .and_then(|rules| Normal::new(rules, budget));
        let explore =
            |normal| Explorer::new(&normal, &condition, self.alphabet, budget).explore(stops_early);
        match normal.and_then(explore) {
            Err(Error::Size { .. }) => Ok(None),
            runs => runs.map(Some),
        }
    }

    pub fn search(self, expression: &Expression) -> Result<Search> {
        let Some(runs) = self.runs(expression, true)? else { return Ok(Search::TooLarge) };
        Ok(runs.accepting.first().map_or(Search::Empty, |&end| Search::Word(runs.word_to(end))))
    }

    pub fn automaton(self, expression: &Expression) -> Result<Option<Automaton>> {
        Ok(self.runs(expression, false)?.map(|runs| runs.automaton()))
    }

    /// The expression, which has `not` on atoms only, with new automata in place of as many
    /// complements as possible. If it `seeks_counters`, plain languages are replaced too where an
    /// automaton with one stack symbol comes of them. `None` if nothing has changed.
    pub fn rewrite(
        self,
        expression: &Expression,
        seeks_counters: bool,
    ) -> Result<Option<(Model, Expression)>> {
        let mut added = Vec::new();
        let rewritten = self.replace(expression, seeks_counters, &mut added)?;
        Ok((!added.is_empty()).then(|| {
            let mut model = self.model.clone();
            model.languages.extend(added);
            (model, rewritten)
        }))
    }

    fn replace(
        self,
        expression: &Expression,
        seeks_counters: bool,
        added: &mut Vec<Language>,
    ) -> Result<Expression> {
        let mut parts = expression.conjuncts();
        let is_literal = |part: &&Expression| !matches!(part, Logic::Or(_)) && self.takes(part);
        let literals = parts.iter().copied().filter(is_literal).collect_vec();
        let mut replaced = Vec::new();
        if literals.len() > 1 {
            replaced.extend(self.joint(&literals, seeks_counters, added)?);
            parts.retain(|part| replaced.is_empty() || !is_literal(part));
        }
        for part in parts {
            replaced.push(match part {
                Logic::Or(choices) => {
                    let choices = choices.iter().map(|c| self.replace(c, seeks_counters, added));
                    Logic::Or(choices.try_collect()?)
                }
                _ if is_literal(&part) => {
                    self.joint(&[part], seeks_counters, added)?.unwrap_or_else(|| part.clone())
                }
                _ => part.clone(),
            });
        }
        Ok(Logic::all(replaced))
    }

    fn joint(
        self,
        literals: &[&Expression],
        seeks_counters: bool,
        added: &mut Vec<Language>,
    ) -> Result<Option<Expression>> {
        let is_plain = literals.iter().all(|literal| literal.as_atom().is_some());
        let is_grammar = |&id: &LanguageId| {
            matches!(self.model.languages[id].definition, Definition::Grammar(_))
        };
        let has_grammar = literals.iter().filter_map(|l| l.as_atom()).any(is_grammar);
        if is_plain && !(seeks_counters && has_grammar) {
            return Ok(None);
        }
        let conjunction = Logic::all(literals.iter().copied().cloned().collect());
        let automaton = self.automaton(&conjunction)?;
        let Some(automaton) =
            automaton.filter(|own| !is_plain || own.symbols.len() == 1 || own.accepting.is_empty())
        else {
            return Ok(None);
        };
        let name = |literal: &&Expression| {
            let sign = if literal.as_atom().is_some() { "" } else { "not " };
            let names = literal.atoms().into_iter().map(|&id| &self.model.languages[id].name);
            format!("{sign}{}", names.format(" "))
        };
        let name = format!("for {}", literals.iter().map(name).format(" and "));
        added.push(Language { name, definition: Definition::Automaton(automaton) });
        Ok(Some(Logic::Atom((self.model.languages.len() + added.len() - 1).into())))
    }
}
