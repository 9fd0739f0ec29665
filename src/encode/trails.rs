//! Reads a witness's initial and chosen values from a model of its script.

use std::ops::Range;

use itertools::Itertools;
use num_traits::Zero;

use super::machine::Trail;
use crate::base::{Int, Map, Result, TiVec};
use crate::model::hint::Hints;
use crate::model::{BlockId, Definition, LanguageId, Model, Pattern};
use crate::presburger::{Script, Store, Summand, Term, Var};

/// For the machines outside a `not` whose runs depend on more than the word.
/// Each side of a union has its own, and comes with its blocks.
#[derive(Default)]
pub struct Trails(Vec<(LanguageId, Range<usize>, Trail)>);

impl Trails {
    pub(super) fn add(&mut self, language: LanguageId, blocks: Range<usize>, trail: Trail) {
        if !trail.is_empty() {
            self.0.push((language, blocks, trail));
        }
    }

    /// The variables of the script that [`Self::hints`] asks for, in its order.
    pub fn variables(&self, script: &Script) -> Vec<Var> {
        let summands =
            self.0.iter().flat_map(|(.., trail)| trail.terms()).flat_map(Term::variables);
        let is_declared = |var: &Var| script.declared.binary_search(var).is_ok();
        let variables = summands.filter_map(|summand| variable(&script.store, summand));
        variables.filter(is_declared).sorted().dedup().collect()
    }

    /// `ask` gives the values of symbols in a model of the script that has these exponents.
    pub fn hints(
        &self,
        (model, pattern): (&Model, &Pattern),
        (script, exponents): (&Script, &TiVec<BlockId, Int>),
        ask: impl FnOnce(&[String]) -> Result<Vec<Int>>,
    ) -> Result<Hints> {
        let store = &script.store;
        let asked = self.variables(script);
        let names: Vec<String> = asked.iter().map(|&var| store.name(var)).collect();
        let values: Map<Var, Int> = asked.into_iter().zip(ask(&names)?).collect();
        // The script leaves out a variable on which nothing depends.
        let value = |term: &Term| {
            term.evaluate(|summand| {
                match variable(store, summand).and_then(|var| values.get(&var)) {
                    Some(value) => value.clone(),
                    None => store.range(summand).map(|range| range.min).unwrap_or_default(),
                }
            })
        };
        let hint = |(id, blocks, trail): &(LanguageId, Range<usize>, Trail)| {
            let Definition::Machine(machine) = &model.languages[*id].definition else {
                return None;
            };
            let others = [
                &exponents.raw[..blocks.start],
                &exponents.raw[blocks.end..pattern.parameters().start],
            ];
            others.into_iter().flatten().all(Int::is_zero).then_some(())?;
            let own =
                pattern.exponents_of(blocks.clone()).map(|id| exponents[id].clone()).collect();
            Some((*id, trail.hint(machine, &own, &value)?))
        };
        Ok(self.0.iter().filter_map(hint).collect())
    }
}

fn variable(store: &Store, summand: Summand) -> Option<Var> {
    match summand {
        Summand::Int(var) => Some(var),
        Summand::Indicator(truth) => store.variables_in(truth).pop(),
    }
}
