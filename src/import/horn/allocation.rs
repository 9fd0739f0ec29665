//! Gives each argument of each predicate one of the machine's variables.
//!
//! This is register coalescing (Chaitin, 1982): an argument that a clause hands on shares the
//! variable of its source, so that the clause need not assign it. Then groups that never meet share
//! one too.

use std::cmp::Reverse;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::clause::{Clause, System};
use super::graph::{Node, Predicate, Term};
use crate::base::{Map, Set, Span, TiVec};
use crate::model::Machine;
use crate::model::machine::{Counter, Kind};

/// A group tries only so many of the latest variables, which keeps the work linear.
const MOST_TRIED: usize = 500;

/// An argument that does not matter has none.
pub type Registers = TiVec<Predicate, Vec<Option<Counter>>>;

type Place = (Predicate, usize);

pub fn declare(
    system: &System,
    live: &TiVec<Predicate, Vec<bool>>,
    machine: &mut Machine,
) -> Registers {
    let places = live
        .iter_enumerated()
        .flat_map(|(id, own)| own.iter().positions(|it| *it).map(move |at| (id, at)));
    let places = places.collect_vec();
    let parameter = |&(predicate, at): &Place| &system.predicates[predicate].parameters[at];
    let mut registers: Registers = live.iter().map(|own| vec![None; own.len()]).collect();
    let mut users: TiVec<Counter, Set<Predicate>> = TiVec::new();
    for group in groups(system, &places) {
        let kind = parameter(&group[0]).kind;
        let is_free = |&id: &Counter| {
            machine.kinds[id] == kind && group.iter().all(|place| !users[id].contains(&place.0))
        };
        let free = users.keys().skip(users.len().saturating_sub(MOST_TRIED)).find(is_free);
        let register = free.unwrap_or_else(|| {
            let name = group.iter().find_map(|place| parameter(place).name);
            users.push(Set::default());
            let plain = if kind == Kind::Boolean { "flag" } else { "x" };
            machine.add_variable(name.unwrap_or(plain), kind, Span::exactly(0))
        });
        for (predicate, at) in group {
            users[register].insert(predicate);
            registers[predicate][at] = Some(register);
        }
    }
    registers
}

/// Places of one kind, and of different predicates.
fn groups(system: &System, places: &[Place]) -> Vec<Vec<Place>> {
    let numbers: Map<Place, usize> = places.iter().copied().zip(0..).collect();
    let mut gains: Map<(usize, usize), usize> = Map::default();
    for (from, to, gain) in system.clauses.iter().flat_map(|clause| flows(system, clause)) {
        if let (Some(&from), Some(&to)) = (numbers.get(&from), numbers.get(&to)) {
            *gains.entry((from.min(to), from.max(to))).or_default() += gain;
        }
    }
    let mut sets = UnionFind::new(places.len());
    let mut predicates: Vec<Set<Predicate>> =
        places.iter().map(|place| Set::from_iter([place.0])).collect();
    for (pair, _) in gains.into_iter().sorted_by_key(|&(pair, gain)| (Reverse(gain), pair)) {
        let mut roots = [sets.find_mut(pair.0), sets.find_mut(pair.1)];
        roots.sort_by_key(|&root| predicates[root].len());
        if predicates[roots[0]].is_disjoint(&predicates[roots[1]]) {
            let [smaller, mut larger] = roots.map(|root| std::mem::take(&mut predicates[root]));
            larger.extend(smaller);
            sets.union(roots[0], roots[1]);
            predicates[sets.find_mut(pair.0)] = larger;
        }
    }
    let groups = sets.into_labeling().into_iter().zip(places.iter().copied()).into_group_map();
    groups.into_values().sorted().collect()
}

/// The arguments of the body that each of the head is made of, and what sharing a variable saves.
fn flows(
    system: &System,
    Clause { body, head, constraint, .. }: &Clause,
) -> Vec<(Place, Place, usize)> {
    let (Some(body), Some(head)) = (*body, *head) else { return Vec::new() };
    let mut flows = Vec::new();
    for (to, value) in constraint.values.iter().enumerate() {
        let operands = value.variables().flat_map(|id| constraint.graph[id].terms());
        for id in operands.chain([value]).flat_map(Term::variables) {
            if let Node::Argument(kind, from) = constraint.graph[id]
                && kind == system.predicates[head].parameters[to].kind
            {
                flows.push((
                    (body, from),
                    (head, to),
                    if value.offset_from(id).is_some() { 4 } else { 1 },
                ));
            }
        }
    }
    flows
}
