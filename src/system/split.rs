//! Takes a check, or a condition, apart at its `or`s.

use itertools::Itertools;

use super::renaming::are_alike;
use crate::base::{Budget, Map, Result};
use crate::model::{Expression, LanguageId, Logic, Model};

/// Each case has all engines to itself.
const MOST_CASES: usize = 8;

/// Why a check without any case is empty.
pub const NO_CASE: &str = "the same language up to renaming";

/// Expressions whose union is the given one. If they are few, each is a conjunction of languages
/// and their complements. Languages that are alike are one, so there may be no case at all.
pub fn cases(model: &Model, expression: &Expression, budget: &Budget) -> Result<Vec<Expression>> {
    let (mut distinct, mut first_alike) = (Vec::<LanguageId>::new(), Map::default());
    for &id in expression.atoms().into_iter().unique() {
        let definition = |id: LanguageId| &model.languages[id].definition;
        let is_alike = |&other: &LanguageId| {
            let is_alike = are_alike(definition(other), definition(id), budget);
            is_alike.map(|is_alike| is_alike.then_some(other)).transpose()
        };
        let twin = distinct.iter().rev().take(MOST_CASES).find_map(is_alike).transpose()?;
        distinct.extend(twin.is_none().then_some(id));
        first_alike.insert(id, twin.unwrap_or(id));
    }
    let merged =
        expression.negation_normal_form().substitute(&mut |id| Logic::Atom(first_alike[id]));
    let cases = normal_form(&merged, MOST_CASES).unwrap_or_else(|| vec![merged.conjuncts()]);
    let cases = cases.into_iter().map(|parts| parts.into_iter().unique().collect_vec());
    let is_absurd = |parts: &[&Expression]| {
        parts.iter().any(|part| matches!(part, Logic::Not(inner) if parts.contains(&&**inner)))
    };
    let mut kept: Vec<Vec<&Expression>> = Vec::new();
    for case in cases.filter(|parts| !is_absurd(parts)).sorted_by_key(Vec::len) {
        if !kept.iter().any(|wider| wider.iter().all(|part| case.contains(part))) {
            kept.push(case);
        }
    }
    Ok(kept.into_iter().map(|parts| Logic::all(parts.into_iter().cloned().collect())).collect())
}

/// Parts whose disjunction is the given formula, which has `not` on atoms only. An `or` under an
/// `and` is taken apart only if that leaves no `or` and gives at most `most` parts.
pub fn disjuncts<A: Clone>(formula: &Logic<A>, most: usize) -> Vec<Logic<A>> {
    if let Logic::Or(parts) = formula {
        return parts.iter().flat_map(|part| disjuncts(part, most)).collect();
    }
    let joined = |parts: Vec<&Logic<A>>| Logic::all(parts.into_iter().cloned().collect());
    match normal_form(formula, most) {
        Some(cases) => cases.into_iter().map(joined).collect(),
        None => vec![formula.clone()],
    }
}

/// The disjunctive normal form, unless it has more than `most` conjunctions.
fn normal_form<A>(formula: &Logic<A>, most: usize) -> Option<Vec<Vec<&Logic<A>>>> {
    let mut cases = Vec::new();
    match formula {
        Logic::Atom(_) | Logic::Not(_) => cases.push(vec![formula]),
        Logic::Or(parts) => {
            for part in parts {
                cases.extend(normal_form(part, most.checked_sub(cases.len())?)?);
            }
        }
        Logic::And(parts) => {
            cases.push(Vec::new());
            for part in parts {
                cases = match &normal_form(part, most / cases.len().max(1))?[..] {
                    [only] => {
                        cases.iter_mut().for_each(|case| case.extend(only));
                        continue;
                    }
                    own => {
                        let pairs = cases.iter().cartesian_product(own);
                        pairs.map(|(earlier, own)| [&earlier[..], own].concat()).collect()
                    }
                };
            }
        }
    }
    (cases.len() <= most).then_some(cases)
}
