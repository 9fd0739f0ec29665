//! Any number of rounds of a case in which every variable and every local has a fixed stride.
//!
//! That the updates agree with the strides is one more guard. So this takes any cycle, with resets,
//! copies, choices, quotients or inner loops, and gives the runs of it that go straight.

use super::closed_form::ClosedForms;
use super::times::{Known, Times};
use crate::arith::{Point, Term, denied, is_zero, substituted};
use crate::base::{Budget, Int, Interval, Result};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter};
use crate::model::nested::Round;
use crate::system::rule::{Leg, Mark, Rule, Slot, mark};

/// The stride of a local is an unknown behind the locals.
fn stride(case: &Rule, id: Counter) -> Term {
    match case.local(id) {
        None => case.value(id) - Term::variable(id),
        Some(_) => Term::variable((id.index() + case.locals().count()).into()),
    }
}

/// Holds of values and strides that lead out of `start`, and last for at least three rounds.
pub fn out_of(start: &Condition, case: &Rule) -> Condition {
    let slope = |term: &Term| term.substitute(|id| stride(case, id)).plus(-&term.constant);
    let steady = case.updates.keys().map(|&id| is_zero(slope(&stride(case, id))));
    let third = substituted(&case.guard(), |term| term.clone() + slope(term) * &Int::from(2));
    let leaves = denied(&substituted(start, |term| term.clone() + slope(term)));
    Logic::conjunction([start.clone(), case.guard(), leaves, third].into_iter().chain(steady))
}

/// One or more rounds, along the strides of a point that meets [`out_of`].
pub fn along(case: &Rule, found: &Point, budget: &Budget) -> Result<Option<Rule>> {
    let moving = case.updates.keys().copied().chain(case.choices());
    let strides: Point = moving.map(|id| (id, found.value(&stride(case, id)))).collect();
    let known = Known::default();
    let mut forms = ClosedForms::new(case, &known, false, budget).along(strides.0.clone());
    let times = Times::chosen(&mut forms.rule, &Interval::at_least(1));
    let mut guards = Vec::new();
    for guard in &case.guards {
        guards.push(forms.throughout(guard, &times)?.unwrap_or(Condition::FALSE));
    }
    let mut ray = forms.rule;
    for (&id, value) in &mut ray.updates {
        guards.push(is_zero((value.clone() - Term::variable(id)).plus(-strides.get(id))));
        *value = Term::variable(id) + times.count.clone() * &strides.get(id);
    }
    ray.guards = guards;
    let moved =
        |it: &Term| Some(mark(it) + Mark::variable(Slot::Round(Round(0))) * &strides.slope(it));
    ray.trace = vec![Leg::repeat(&case.trace, &times.count, &[], moved)];
    Ok(Some(ray.with_integer_choices().simplified(budget)?).filter(|ray| !ray.is_blocked()))
}
