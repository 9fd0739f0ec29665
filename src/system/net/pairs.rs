//! Mutual exclusion analysis: which two places may hold tokens at the same time. It is the h²
//! heuristic of classical planning (Haslum and Geffner, 2000).
//!
//! It errs only towards "may". A place is paired with itself if it may hold two tokens.

use fixedbitset::FixedBitSet;

use super::form::{Net, Place, Rule, support};
use crate::base::{Budget, Result, TiVec};

/// The table is quadratic in the number of places.
const MOST_PLACES: usize = 10_000;
/// In machine words that are read. Everything else on a net waits for the table.
const EFFORT: usize = 100_000_000;

pub struct Pairs {
    marked: FixedBitSet,
    partners: TiVec<Place, FixedBitSet>,
    /// When each row last grew, and when any did.
    stamps: TiVec<Place, usize>,
    clock: usize,
    work: usize,
}

impl Pairs {
    /// `None` if the net is too large.
    pub fn of(net: &Net<i64>, budget: &Budget) -> Result<Option<Self>> {
        if net.places > MOST_PLACES {
            return Ok(None);
        }
        let none = FixedBitSet::with_capacity(net.places);
        let (marked, partners, stamps) =
            (none.clone(), net.per_place(none.clone()), net.per_place(0));
        let mut pairs = Self { marked, partners, stamps, clock: 1, work: 0 };
        pairs.put(&net.initial, none);
        let (mut fired, mut before) = (vec![0; net.rules.len()], 0);
        while std::mem::replace(&mut before, pairs.clock) < pairs.clock {
            for (rule, fired) in net.rules.iter().zip(&mut fired) {
                // A transfer reads other rows too.
                let rows = support(&rule.pre.tokens).filter(|_| rule.moves.is_empty());
                let grown = rows.map(|place| pairs.stamps[place]).max().unwrap_or(pairs.clock);
                pairs.work += 1 + rule.pre.tokens.len();
                if grown > *fired && pairs.allow(&rule.pre.tokens) {
                    *fired = pairs.clock;
                    pairs.fire(rule);
                    budget.check_time()?;
                }
                if pairs.work > EFFORT {
                    return Ok(None);
                }
            }
        }
        Ok(Some(pairs))
    }

    /// Whether some reachable marking may have all these tokens.
    pub fn allow(&self, tokens: &[(Place, i64)]) -> bool {
        tokens.iter().enumerate().all(|(index, &(place, count))| {
            let others = &tokens[..index + usize::from(count > 1)];
            self.marked[place.index()] && support(others).all(|other| !self.exclude(place, other))
        })
    }

    pub fn exclude(&self, place: Place, other: Place) -> bool {
        !self.partners[place][other.index()]
    }

    /// More places that have at most one token among them, as these do.
    pub fn clique_around(&self, places: &[Place]) -> Vec<Place> {
        let mut clique = places.to_vec();
        let mut barred = FixedBitSet::with_capacity(self.partners.len());
        places.iter().for_each(|&place| barred |= &self.partners[place]);
        // Places that belong together tend to stand together.
        let first = places.first().map_or(0, |place| place.index());
        for other in (first..self.partners.len()).chain(0..first).map(Place::from) {
            if !barred[other.index()] && self.exclude(other, other) && !places.contains(&other) {
                barred |= &self.partners[other];
                clique.push(other);
            }
        }
        clique
    }

    /// Cliques of several places that cover all that lie in one.
    pub fn cliques(&self) -> Vec<Vec<Place>> {
        let (mut cliques, mut is_covered) = (Vec::new(), vec![false; self.partners.len()]);
        for place in self.partners.keys().filter(|&place| self.exclude(place, place)) {
            if !is_covered[place.index()] {
                let clique = self.clique_around(&[place]);
                clique.iter().for_each(|place| is_covered[place.index()] = true);
                cliques.extend((clique.len() > 1).then_some(clique));
            }
        }
        cliques
    }

    fn fire(&mut self, rule: &Rule<i64>) {
        self.work += (8 + self.partners.len() / 64) * (2 + rule.touched().count());
        let mut bystanders = self.marked.clone();
        support(&rule.pre.tokens).for_each(|place| bystanders &= &self.partners[place]);
        for (place, most) in rule.pre.upper_bounds() {
            if most <= rule.pre.least(place) {
                bystanders.remove(place.index());
            }
        }
        let moved = |places: &FixedBitSet| {
            let mut result = places.clone();
            support(&rule.moves).for_each(|source| result.remove(source.index()));
            let active = rule.moves.iter().filter(|(source, _)| places[source.index()]);
            result.extend(active.flat_map(|(_, image)| support(image)).map(Place::index));
            result
        };
        for (source, image) in rule.moves.iter().filter(|(source, _)| bystanders[source.index()]) {
            self.put(image, moved(&(&self.partners[*source] & &bystanders)));
        }
        self.put(&rule.post, moved(&bystanders));
    }

    /// Records that the tokens may appear beside those of `beside`.
    fn put(&mut self, tokens: &[(Place, i64)], mut beside: FixedBitSet) {
        for &(place, count) in tokens.iter().filter(|entry| entry.1 > 0) {
            if count > 1 {
                beside.insert(place.index());
            }
            if !self.marked.put(place.index()) || !beside.is_subset(&self.partners[place]) {
                self.clock += 1;
                self.stamps[place] = self.clock;
                for other in beside.difference(&self.partners[place]).collect::<Vec<_>>() {
                    self.partners[place].insert(other);
                    self.partners[Place::from(other)].insert(place.index());
                    self.stamps[Place::from(other)] = self.clock;
                    self.work += 4;
                }
            }
            beside.insert(place.index());
        }
    }
}
