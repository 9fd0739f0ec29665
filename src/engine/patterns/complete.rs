//! A bounded language lies within one pattern, so the answer within that pattern is the whole
//! answer.
//!
//! The pattern is read off an over-approximating DFA in which no state lies on two cycles. This
//! covers flat machines and grammars such as a^n b^n, whatever they are intersected with, negations
//! too.

use itertools::Itertools;

use crate::base::{Budget, Error, Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::grammar::{Rules, is_context_free};
use crate::model::{Definition, Expression, Logic, Model, Pattern};
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;

/// Shallow DFAs give short patterns, but are less often flat.
const DEEPEST: usize = 3;
/// The stack of a flattened grammar is bounded, so depth costs little.
const FLAT_DEPTH: usize = 16;
const LARGEST_FLATTENED: usize = 100_000;

pub fn decide(languages: &Languages, job: &Job) -> Result<Finding> {
    let Some(pattern) = pattern(languages, job.budget)? else { return Ok(Finding::Nothing) };
    match job.witness_in(pattern, job.budget) {
        // The refusal would speak of a pattern that the user has not written.
        Err(Error::Unsupported(_)) => Ok(Finding::Nothing),
        found => Ok(found?.unwrap_or_else(|| Finding::proof("complete pattern"))),
    }
}

pub fn pattern(languages: &Languages, budget: &Budget) -> Result<Option<Pattern>> {
    // Where the storage of machines matters, exploring it is the better way.
    let deepest = if languages.are_all_machines() { 0 } else { DEEPEST };
    if let Some(pattern) = first_cover(languages, 0..=deepest, budget)? {
        return Ok(Some(pattern));
    }
    let Some((model, expression)) = flattened(languages, budget)? else { return Ok(None) };
    first_cover(&Languages { model: &model, expression }, [FLAT_DEPTH], budget)
}

fn first_cover(
    languages: &Languages,
    depths: impl IntoIterator<Item = usize>,
    budget: &Budget,
) -> Result<Option<Pattern>> {
    for depth in depths {
        let Some(dfas) = Dfa::of_tapes(languages, depth, budget)? else { break };
        if let Some(pattern) = covering_pattern(languages, &dfas) {
            return Ok(Some(pattern));
        }
    }
    Ok(None)
}

/// Mohri and Nederhof's (2001) regular approximation of the context-free conjuncts. A summary of
/// the stack mixes up the recursions of a bounded language; these keep them apart.
fn flattened(languages: &Languages, budget: &Budget) -> Result<Option<(Model, Expression)>> {
    let plain = languages.expression.conjuncts().into_iter().filter_map(Logic::as_atom).copied();
    let ids = plain.filter(|&id| is_context_free(languages.model, id)).collect_vec();
    if ids.is_empty() {
        return Ok(None);
    }
    let budget = &budget.capped(Limit::Product, LARGEST_FLATTENED);
    let mut model = languages.model.clone();
    for &id in &ids {
        let rules = match Rules::of_languages(languages.model, [id], budget) {
            Err(Error::Size { .. }) => return Ok(None),
            rules => rules?.tidied(budget)?.flattened().tidied(budget)?,
        };
        model.languages[id].definition = Definition::Grammar(rules.grammar(rules.roots[0]));
    }
    Ok(Some((model, Logic::all(ids.into_iter().map(Logic::Atom).collect()))))
}

fn covering_pattern(languages: &Languages, dfas: &[Dfa]) -> Option<Pattern> {
    let foreign = languages.foreign_letter();
    let row = |dfa: &Dfa| dfa.covering_row().filter(|_| !dfa.uses(foreign));
    let rows: Vec<_> = dfas.iter().map(row).collect::<Option<_>>()?;
    Some(Pattern::on_tapes(rows.into_iter().map(|row| [row])))
}
