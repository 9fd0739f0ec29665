//! Turns simultaneous updates into actions that run one after the other.

use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxBuildHasher;

use crate::base::{Linear, Map, Set};
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

pub type Updates = IndexMap<Counter, Value, FxBuildHasher>;

/// Only where updates read each other in a cycle is an old value saved first. `spare` gives a
/// variable for it, and its kind.
pub fn sequence(
    updates: Updates,
    mut spare: impl FnMut(Counter) -> (Counter, Kind),
) -> Vec<Action> {
    if updates.iter().all(|(counter, value)| value.reads().iter().all(|read| read == counter)) {
        return updates
            .into_iter()
            .map(|(counter, value)| Action::Assign(counter, value))
            .collect();
    }
    let (mut written, mut copies) = (Set::default(), Map::default());
    let (mut saves, mut actions) = (Vec::new(), Vec::new());
    for (&counter, value) in readers_first(&updates) {
        let mut old = |read| {
            if !written.contains(&read) {
                return read;
            }
            *copies.entry(read).or_insert_with(|| {
                let (copy, kind) = spare(read);
                saves.push(match kind {
                    Kind::Boolean => Action::Assign(copy, Value::Truth(Condition::is_set(read))),
                    _ => Action::assign(copy, Linear::variable(read)),
                });
                copy
            })
        };
        actions.push(Action::Assign(counter, renamed(value, &mut old)));
        written.insert(counter);
    }
    saves.extend(actions);
    saves
}

pub fn renamed(value: &Value, rename: &mut impl FnMut(Counter) -> Counter) -> Value {
    value.map_terms(|term| term.substitute(|id| Linear::variable(rename(id))))
}

pub fn renamed_condition(
    condition: &Condition,
    rename: &mut impl FnMut(Counter) -> Counter,
) -> Condition {
    condition
        .map(&mut |atom| atom.map_term(|term| term.substitute(|id| Linear::variable(rename(id)))))
}

/// Each update comes after all that read its counter, except where they read each other in a cycle.
fn readers_first(updates: &Updates) -> Vec<(&Counter, &Value)> {
    let mut graph = DiGraph::new();
    let nodes: Vec<NodeIndex> = updates.iter().map(|update| graph.add_node(update)).collect();
    for (reader, value) in nodes.iter().zip(updates.values()) {
        for read in value.reads().iter().filter_map(|counter| updates.get_index_of(counter)) {
            graph.add_edge(nodes[read], *reader, ());
        }
    }
    let mut search = DfsPostOrder::empty(&graph);
    let mut order = Vec::new();
    for root in nodes {
        search.move_to(root);
        while let Some(node) = search.next(&graph) {
            order.push(graph[node]);
        }
    }
    order
}
