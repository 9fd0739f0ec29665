//! Reads a witness's initial and chosen values from the solver's model.

use std::collections::BTreeSet;

use crate::base::{Int, Map, Result, TiVec};
use crate::encode::{Trail, Trails};
use crate::model::hint::Hints;
use crate::model::{BlockId, Definition, LanguageId, Model, Pattern};
use crate::presburger::{Script, Summand, Term, Var};
use crate::solver::Session;

/// `session` has just found a model of the script with these exponents.
pub fn read(
    (model, pattern): (&Model, &Pattern),
    (script, trails): (&Script, &Trails),
    exponents: &TiVec<BlockId, Int>,
    session: &mut Session,
) -> Result<Hints> {
    let store = &script.store;
    let variable = |summand| match summand {
        Summand::Int(var) => Some(var),
        Summand::Indicator(truth) => store.variables_in(truth).pop(),
    };
    let summands = trails.iter().flat_map(|(_, trail)| trail.terms()).flat_map(Term::variables);
    let declared =
        summands.filter_map(variable).filter(|var| script.declared.binary_search(var).is_ok());
    let asked: BTreeSet<Var> = declared.collect();
    let names: Vec<String> = asked.iter().map(|&var| store.name(var)).collect();
    let values: Map<Var, Int> = asked.into_iter().zip(session.values(&names)?).collect();
    // The script leaves out a variable on which nothing depends.
    let value = |term: &Term| {
        term.evaluate(|summand| match variable(summand).and_then(|var| values.get(&var)) {
            Some(value) => value.clone(),
            None => store.range(summand).map(|range| range.min).unwrap_or_default(),
        })
    };
    let hint = |(id, trail): &(LanguageId, Trail)| {
        let Definition::Machine(machine) = &model.languages[*id].definition else { return None };
        Some((*id, trail.hint(machine, pattern, exponents, &value)?))
    };
    Ok(trails.iter().filter_map(hint).collect())
}
