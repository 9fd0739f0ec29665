//! Inclusion and equivalence, as the emptiness of differences.

use itertools::Itertools;

use super::decide::decide;
use super::solving::{Scope, Search, Verdict, Witness};
use crate::base::{Budget, Result};
use crate::model::{Check, LanguageId, Logic, Model};

/// Every word of `inner` is a word of `outer`.
#[derive(Clone, Copy, Debug)]
pub struct Inclusion {
    pub inner: LanguageId,
    pub outer: LanguageId,
}

/// `Empty` if all claims hold on the pattern of `frame`. `Nonempty` has a word that breaks one,
/// and comes with that claim.
pub fn refute(
    model: &Model,
    frame: &Check,
    claims: &[Inclusion],
    search: &Search,
    budget: &Budget,
) -> Result<(Verdict, Option<Inclusion>)> {
    let mut counterexamples: Vec<(Witness, Inclusion)> = Vec::new();
    let mut scopes = Vec::new();
    let mut unknown = None;
    for (index, &claim) in claims.iter().enumerate() {
        let outside = Logic::Atom(claim.outer).negated();
        let expression = Logic::And(vec![Logic::Atom(claim.inner), outside]);
        // One hard direction must not starve the other.
        let waiting = u32::try_from(claims.len() - index).unwrap_or(u32::MAX);
        let share = budget.within(budget.time_left().filter(|_| waiting > 1).map(|t| t / waiting));
        match decide(model, &Check { expression, ..frame.clone() }, search, &share)? {
            Verdict::Nonempty(witness) if !search.shortest => {
                return Ok((Verdict::Nonempty(witness), Some(claim)));
            }
            Verdict::Nonempty(witness) => counterexamples.push((witness, claim)),
            Verdict::Empty(scope) => scopes.push(scope),
            other @ Verdict::Unknown { .. } => unknown = Some(other),
        }
    }
    let shortest = unknown.is_none() && counterexamples.iter().all(|(word, _)| word.shortest);
    Ok(match counterexamples.into_iter().min_by_key(|(witness, _)| witness.length()) {
        Some((witness, claim)) => (Verdict::Nonempty(Witness { shortest, ..witness }), Some(claim)),
        None => (unknown.unwrap_or_else(|| Verdict::Empty(narrowest(scopes))), None),
    })
}

fn narrowest(scopes: Vec<Scope>) -> Scope {
    let reason = |scope| match scope {
        Scope::All { reason } => Some(reason),
        Scope::Pattern => None,
    };
    match scopes.into_iter().map(reason).collect::<Option<Vec<_>>>() {
        Some(reasons) => Scope::All { reason: reasons.iter().unique().join("; ") },
        None => Scope::Pattern,
    }
}
