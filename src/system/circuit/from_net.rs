//! Wires a net. Place `i` is slot `i`, and rule `i` is move `i`.

use std::collections::BTreeMap;

use super::nodes::{Circuit, Slot, Weights, Wire, small};
use super::wired::{Command, Computation, Term, Wired};
use crate::base::{Budget, Result};
use crate::model::Logic;
use crate::system::net::{Guard, Net, Place, Precondition, Rule, entry};

/// With one goal. `None` if a number is too large.
pub fn wire_net(net: &Net<i64>, budget: &Budget) -> Result<Option<Wired>> {
    let mut wired = Wired { initial: weights(&net.initial), ..Wired::default() };
    let circuit = &mut wired.circuit;
    net.place_ids().for_each(|_| _ = circuit.slot());
    for rule in &net.rules {
        let gate = met(circuit, &rule.pre);
        let Some(own) = compiled(rule, gate) else { return Ok(None) };
        wired.moves.push(own);
    }
    let goals = net.goals.iter().map(|goal| met(circuit, goal)).collect();
    wired.goals.push(circuit.any(goals));
    wired.finish(budget)
}

fn weights(vector: &[(Place, i64)]) -> Weights {
    vector.iter().map(|&(place, count)| (Slot(place.0), count)).collect()
}

fn met(circuit: &mut Circuit, precondition: &Precondition<i64>) -> Wire {
    let tokens =
        precondition.tokens.iter().map(|&(place, least)| circuit.at_least(Slot(place.0), least));
    let mut inputs: Vec<Wire> = tokens.collect();
    inputs.extend(
        precondition.guards.iter().map(|it| circuit.sum_at_least(weights(&it.weights), it.least)),
    );
    inputs.extend(precondition.clauses.iter().map(|clause| wire(circuit, clause)));
    circuit.all(inputs)
}

fn wire(circuit: &mut Circuit, clause: &Logic<Guard<i64>>) -> Wire {
    match clause {
        Logic::Atom(guard) => circuit.sum_at_least(weights(&guard.weights), guard.least),
        Logic::Not(inner) => !wire(circuit, inner),
        Logic::And(parts) | Logic::Or(parts) => {
            let inputs = parts.iter().map(|part| wire(circuit, part)).collect();
            if matches!(clause, Logic::And(_)) { circuit.all(inputs) } else { circuit.any(inputs) }
        }
    }
}

/// `None` if a number is too large.
fn compiled(rule: &Rule<i64>, gate: Wire) -> Option<Command> {
    let mut terms = BTreeMap::<Place, Term>::new();
    for (source, image) in &rule.moves {
        terms.entry(*source).or_default();
        for &(target, factor) in image {
            let term = terms.entry(target).or_default();
            term.slots.push((Slot(source.0), factor));
            let taken = i128::from(factor) * i128::from(rule.pre.least(*source));
            term.constant = small(i128::from(term.constant) - taken)?;
        }
    }
    let mut shifts = rule.effect();
    shifts.retain(|it| !terms.contains_key(&it.0));
    for (&place, term) in &mut terms {
        term.constant += rule.given(place);
        if entry(&rule.moves, place).is_none() {
            term.slots.push((Slot(place.0), 1));
            term.constant -= rule.pre.least(place);
        }
    }
    let updates: Vec<_> = terms.into_iter().map(|(place, term)| (Slot(place.0), term)).collect();
    let rest =
        (!updates.is_empty()).then(|| Box::new(Computation { updates, ..Default::default() }));
    Some(Command { gate, shifts: weights(&shifts), rest })
}
