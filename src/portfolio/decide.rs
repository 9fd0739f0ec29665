//! The verdict of one check, with or without a pattern, by the deadline.

use std::sync::Arc;

use super::driver;
use crate::base::{Budget, Early, Result, watch};
use crate::model::{Check, Model};
use crate::solving::{Scope, Search, Verdict, Witness, witness_within};
use crate::system::Families;

/// Limits and failed solvers give `Unknown`, not an error.
pub fn decide(
    model: &Arc<Model>,
    check: &Check,
    search: &Search,
    budget: &Budget,
) -> Result<Verdict> {
    decide_among(&Arc::default(), model, check, search, budget)
}

/// The same, sharing work with the model's other checks.
pub fn decide_among(
    families: &Arc<Families>,
    model: &Arc<Model>,
    check: &Check,
    search: &Search,
    budget: &Budget,
) -> Result<Verdict> {
    let own = (families.clone(), model.clone(), check.clone(), search.clone());
    let work = move |budget: &Budget, early: &Early<Verdict>| {
        let (families, model, check, search) = &own;
        match check.pattern {
            Some(_) => Ok(witness_within(model, check, search, early, budget)?
                .map_or(Verdict::Empty(Scope::Pattern), Verdict::Nonempty)),
            None => driver::for_all_words(model, check, families, search, early, budget),
        }
    };
    match Verdict::or_unknown(watch(budget, work))? {
        Verdict::Nonempty(found) if search.shortest => {
            shorten_in_its_pattern(found, model, check, search, budget).map(Verdict::Nonempty)
        }
        other => Ok(other),
    }
}

/// Another pattern may hold a shorter word still, so the result does not claim to be shortest.
fn shorten_in_its_pattern(
    found: Witness,
    model: &Arc<Model>,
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
