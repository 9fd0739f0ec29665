//! Closes each node, from the bottom up, under the rules that touch nothing above its level.

use super::diagrams::{Diagrams, END, NOTHING, Set};
use crate::base::{Interner, Map, Result, index_type};

index_type!(Event);

/// What a rule does on one level, and on those below. Rules with the same lower part share it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Change {
    pub level: usize,
    pub least: i64,
    pub most: i64,
    pub gain: i64,
    pub rest: Option<Event>,
}

/// A place with more tokens is taken to be unbounded.
const MOST_TOKENS: i64 = 1 << 14;

pub struct Saturation<'b> {
    pub diagrams: Diagrams<'b>,
    changes: Interner<Event, Change>,
    /// The rules that start on each level.
    starting: Vec<Vec<Change>>,
    images: Map<(Set, Event), Set>,
}

impl<'b> Saturation<'b> {
    pub fn new(diagrams: Diagrams<'b>, levels: usize) -> Self {
        let starting = vec![Vec::new(); levels];
        Self { diagrams, changes: Interner::default(), starting, images: Map::default() }
    }

    /// Takes the changes of a rule from the bottom up.
    pub fn add_rule(&mut self, changes: impl Iterator<Item = Change>) {
        let top = changes.fold(None, |rest, it| Some(self.changes.intern(Change { rest, ..it })));
        if let Some(change) = top.map(|event| self.changes[event]) {
            self.starting[change.level].push(change);
        }
    }

    /// All that the counts, from the bottom up, can lead to.
    pub fn reachable(&mut self, counts: &[i64]) -> Result<Set> {
        counts.iter().enumerate().try_fold(END, |below, (level, &count)| {
            let edges = vec![(self.count(count)?, below)];
            self.saturated(edges, level)
        })
    }

    fn count(&self, count: i64) -> Result<u32> {
        self.diagrams.meter.foresee(if count > MOST_TOKENS { usize::MAX } else { 0 })?;
        Ok(count as u32)
    }

    /// The sets below must be saturated.
    fn saturated(&mut self, mut edges: Vec<(u32, Set)>, level: usize) -> Result<Set> {
        let is_busy = !self.starting[level].is_empty();
        let mut pending: Vec<u32> = edges.iter().filter(|_| is_busy).map(|edge| edge.0).collect();
        while let Some(count) = pending.pop() {
            self.diagrams.meter.spend(self.starting[level].len() / 16)?;
            for index in 0..self.starting[level].len() {
                let from = edges[edges.partition_point(|edge| edge.0 < count)];
                let Some((to, image)) = self.step(from, self.starting[level][index])? else {
                    continue;
                };
                let place = edges.partition_point(|edge| edge.0 < to);
                if edges.get(place).is_none_or(|edge| edge.0 != to) {
                    edges.insert(place, (to, NOTHING));
                    self.diagrams.meter.spend(edges.len() / 256)?;
                }
                let grown = self.diagrams.union(edges[place].1, image)?;
                if std::mem::replace(&mut edges[place].1, grown) != grown && !pending.contains(&to)
                {
                    pending.push(to);
                }
            }
        }
        self.diagrams.node(&edges)
    }

    /// Where a change leads from an edge of its own level.
    fn step(&mut self, (count, below): (u32, Set), change: Change) -> Result<Option<(u32, Set)>> {
        if !(change.least..=change.most).contains(&count.into()) {
            return Ok(None);
        }
        let image =
            change.rest.map_or(Ok(below), |rest| self.image(below, change.level - 1, rest))?;
        (image != NOTHING)
            .then(|| Ok((self.count(i64::from(count) + change.gain)?, image)))
            .transpose()
    }

    fn image(&mut self, set: Set, level: usize, event: Event) -> Result<Set> {
        if let Some(&known) = self.images.get(&(set, event)) {
            return Ok(known);
        }
        let (mut change, mut edges) = (self.changes[event], Vec::new());
        if change.level < level {
            change = Change { level, least: 0, most: i64::MAX, gain: 0, rest: Some(event) };
        }
        for &edge in &*self.diagrams.edges(set) {
            edges.extend(self.step(edge, change)?);
        }
        self.diagrams.meter.spend(1 + edges.len() / 16)?;
        let image = self.saturated(edges, level)?;
        self.images.insert((set, event), image);
        Ok(image)
    }
}
