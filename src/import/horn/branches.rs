//! Front ends write `x = ite(c, a, b)` in many ways: as `(c and x = a) or (not c and x = b)`, or as
//! `c => x = a` beside `not c => x = b`. Here those become the equation, which can be solved.

use itertools::Itertools;

use super::clause::Constraint;
use super::graph::{Graph, Id, Literal, Node};
use crate::base::{Map, Set};
use crate::model::machine::Kind;

/// Longer disjunctions are not tried as implications, nor longer conjunctions as branches.
const LONGEST: (usize, usize) = (8, 1_000);

/// Tells whether it has changed anything.
pub fn join_equations(Constraint { graph, guards, .. }: &mut Constraint) -> bool {
    let mut has_changed = false;
    // An earlier guard by its premise and an unknown of its conclusion, with that conclusion.
    let mut implications: Map<(Literal, Id), (usize, Literal)> = Map::default();
    let mut is_replaced = vec![false; guards.len()];
    for index in 0..guards.len() {
        let sides = match &graph[guards[index].id] {
            Node::And(parts) if !guards[index].holds && parts.len() <= LONGEST.0 => {
                parts.iter().map(|&part| !part).collect_vec()
            }
            _ => continue,
        };
        let mut joined = exclusive_sides(graph, &sides);
        for &conclusion in &sides {
            let parts = parts(graph, conclusion);
            let unknowns = parts.into_iter().flat_map(|part| graph.unknowns(part)).collect_vec();
            if joined.is_some() || unknowns.is_empty() {
                continue;
            }
            let premise = !graph.any(sides.iter().copied().filter(|&side| side != conclusion));
            let mut partners = unknowns.iter().filter_map(|&id| implications.get(&(!premise, id)));
            if let Some(&(other, otherwise)) = partners.find(|(other, _)| !is_replaced[*other]) {
                joined = join(graph, premise, conclusion, otherwise);
                if joined.is_some() {
                    (guards[other], is_replaced[other]) = (Literal::TRUE, true);
                }
            }
            implications.extend(unknowns.iter().map(|&id| ((premise, id), (index, conclusion))));
        }
        if let Some(joined) = joined {
            (guards[index], is_replaced[index], has_changed) = (joined, true, true);
        }
    }
    has_changed
}

fn parts(graph: &Graph, literal: Literal) -> Vec<Literal> {
    match &graph[literal.id] {
        Node::And(parts) if literal.holds && parts.len() <= LONGEST.1 => parts.clone(),
        _ => vec![literal],
    }
}

fn exclusive_sides(graph: &mut Graph, sides: &[Literal]) -> Option<Literal> {
    let &[first, second] = sides else { return None };
    let (first, second) = (parts(graph, first), parts(graph, second));
    let in_second: Set<_> = second.iter().collect();
    // A local that the sides disagree on is rather a result than the condition.
    let opposed = first.iter().filter(|&&part| in_second.contains(&!part));
    let condition = *opposed.min_by_key(|part| graph.is_local(part.id))?;
    let [then, otherwise] = [first, second]
        .map(|side| graph.all(side.into_iter().filter(|part| part.id != condition.id)));
    join(graph, condition, then, otherwise)
}

/// `ite(condition, then, otherwise)`, if both branches have an equation for the same local.
fn join(
    graph: &mut Graph,
    condition: Literal,
    then: Literal,
    otherwise: Literal,
) -> Option<Literal> {
    let (mut then, mut otherwise) = (parts(graph, then), parts(graph, otherwise));
    let mut places: Map<Id, usize> = Map::default();
    for (place, &part) in otherwise.iter().enumerate() {
        places.extend(graph.unknowns(part).into_iter().map(|id| (id, place)));
    }
    for read in graph[condition.id].operands().into_iter().chain([condition.id]) {
        places.remove(&read);
    }
    let mut equations = Vec::new();
    for part in &mut then {
        let partner =
            |id| Some((id, *places.get(&id).filter(|&&at| otherwise[at] != Literal::TRUE)?));
        let Some((unknown, place)) = graph.unknowns(*part).into_iter().find_map(partner) else {
            continue;
        };
        let [first, second] = [part, &mut otherwise[place]]
            .map(|equation| graph.solution(std::mem::replace(equation, Literal::TRUE), unknown));
        let kind = graph[unknown].kind();
        let value = match kind {
            Kind::Boolean => graph
                .choose(condition, Literal::from_term(&first), Literal::from_term(&second))
                .term(),
            _ => graph.if_else(condition, first, second),
        };
        equations.push(graph.equal(kind, &Literal::of(unknown).term(), &value));
    }
    if equations.is_empty() {
        return None;
    }
    let [then, otherwise] = [then, otherwise].map(|rest| graph.all(rest));
    equations.push(graph.choose(condition, then, otherwise));
    Some(graph.all(equations))
}
