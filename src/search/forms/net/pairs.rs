//! Which two places may hold tokens at the same time; the h² analysis of classical planning.
//!
//! It errs only towards "may". A place is paired with itself if it may hold two tokens.

use fixedbitset::FixedBitSet;
use num_traits::{One, Signed};

use super::form::{Net, Place, Rule, support};
use crate::base::{Budget, Int, Result, TiVec};

/// The table is quadratic in the number of places.
const MOST_PLACES: usize = 10_000;

pub struct Pairs {
    marked: FixedBitSet,
    partners: TiVec<Place, FixedBitSet>,
    changed: bool,
}

impl Pairs {
    /// `None` if the net is too large.
    pub fn of(net: &Net<Int>, budget: &Budget) -> Result<Option<Self>> {
        if net.places > MOST_PLACES {
            return Ok(None);
        }
        let none = FixedBitSet::with_capacity(net.places);
        let mut pairs =
            Self { marked: none.clone(), partners: net.per_place(none.clone()), changed: true };
        pairs.put(&net.initial, none);
        while std::mem::take(&mut pairs.changed) {
            for rule in &net.rules {
                budget.check_time()?;
                if pairs.allow(&rule.pre.tokens) {
                    pairs.fire(rule);
                }
            }
        }
        Ok(Some(pairs))
    }

    /// Whether some reachable marking may have all these tokens.
    pub fn allow<N: One + PartialOrd>(&self, tokens: &[(Place, N)]) -> bool {
        tokens.iter().enumerate().all(|(index, (place, count))| {
            let others = &tokens[..index + usize::from(*count > N::one())];
            self.marked[place.index()]
                && support(others).all(|other| self.partners[*place][other.index()])
        })
    }

    fn fire(&mut self, rule: &Rule<Int>) {
        let mut bystanders = self.marked.clone();
        support(&rule.pre.tokens).for_each(|place| bystanders &= &self.partners[place]);
        for (place, most) in rule.pre.ceilings() {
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
    fn put(&mut self, tokens: &[(Place, Int)], mut beside: FixedBitSet) {
        for (place, count) in tokens.iter().filter(|entry| entry.1.is_positive()) {
            self.changed |= !self.marked.put(place.index());
            if !count.is_one() {
                beside.insert(place.index());
            }
            if !beside.is_subset(&self.partners[*place]) {
                self.changed = true;
                for other in beside.difference(&self.partners[*place]).collect::<Vec<_>>() {
                    self.partners[*place].insert(other);
                    self.partners[Place::from(other)].insert(place.index());
                }
            }
            beside.insert(place.index());
        }
    }
}
