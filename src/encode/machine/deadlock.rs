//! No transition can fire: one clause for each.

use super::configuration::Configuration;
use super::values::Frame;
use crate::base::{Budget, Error, Limit, Result};
use crate::model::Machine;
use crate::model::machine::{Atom, Condition};
use crate::presburger::{Builder, Formula, Term};
use crate::system::{Effect, Enabled, Local};

const LARGEST_PROJECTION: usize = 100_000;

/// When each transition can fire.
pub struct Transitions<'a>(Vec<Enabled<'a>>);

impl<'a> Transitions<'a> {
    pub fn new(machine: &'a Machine, budget: &Budget) -> Result<Self> {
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
        for Enabled { effect, condition } in &self.0 {
            let values = &last.values.raw[..machine.counters.len()];
            let mut reasons = vec![guards_fail(builder, effect, values)?];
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
fn guards_fail(builder: &mut Builder, effect: &Effect, values: &[Term]) -> Result<Formula> {
    let condition = Condition::conjunction(effect.guards.iter().cloned());
    if effect.locals.iter().all(|local| !matches!(local, Local::Chosen(_))) {
        let holds = Frame::of(builder, values, effect).holds(builder, &condition);
        return Ok(builder.not(holds));
    }
    let budget = builder.budget().capped(Limit::Script, LARGEST_PROJECTION + condition.size());
    let enabled = Enabled { effect: effect.clone(), condition };
    match enabled.projected(&budget, &mut budget.meter(Limit::Script)) {
        Ok(projected) => Ok(Frame::new(values, Vec::new()).holds(builder, &projected.opposite())),
        Err(Error::Size { .. }) => builder.negation(|builder| {
            Ok(Frame::of(builder, values, effect).holds(builder, &enabled.condition))
        }),
        Err(other) => Err(other),
    }
}
