//! The reduced graph of a system's configurations, for one goal and one depth.

use std::collections::VecDeque;

use super::system_sets::{Actors, Choices};
use crate::base::graph::Components;
use crate::base::{Interner, TiVec};
use crate::model::Letter;
use crate::model::machine::Condition;
use crate::system::finite::machine::{Configuration, Precision};
use crate::system::finite::product::{Node, trace};
use crate::system::machine::System;

pub enum Progress {
    Unfinished,
    /// No run meets the line.
    Exhausted,
    /// The word may meet the line, and does if the graph is exact.
    Hit(Vec<Letter>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    First,
    /// The node lies on a cycle of invisible steps, so it takes needed ones as well.
    Again,
}

pub struct Graph<'a> {
    pub goal: &'a Condition,
    pub depth: usize,
    pub size: usize,
    pub is_exact: bool,
    pub is_reduced: bool,
    nodes: Interner<Node, Configuration>,
    parents: TiVec<Node, Option<(Node, Option<Letter>)>>,
    queue: VecDeque<(Node, Visit)>,
    /// The edges from nodes that have taken invisible steps only.
    invisible_edges: Vec<(usize, usize)>,
}

impl<'a> Graph<'a> {
    pub fn new(system: &System, goal: &'a Condition, depth: usize) -> Self {
        let (nodes, parents, queue, invisible_edges) = Default::default();
        let (size, is_exact, is_reduced) = (0, true, false);
        let mut graph = Self {
            goal,
            depth,
            size,
            is_exact,
            is_reduced,
            nodes,
            parents,
            queue,
            invisible_edges,
        };
        for initial in Configuration::initial(system, Precision::at(depth)) {
            graph.add(initial, None);
        }
        graph
    }

    fn add(
        &mut self,
        configuration: Configuration,
        parent: Option<(Node, Option<Letter>)>,
    ) -> Node {
        let (node, is_new) = self.nodes.insert(configuration);
        if is_new {
            self.size += self.nodes[node].size();
            self.is_exact &= self.nodes[node].is_exact();
            self.parents.push(parent);
            self.queue.push_back((node, Visit::First));
        }
        node
    }

    pub fn frontier(&self) -> usize {
        self.queue.len()
    }

    /// Visits one node, and adds the actions that it has tried to `work`.
    pub fn advance(&mut self, actors: &Actors, work: &mut usize) -> Progress {
        if self.queue.is_empty() {
            self.apply_cycle_proviso();
        }
        let Some((node, visit)) = self.queue.pop_front() else { return Progress::Exhausted };
        let choices = Choices::new(actors, &self.nodes[node], self.depth);
        *work += choices.work;
        let Some(needed) = choices.needed(self.goal) else {
            return Progress::Hit(trace(&self.parents, node).into_iter().flatten().collect());
        };
        let invisible = (visit == Visit::First).then(|| choices.invisible(self.goal)).flatten();
        let movers = invisible.as_ref().unwrap_or(&needed);
        self.is_reduced |= !choices.are_all(movers);
        for (label, next) in choices.take(movers) {
            let next = self.add(next, Some((node, label)));
            self.invisible_edges
                .extend(invisible.is_some().then_some((node.index(), next.index())));
        }
        Progress::Unfinished
    }

    fn apply_cycle_proviso(&mut self) {
        let components = Components::new(self.nodes.len(), self.invisible_edges.iter().copied());
        let mut reopened = vec![false; self.nodes.len()];
        for &(from, to) in &self.invisible_edges {
            if components.of_node[from] == components.of_node[to] && !reopened[from] {
                reopened[from] = true;
                self.queue.push_back((from.into(), Visit::Again));
            }
        }
        self.invisible_edges.retain(|edge| !reopened[edge.0]);
    }
}
