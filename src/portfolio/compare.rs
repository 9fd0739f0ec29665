//! Inclusion and equivalence, as the emptiness of differences.

use std::sync::Arc;

use super::decide::decide;
use crate::base::{Budget, Limit, Result, watch};
use crate::model::{Check, Expression, LanguageId, Logic, Model};
use crate::solver::Solvers;
use crate::solving::{Question, Scope, Search, Verdict, Witness};

/// Every word of `inner` is a word of `outer`.
#[derive(Clone, Copy, Debug)]
pub struct Inclusion {
    pub inner: LanguageId,
    pub outer: LanguageId,
}

impl Inclusion {
    fn difference(self) -> Expression {
        Logic::And(vec![Logic::Atom(self.inner), Logic::Atom(self.outer).negated()])
    }
}

/// `Empty` if all claims hold on the pattern of `frame`. `Nonempty` has a word that breaks one,
/// and comes with that claim.
pub fn refute(
    model: &Arc<Model>,
    frame: &Check,
    claims: &[Inclusion],
    search: &Search,
    budget: &Budget,
) -> Result<(Verdict, Option<Inclusion>)> {
    if frame.pattern.is_none() {
        return refute_together(model, frame, claims, search, budget);
    }
    let mut counterexamples: Vec<(Witness, Inclusion)> = Vec::new();
    let mut unknown = None;
    for (index, &claim) in claims.iter().enumerate() {
        let expression = claim.difference();
        // One hard direction must not starve the other.
        let waiting = u32::try_from(claims.len() - index).unwrap_or(u32::MAX);
        let share = budget.within(budget.time_left().filter(|_| waiting > 1).map(|t| t / waiting));
        match decide(model, &Check { expression, ..frame.clone() }, search, &share)? {
            Verdict::Nonempty(witness) if !search.shortest => {
                return Ok((Verdict::Nonempty(witness), Some(claim)));
            }
            Verdict::Nonempty(witness) => counterexamples.push((witness, claim)),
            Verdict::Empty(_) => {}
            other @ Verdict::Unknown { .. } => unknown = Some(other),
        }
    }
    let shortest = unknown.is_none() && counterexamples.iter().all(|(word, _)| word.shortest);
    Ok(match counterexamples.into_iter().min_by_key(|(witness, _)| witness.length()) {
        Some((witness, claim)) => (Verdict::Nonempty(Witness { shortest, ..witness }), Some(claim)),
        None => (unknown.unwrap_or(Verdict::Empty(Scope::Pattern)), None),
    })
}

/// The search shares its time among the cases of one check by itself.
fn refute_together(
    model: &Arc<Model>,
    frame: &Check,
    claims: &[Inclusion],
    search: &Search,
    budget: &Budget,
) -> Result<(Verdict, Option<Inclusion>)> {
    let expression = Logic::any(claims.iter().map(|claim| claim.difference()).collect());
    let verdict = decide(model, &Check { expression, ..frame.clone() }, search, budget)?;
    let (Verdict::Nonempty(witness), Some((&last, others))) = (&verdict, claims.split_last())
    else {
        return Ok((verdict, None));
    };
    for &claim in others {
        let own = (model.clone(), witness.clone(), search.solvers.clone());
        match watch(budget, move |budget, _| breaks(&own.0, &own.1, claim, &own.2, budget)) {
            Ok(true) => return Ok((verdict, Some(claim))),
            Ok(false) => {}
            Err(error) => return Ok((Verdict::or_unknown(Err(error))?, None)),
        }
    }
    Ok((verdict, Some(last)))
}

fn breaks(
    model: &Model,
    witness: &Witness,
    claim: Inclusion,
    solvers: &Solvers,
    budget: &Budget,
) -> Result<bool> {
    let question = Question { model, expression: &claim.difference(), solvers };
    let replay = || question.replay_hinted(&witness.pieces(), &witness.hints, budget).accepted;
    let by_formula = || match witness.is_written_out() {
        true => question.formula_accepts(&witness.words, budget),
        false => Err(budget.limits.exceeded(Limit::Blocks)),
    };
    witness.replayed.then(replay).flatten().map_or_else(by_formula, Ok)
}
