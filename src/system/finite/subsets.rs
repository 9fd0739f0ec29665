//! The subset construction, done on demand.

use std::hash::Hash;

use itertools::Itertools;

use crate::base::{Budget, Interner, Limit, Map, Result, Set, index_type};
use crate::model::Letter;

index_type!(Subset);
index_type!(PointId);

impl Subset {
    pub const EMPTY: Self = Self(0);
}

/// A nondeterministic finite automaton that accepts at least the words of some language.
pub trait View: Send {
    type Point: Clone + Eq + Hash + Send;

    fn initial(&self) -> Vec<Self::Point>;
    /// The moves on a letter, or on none.
    fn moves(&self, point: &Self::Point, letter: Option<Letter>) -> Vec<Self::Point>;
    /// Whether the point can accept or read without another silent move.
    fn matters(&self, point: &Self::Point) -> bool;
    fn accepts(&self, point: &Self::Point) -> bool;
    /// A run through exact points only is a run of the language.
    fn is_exact(&self, point: &Self::Point) -> bool;
    fn size(&self, point: &Self::Point) -> usize;
}

/// A deterministic automaton whose verdict on a word may be open.
pub trait Reader: Send {
    fn start(&mut self, budget: &Budget) -> Result<Subset>;
    fn read(&mut self, subset: Subset, letter: Letter, budget: &Budget) -> Result<Subset>;
    fn verdict(&self, subset: Subset) -> Option<bool>;
    /// Whether no point so far has been inexact.
    fn is_exact(&self) -> bool;
    fn size(&self) -> usize;
}

pub struct Subsets<V: View> {
    view: V,
    /// Each with whether the run to it was exact.
    points: Interner<PointId, (V::Point, bool)>,
    subsets: Interner<Subset, Vec<PointId>>,
    verdicts: Vec<Option<bool>>,
    known_moves: Map<(Subset, Letter), Subset>,
    is_exact: bool,
    size: usize,
}

impl<V: View> Subsets<V> {
    pub fn new(view: V) -> Self {
        let mut subsets = Interner::default();
        subsets.insert(Vec::new());
        let (points, known_moves) = Default::default();
        let verdicts = vec![Some(false)];
        Self { view, points, subsets, verdicts, known_moves, is_exact: true, size: 0 }
    }

    fn point(&mut self, point: V::Point, was_exact: bool) -> PointId {
        let (size, is_exact) = (self.view.size(&point), was_exact && self.view.is_exact(&point));
        let (id, is_new) = self.points.insert((point, is_exact));
        self.size += if is_new { size } else { 0 };
        self.is_exact &= is_exact;
        id
    }

    fn successors(&mut self, id: PointId, letter: Option<Letter>) -> Vec<PointId> {
        let (point, is_exact) = &self.points[id];
        let (moves, is_exact) = (self.view.moves(point, letter), *is_exact);
        moves.into_iter().map(|next| self.point(next, is_exact)).collect()
    }

    fn closure(&mut self, mut pending: Vec<PointId>, budget: &Budget) -> Result<Subset> {
        let mut seen = Set::default();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                if seen.len() % 256 == 1 {
                    budget.check(Limit::Product, self.size)?;
                }
                pending.extend(self.successors(id, None));
            }
        }
        let kept = seen.into_iter().filter(|&id| self.view.matters(&self.points[id].0));
        let (subset, is_new) = self.subsets.insert(kept.sorted().collect());
        if is_new {
            let points = self.subsets[subset].iter().map(|&id| &self.points[id]);
            let accepting = points.filter(|(point, _)| self.view.accepts(point));
            self.verdicts.push(match accepting.map(|(_, is_exact)| *is_exact).max() {
                None => Some(false),
                Some(is_exact) => is_exact.then_some(true),
            });
            self.size += 1 + self.subsets[subset].len() / 4;
        }
        Ok(subset)
    }
}

impl<V: View> Reader for Subsets<V> {
    fn start(&mut self, budget: &Budget) -> Result<Subset> {
        let initial =
            self.view.initial().into_iter().map(|point| self.point(point, true)).collect();
        self.closure(initial, budget)
    }

    fn read(&mut self, subset: Subset, letter: Letter, budget: &Budget) -> Result<Subset> {
        if let Some(&known) = self.known_moves.get(&(subset, letter)) {
            return Ok(known);
        }
        let points = self.subsets[subset].clone().into_iter();
        let moved = points.flat_map(|id| self.successors(id, Some(letter))).collect();
        let next = self.closure(moved, budget)?;
        self.known_moves.insert((subset, letter), next);
        self.size += 1;
        Ok(next)
    }

    fn verdict(&self, subset: Subset) -> Option<bool> {
        self.verdicts[subset.index()]
    }

    fn is_exact(&self) -> bool {
        self.is_exact
    }

    fn size(&self) -> usize {
        self.size
    }
}
