//! No transition can fire: one clause for each.

use super::configuration::Configuration;
use super::values::Frame;
use crate::base::{Budget, Error, Limit, Result};
use crate::model::Machine;
use crate::model::machine::{Atom, Condition};
use crate::presburger::{Builder, Formula, Term};
use crate::system::Enabled;
use crate::system::rule::Rule;

const LARGEST_PROJECTION: usize = 100_000;

/// When each transition can fire.
pub struct Transitions(Vec<Enabled>);

impl Transitions {
    pub fn new(machine: &Machine, budget: &Budget) -> Result<Self> {
        let meter = &mut budget.meter(Limit::Script);
        let each = machine.transitions.values().map(|each| machine.enabled(each, meter));
        each.collect::<Result<_>>().map(Self)
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.iter().flat_map(|enabled| enabled.condition.atoms())
    }

    pub fn are_blocked(
        &self,
        builder: &mut Builder,
        machine: &Machine,
        last: &mut Configuration,
    ) -> Result<Vec<Formula>> {
        let mut clauses = Vec::new();
        for Enabled { rule, condition } in &self.0 {
            let values = &last.values.raw[..machine.counters.len()];
            let mut reasons = vec![guards_fail(builder, rule, values)?];
            for part in condition.conjuncts().into_iter().filter(|part| !is_guard(part)) {
                let holds = last.meets(builder, machine, part);
                reasons.push(builder.not(holds));
            }
            clauses.push(builder.or(reasons));
            builder.check_size()?;
        }
        Ok(clauses)
    }
}

fn is_guard(part: &Condition) -> bool {
    part.variables().next().is_some()
}

/// No choice of values lets all guards hold. It takes a quantifier only if the projection is huge.
fn guards_fail(builder: &mut Builder, rule: &Rule, values: &[Term]) -> Result<Formula> {
    let (guard, mut frame) =
        (Condition::conjunction(rule.guards.clone()), Frame::new(rule, values));
    let budget = builder.budget().capped(Limit::Script, LARGEST_PROJECTION + guard.size());
    let meter = &mut budget.meter(Limit::Script);
    match rule.projected(guard.clone(), |id| rule.is_open([id]), &budget, meter) {
        Ok(projected) => Ok(frame.holds(builder, &projected.opposite())),
        Err(Error::Size { .. }) => builder.negation(|builder| Ok(frame.holds(builder, &guard))),
        Err(other) => Err(other),
    }
}
