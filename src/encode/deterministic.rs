//! Replaces grammars and automata by deterministic automata, where that gives a better formula.
//!
//! A complement then needs no quantifier, and brackets of one kind need only a counter, whose
//! formula is linear in the pattern.

use itertools::Itertools;

use crate::base::{Budget, Limit, Result};
use crate::grammar::deterministic::Determiniser;
use crate::model::{Block, Check, Model, Pattern};

/// An attempt may store one symbol for so many steps of [`Limit::Project`].
const STEPS_PER_SYMBOL: usize = 20;
/// In blocks. On a shorter pattern the cubic product of a grammar is small enough.
const LONG_PATTERN: usize = 16;

/// A model and a check with the same words in the pattern, if anything is to be gained.
pub fn rewrite(
    model: &Model,
    check: &Check,
    pattern: &Pattern,
    budget: &Budget,
) -> Result<Option<(Model, Check)>> {
    let letters = pattern.blocks.iter().flat_map(Block::alphabet);
    let alphabet = &letters.sorted().dedup().collect_vec();
    let effort = budget.limits.get(Limit::Project) / STEPS_PER_SYMBOL;
    if effort == 0 {
        return Ok(None);
    }
    let rewritten = Determiniser { model, alphabet, effort, budget }
        .rewrite(&check.expression.negation_normal_form(), pattern.blocks.len() >= LONG_PATTERN)?;
    Ok(rewritten.map(|(model, expression)| (model, Check { expression, ..check.clone() })))
}
