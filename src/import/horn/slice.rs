//! Drops the clauses that no derivation of the goal can use, and finds the arguments that no guard
//! depends on. Neither changes the derivations of the goal.

use super::clause::{Clause, System};
use super::graph::{Node, Predicate, Term};
use super::solve;
use crate::base::budget::Meter;
use crate::base::graph::reachable;
use crate::base::{Result, TiVec};

const MOST_ROUNDS: usize = 3;

pub fn drop_useless_clauses(system: &mut System) {
    let (start, contradiction) = (system.predicates.len(), system.predicates.len() + 1);
    let ends = |clause: &Clause| {
        (
            clause.body.map_or(start, Predicate::index),
            clause.head.map_or(contradiction, Predicate::index),
        )
    };
    let goal = system.goal.map_or(contradiction, Predicate::index);
    let edges = system.clauses.iter().map(ends);
    let is_derived = reachable(contradiction + 1, edges.clone(), [start]);
    let is_of_use = reachable(contradiction + 1, edges.map(|(from, to)| (to, from)), [goal]);
    system.clauses.retain(|clause| is_derived[ends(clause).0] && is_of_use[ends(clause).1]);
}

/// Whether each argument of each predicate matters. The others get the value 0 in all heads. That
/// may set locals free, whose guards then go, so that still fewer arguments matter.
pub fn drop_dead_arguments(
    system: &mut System,
    meter: &mut Meter,
) -> Result<TiVec<Predicate, Vec<bool>>> {
    let mut rounds = 0;
    loop {
        let (live, mut has_changed) = (live_arguments(system), false);
        for Clause { head, constraint, .. } in &mut system.clauses {
            let values =
                constraint.values.iter_mut().zip(head.iter().flat_map(|&head| &live[head]));
            let dead = values.filter(|(value, is_live)| !**is_live && value.as_number().is_none());
            if dead.map(|(value, _)| *value = Term::number(0)).count() > 0 && rounds < MOST_ROUNDS {
                *constraint = solve::simplified(
                    &constraint.graph,
                    &constraint.guards,
                    &constraint.values,
                    meter,
                )?;
                has_changed = true;
            }
        }
        if !has_changed {
            return Ok(live);
        }
        rounds += 1;
    }
}

fn live_arguments(system: &System) -> TiVec<Predicate, Vec<bool>> {
    let mut size = 0;
    let mut reserve = |count: usize| {
        size += count;
        size - count..size
    };
    let places: TiVec<Predicate, _> =
        system.predicates.iter().map(|it| reserve(it.parameters.len())).collect();
    let (mut needs, mut roots) = (Vec::new(), Vec::new());
    for Clause { body, head, constraint, .. } in &system.clauses {
        let first = reserve(constraint.graph.len()).start;
        for id in constraint.cone() {
            let node = first + id.index();
            needs.extend(
                constraint.graph[id]
                    .operands()
                    .iter()
                    .map(|operand| (node, first + operand.index())),
            );
            if let (Node::Argument(_, place), Some(body)) = (&constraint.graph[id], body) {
                needs.push((node, places[*body].start + place));
            }
        }
        for (place, value) in
            head.iter().flat_map(|&head| places[head].clone()).zip(&constraint.values)
        {
            needs.extend(value.variables().map(|id| (place, first + id.index())));
        }
        roots.extend(constraint.guards.iter().map(|guard| first + guard.id.index()));
    }
    let is_needed = reachable(size, needs, roots);
    places.into_iter().map(|own| is_needed[own].to_vec()).collect()
}
