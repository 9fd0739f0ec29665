//! The verdict of one check, with or without a pattern.

use super::forms::Families;
use super::solving::{Scope, Search, Verdict, Witness, witness_within};
use super::strategies;
use crate::base::{Budget, Result};
use crate::model::{Check, Model};

/// Limits and failed solvers give `Unknown`, not an error.
pub fn decide(model: &Model, check: &Check, search: &Search, budget: &Budget) -> Result<Verdict> {
    decide_among(&Families::default(), model, check, search, budget)
}

/// The same, sharing work with the model's other checks.
pub fn decide_among(
    families: &Families,
    model: &Model,
    check: &Check,
    search: &Search,
    budget: &Budget,
) -> Result<Verdict> {
    if check.pattern.is_some() {
        let found = witness_within(model, check, search, budget);
        let verdict = found.map(|w| w.map_or(Verdict::Empty(Scope::Pattern), Verdict::Nonempty));
        return Verdict::or_unknown(verdict);
    }
    match strategies::for_all_words(model, check, families, search, budget)? {
        Verdict::Nonempty(found) if search.shortest => {
            shorten_in_its_pattern(found, model, check, search, budget).map(Verdict::Nonempty)
        }
        other => Ok(other),
    }
}

/// Another pattern may hold a shorter word still, so the result does not claim to be shortest.
fn shorten_in_its_pattern(
    found: Witness,
    model: &Model,
    check: &Check,
    search: &Search,
    budget: &Budget,
) -> Result<Witness> {
    let Some(pattern) = &found.pattern else { return Ok(found) };
    let bounded = Check { pattern: Some(pattern.clone()), ..check.clone() };
    Ok(match decide(model, &bounded, search, budget)? {
        Verdict::Nonempty(shorter) if shorter.length() < found.length() => {
            Witness { pattern: found.pattern, shortest: false, ..shorter }
        }
        _ => found,
    })
}
