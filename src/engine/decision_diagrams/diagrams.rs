//! Sets of markings as quasi-reduced MDDs: one level for each place, and no level is skipped.

use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};

use crate::base::budget::Meter;
use crate::base::{Interner, Map, Result, index_type};

index_type!(Set);

pub const NOTHING: Set = Set(0);
/// The set below the lowest level.
pub const END: Set = Set(1);

/// For each count of the level's place, in order, what the levels below can hold.
pub type Edges = Rc<[(u32, Set)]>;

/// `Σ weight · place ≥ least`, by levels from the top down.
pub struct Sum {
    pub weights: Vec<(usize, i64)>,
    pub least: i64,
}

pub struct Diagrams<'b> {
    nodes: Interner<Set, Edges>,
    unions: Map<(Set, Set), Set>,
    pub meter: Meter<'b>,
}

impl<'b> Diagrams<'b> {
    pub fn new(meter: Meter<'b>) -> Self {
        let mut nodes = Interner::default();
        nodes.intern([]);
        nodes.intern([(u32::MAX, NOTHING)]);
        Self { nodes, unions: Map::default(), meter }
    }

    pub fn edges(&self, set: Set) -> Edges {
        self.nodes[set].clone()
    }

    /// No edge may lead to nothing.
    pub fn node(&mut self, edges: &[(u32, Set)]) -> Result<Set> {
        if let Some(known) = self.nodes.find(edges) {
            return Ok(known);
        }
        self.meter.spend(2 + edges.len() / 2)?;
        Ok(self.nodes.intern(edges))
    }

    pub fn union(&mut self, one: Set, other: Set) -> Result<Set> {
        let key = (one.min(other), one.max(other));
        if one == other || key.0 == NOTHING {
            return Ok(key.1);
        }
        if let Some(&known) = self.unions.get(&key) {
            return Ok(known);
        }
        let (left, right, mut edges) = (self.edges(one), self.edges(other), Vec::new());
        for pair in left.iter().merge_join_by(&*right, |a, b| a.0.cmp(&b.0)) {
            edges.push(match pair {
                EitherOrBoth::Both(a, b) => (a.0, self.union(a.1, b.1)?),
                EitherOrBoth::Left(&edge) | EitherOrBoth::Right(&edge) => edge,
            });
        }
        let set = self.node(&edges)?;
        self.unions.insert(key, set);
        self.meter.spend(1 + edges.len() / 16).map(|()| set)
    }

    /// The markings of a set with so many levels that have the sum.
    pub fn select(&mut self, set: Set, levels: usize, sum: &Sum) -> Result<Set> {
        self.select_below(set, levels, &sum.weights, sum.least.into(), &mut Map::default())
    }

    fn select_below(
        &mut self,
        set: Set,
        levels: usize,
        weights: &[(usize, i64)],
        missing: i128,
        known: &mut Map<(Set, i128), Set>,
    ) -> Result<Set> {
        let Some(&(level, weight)) = weights.first() else {
            return Ok(if missing <= 0 { set } else { NOTHING });
        };
        if let Some(&part) = known.get(&(set, missing)) {
            return Ok(part);
        }
        let (weight, rest) =
            if level + 1 == levels { (weight, &weights[1..]) } else { (0, weights) };
        let mut edges = Vec::new();
        for &(count, below) in &*self.edges(set) {
            let missing = missing - i128::from(weight) * i128::from(count);
            let part = self.select_below(below, levels - 1, rest, missing, known)?;
            edges.extend((part != NOTHING).then_some((count, part)));
        }
        let part = self.node(&edges)?;
        known.insert((set, missing), part);
        self.meter.spend(1).map(|()| part)
    }
}
