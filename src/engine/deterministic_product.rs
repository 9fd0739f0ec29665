//! Determinises the context-free languages of a case, as one does visibly pushdown automata.
//!
//! If one automaton follows them all, that decides their part of the case. Otherwise each
//! complement may still have an automaton of its own, and so a Parikh image.

use itertools::Itertools;

use super::parikh_images;
use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::grammar::deterministic::{Determiniser, Search};
use crate::model::{Letter, Logic};
use crate::solving::fold::fold;
use crate::system::finite::Languages;

/// In symbols stored.
const EFFORT_FOR_ALL: usize = 3_000_000;
const EFFORT_FOR_ONE: usize = 100_000;

fn determiniser<'a>(
    languages: &'a Languages,
    alphabet: &'a [Letter],
    effort: usize,
    budget: &'a Budget,
) -> Determiniser<'a> {
    Determiniser { model: languages.model, alphabet, effort, budget }
}

pub fn decide(languages: &Languages, job: &Job) -> Result<Finding> {
    let alphabet = languages.alphabet();
    let determiniser = determiniser(languages, &alphabet, EFFORT_FOR_ALL, job.budget);
    let conjuncts = languages.expression.conjuncts().into_iter();
    let taken = conjuncts.filter(|part| determiniser.takes(part)).cloned().collect_vec();
    if taken.is_empty() {
        return Ok(Finding::Nothing);
    }
    Ok(match determiniser.search(&Logic::all(taken))? {
        Search::Empty => Finding::proof("deterministic product"),
        Search::Word(word) if !word.contains(&languages.foreign_letter()) => {
            let word = fold(&word);
            if job.holds(std::slice::from_ref(&word))? {
                Finding::word(word)
            } else {
                Finding::Nothing
            }
        }
        Search::Word(_) | Search::TooLarge => Finding::Nothing,
    })
}

pub fn count_complements(languages: &Languages, job: &Job) -> Result<Finding> {
    let alphabet = languages.alphabet();
    let rewritten = determiniser(languages, &alphabet, EFFORT_FOR_ONE, job.budget)
        .rewrite(&languages.expression.negation_normal_form(), false)?;
    let Some((model, expression)) = rewritten else { return Ok(Finding::Nothing) };
    parikh_images::compare(&Languages { model: &model, expression }, job)
}
