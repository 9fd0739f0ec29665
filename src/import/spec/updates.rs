//! Turns a rule's simultaneous updates into actions that run one after the other.

use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxBuildHasher;

use crate::base::{Interval, Linear, Set};
use crate::model::Machine;
use crate::model::machine::{Action, Counter};

pub type Updates = IndexMap<Counter, Linear<Counter>, FxBuildHasher>;

/// Counters that hold old values during one rule. They are 0 between rules, so all rules share them.
#[derive(Default)]
pub struct Scratch(Vec<Counter>);

impl Scratch {
    fn get(&mut self, index: usize, machine: &mut Machine) -> Counter {
        if index == self.0.len() {
            self.0.push(machine.add_counter("scratch", Interval::exactly(0)));
        }
        self.0[index]
    }
}

pub fn sequence(updates: Updates, scratch: &mut Scratch, machine: &mut Machine) -> Vec<Action> {
    if updates.iter().all(|(counter, value)| value.variables().all(|read| read == *counter)) {
        return updates
            .into_iter()
            .map(|(counter, value)| Action::assign(counter, value))
            .collect();
    }
    let mut written = Set::default();
    let mut saved = IndexMap::<Counter, Counter, FxBuildHasher>::default();
    let mut actions = Vec::new();
    for (&counter, value) in readers_first(&updates) {
        let old = |read| {
            if !written.contains(&read) {
                return Linear::variable(read);
            }
            let next = saved.len();
            Linear::variable(*saved.entry(read).or_insert_with(|| scratch.get(next, machine)))
        };
        actions.push(Action::assign(counter, value.substitute(old)));
        written.insert(counter);
    }
    let save = saved.iter().map(|(&old, &copy)| Action::assign(copy, Linear::variable(old)));
    let clear = saved.values().map(|&copy| Action::assign(copy, Linear::number(0)));
    save.chain(actions).chain(clear).collect()
}

/// Each update comes after all that read its counter, except where they read each other in a cycle.
fn readers_first(updates: &Updates) -> Vec<(&Counter, &Linear<Counter>)> {
    let mut graph = DiGraph::new();
    let nodes: Vec<NodeIndex> = updates.iter().map(|update| graph.add_node(update)).collect();
    for (reader, value) in nodes.iter().zip(updates.values()) {
        for read in value.variables().filter_map(|counter| updates.get_index_of(&counter)) {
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
