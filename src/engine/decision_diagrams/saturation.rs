//! Closes each node, from the bottom up, under the rules that touch nothing above its level.

use super::diagrams::{Diagrams, END, NOTHING, Set};
use super::events::{Branch, Change, Event, Events};
use crate::base::{Map, Result};

/// A place with more tokens is taken to be unbounded.
const MOST_TOKENS: i64 = 1 << 14;

pub struct Saturation<'a> {
    pub diagrams: Diagrams<'a>,
    events: &'a Events,
    images: Map<(Set, Event), Set>,
}

impl<'a> Saturation<'a> {
    pub fn new(diagrams: Diagrams<'a>, events: &'a Events) -> Self {
        Self { diagrams, events, images: Map::default() }
    }

    /// All that the counts, from the bottom up, can lead to.
    pub fn reachable(&mut self, counts: &[i64]) -> Result<Set> {
        counts.iter().enumerate().try_fold(END, |below, (level, &count)| {
            let edges = vec![(self.count(count)?, below)];
            self.saturated(edges, level)
        })
    }

    fn count(&self, count: i64) -> Result<u32> {
        // A place that fills up has an edge for each count.
        self.diagrams.meter.foresee(if count > MOST_TOKENS {
            usize::MAX
        } else {
            count as usize
        })?;
        Ok(count as u32)
    }

    /// The sets below must be saturated.
    fn saturated(&mut self, mut edges: Vec<(u32, Set)>, level: usize) -> Result<Set> {
        let starting = &self.events.starting[level];
        let is_busy = !starting.is_empty();
        let mut pending: Vec<u32> = edges.iter().filter(|_| is_busy).map(|edge| edge.0).collect();
        while let Some(count) = pending.pop() {
            self.diagrams.meter.spend(starting.len() / 16)?;
            for &branch in starting {
                let from = edges[edges.partition_point(|edge| edge.0 < count)];
                if let Some(to) = self.step(from, branch, &mut edges)?
                    && !pending.contains(&to)
                {
                    pending.push(to);
                }
            }
        }
        self.diagrams.node(&edges)
    }

    /// Adds to the edges where a branch leads from an edge of its level. Tells which one has grown.
    fn step(
        &mut self,
        (count, below): (u32, Set),
        (change, rest): Branch,
        edges: &mut Vec<(u32, Set)>,
    ) -> Result<Option<u32>> {
        if !(change.least..=change.most).contains(&count.into()) {
            return Ok(None);
        }
        let image = rest.map_or(Ok(below), |rest| self.image(below, change.level - 1, rest))?;
        if image == NOTHING {
            return Ok(None);
        }
        let to = self.count(i64::from(count) + change.gain)?;
        let place = edges.partition_point(|edge| edge.0 < to);
        if edges.get(place).is_none_or(|edge| edge.0 != to) {
            edges.insert(place, (to, NOTHING));
            self.diagrams.meter.spend((edges.len() - place) / 256)?;
        }
        let grown = self.diagrams.union(edges[place].1, image)?;
        Ok((std::mem::replace(&mut edges[place].1, grown) != grown).then_some(to))
    }

    fn image(&mut self, set: Set, level: usize, event: Event) -> Result<Set> {
        if let Some(&known) = self.images.get(&(set, event)) {
            return Ok(known);
        }
        let (own, passing) = (&self.events.branches[event], [(Change::none(level), Some(event))]);
        let branches = if own[0].0.level < level { &passing[..] } else { own };
        let (from, mut edges) = (self.diagrams.edges(set), Vec::new());
        for &edge in &*from {
            for &branch in branches {
                self.step(edge, branch, &mut edges)?;
            }
        }
        self.diagrams.meter.spend(1 + from.len() * branches.len() / 16)?;
        let image = self.saturated(edges, level)?;
        self.images.insert((set, event), image);
        Ok(image)
    }
}
