//! The verdict of one check, with or without a pattern, by the deadline.

use std::sync::Arc;
use std::time::Instant;

use super::driver::{Portfolio, Schedule};
use super::{choice, one_word, table};
use crate::base::{Budget, Early, Result, watch};
use crate::model::hint::Hints;
use crate::model::{Check, Model};
use crate::solving::{Scope, Search, Verdict, Witness, witness_within};
use crate::system::{Case, Families, split};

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
        if check.pattern.is_some() && !search.engines.is_empty() {
            search.stats.note(|| "the check has a pattern, so no engine runs".to_owned());
        }
        let how = (search.encoding, &Hints::new());
        let encode = || one_word::encode(model, check.clone(), how, budget, &search.stats);
        match check.pattern {
            Some(_) => Ok(witness_within(model, encode, search, early, budget)?
                .map_or(Verdict::Empty(Scope::Pattern), Verdict::Nonempty)),
            None => for_all_words(model, check, families, search, early, budget),
        }
    };
    match Verdict::or_unknown(watch(budget, work))? {
        Verdict::Nonempty(found) if check.pattern.is_none() => {
            let start = Instant::now();
            let own = (model.clone(), check.expression.clone(), found.clone());
            let pattern =
                watch(budget, move |budget, _| Ok(choice::around(&own.0, &own.1, &own.2, budget)));
            let pattern =
                pattern.unwrap_or_else(|_| choice::exactly(model, &check.expression, &found));
            search.stats.stage("pattern", start, || format!("{} blocks", pattern.blocks.len()));
            let found = Witness { pattern: Some(pattern), ..found };
            shorten_in_its_pattern(found, model, check, search, budget).map(Verdict::Nonempty)
        }
        other => Ok(other),
    }
}

fn for_all_words(
    model: &Model,
    check: &Check,
    families: &Families,
    search: &Search,
    early: &Early<Verdict>,
    budget: &Budget,
) -> Result<Verdict> {
    let cases = split::cases(model, &check.expression, budget)?.into_iter();
    let cases: Vec<_> = cases.map(|case| Case::new(model, case).among(families)).collect();
    let mut rows = table::rows(&search.engines);
    rows.retain(|row| row.1.decides);
    let (expression, schedule) = (&check.expression, Schedule::on_all_processors());
    Ok(Portfolio { model, expression, search, early, schedule }.run(&cases, &rows, budget)?.0)
}

/// SMT-LIB definitions that end with `invariant`, for an empty check of one counter machine.
pub fn invariant(
    model: &Arc<Model>,
    check: &Check,
    search: &Search,
    budget: &Budget,
) -> Result<Option<String>> {
    let own = (model.clone(), check.expression.clone(), search.clone());
    let work = move |budget: &Budget, _: &Early<_>| {
        let (model, expression, search) = &own;
        let cases = [Case::new(model, expression.clone())];
        let mut rows = table::rows(&search.engines);
        rows.retain(|row| row.1.certifies);
        let (early, schedule) = (&Early::default(), Schedule::on_all_processors());
        let portfolio = Portfolio { model, expression, search, early, schedule };
        let Some(evidence) = portfolio.run(&cases, &rows, budget)?.1 else { return Ok(None) };
        Ok(cases[0].system(budget)?.map(|system| evidence.definitions(system.form)))
    };
    match watch(budget, work) {
        Err(error) if error.is_inconclusive() => Ok(None),
        found => found,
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
    if !search.shortest {
        return Ok(found);
    }
    let bounded = Check { pattern: found.pattern.clone(), ..check.clone() };
    Ok(match decide(model, &bounded, search, budget)? {
        Verdict::Nonempty(shorter) if shorter.length() < found.length() => {
            Witness { pattern: found.pattern, shortest: false, ..shorter }
        }
        _ => found,
    })
}
