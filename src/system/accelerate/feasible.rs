//! Asks the Omega test about the runs of a rule.

use super::times::Known;
use crate::arith::omega::{GaveUp, decide};
use crate::arith::{Point, Term, denied, is_zero};
use crate::model::machine::Condition;
use crate::system::rule::Rule;

const FUEL: usize = 50_000;

/// Values of the variables, and of the locals of the rule's [relation](Rule::relational).
pub fn run_of(rule: &Rule, known: &Known) -> Result<Option<Point>, GaveUp> {
    let within =
        |id| Condition::within(&Term::variable(id), known.get(&id).unwrap_or(&rule.values(id)));
    let guard = rule.clone().relational().guard();
    decide(&Condition::conjunction(rule.variables().map(within).chain([guard])), FUEL)
}

/// True where that is not known.
pub fn can_run(rule: &Rule, known: &Known) -> bool {
    !rule.is_blocked() && !matches!(run_of(rule, known), Ok(None))
}

/// Whether it is known that the choices make no difference to the new values.
pub fn is_deterministic(rule: &Rule) -> bool {
    if !rule.has_any || !rule.is_open(rule.updates.values().flat_map(Term::variables)) {
        return true;
    }
    let mut twice = rule.clone();
    twice.updates.clear();
    twice.append(rule, []);
    let differs = |(&id, value): (_, &Term)| denied(&is_zero(twice.value(id) - value.clone()));
    twice.require(Condition::disjunction(rule.updates.iter().map(differs)));
    !can_run(&twice, &Known::default())
}
