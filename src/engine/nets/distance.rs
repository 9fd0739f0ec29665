//! The state equation over the rationals, as an estimate of the steps between two markings.
//!
//! A transfer or a reset counts as its rule and any number of free steps that each move one token.

use itertools::Itertools;

use super::marking::{Marking, add, tokens};
use crate::arith::simplex::{Outcome, Simplex, Sparse, whole_multiple};
use crate::base::{Budget, Interner, Result, TiVec};
use crate::system::net::{Net, Place, Precondition, RuleId, Vector};

/// The simplex keeps a dense square table.
pub const MOST_PLACES: usize = 3_000;

pub enum Estimate {
    Steps(f64),
    /// No step raises the sum of the tokens under these weights, but the trip would. This has
    /// been checked in exact arithmetic.
    Impossible(Vector<i64>),
    Unknown,
}

pub struct Distance {
    simplex: Simplex,
    effects: Interner<usize, Vector<i64>>,
    column_of: TiVec<RuleId, usize>,
    /// The places in which the trip must arrive exactly, not just at or above.
    pinned: TiVec<Place, bool>,
}

fn difference(plus: &[(Place, i64)], minus: &[(Place, i64)]) -> Option<Vector<i64>> {
    let mut result = plus.to_vec();
    minus.iter().try_for_each(|&(place, count)| add(&mut result, place, -count))?;
    Some(result)
}

pub fn weigh(weights: &[(Place, i64)], vector: &[(Place, i64)]) -> i128 {
    vector
        .iter()
        .map(|&(place, count)| i128::from(tokens(weights, place)) * i128::from(count))
        .sum()
}

fn in_floats(vector: &Vector<i64>) -> Sparse {
    vector.iter().map(|&(place, count)| (place.index(), count as f64)).collect()
}

impl Distance {
    /// For trips that end in the places that `goal` pins exactly. `None` if the net is too large.
    pub fn new(net: &Net<i64>, goal: &Precondition<i64>) -> Option<Self> {
        if net.places > MOST_PLACES {
            return None;
        }
        let mut effects = Interner::<usize, Vector<i64>>::default();
        let mut column_of = TiVec::new();
        for rule in &net.rules {
            column_of.push(effects.intern(difference(&rule.post, &rule.pre.tokens)?));
        }
        let paid = effects.len();
        for (source, image) in net.rules.iter().flat_map(|rule| &rule.moves) {
            effects.intern(difference(image, &[(*source, 1)])?);
        }
        let mut pinned = net.per_place(false);
        goal.upper_bounds().for_each(|(place, most)| pinned[place] |= most == goal.least(place));
        let columns =
            effects.values().enumerate().map(|(index, e)| (in_floats(e), f64::from(index < paid)));
        Some(Self {
            simplex: Simplex::new(columns.collect(), &pinned.raw),
            effects,
            column_of,
            pinned,
        })
    }

    pub fn between(&mut self, from: &Marking, to: &Marking, budget: &Budget) -> Result<Estimate> {
        let Some(trip) = difference(to, from) else { return Ok(Estimate::Unknown) };
        Ok(match self.simplex.solve(&in_floats(&trip), budget)? {
            Outcome::Optimal(steps) => Estimate::Steps(steps),
            Outcome::Infeasible(ray) => {
                let by_place =
                    |rows: Vec<(usize, i64)>| rows.iter().map(|it| (it.0.into(), it.1)).collect();
                let weights = whole_multiple(&ray)
                    .map(by_place)
                    .filter(|weights| self.forbid(weights, &trip));
                weights.map_or(Estimate::Unknown, Estimate::Impossible)
            }
            Outcome::Stalled => Estimate::Unknown,
        })
    }

    /// Tells whether the last estimate fires a rule, or one of the same effect, at least once.
    pub fn plan(&self) -> impl Fn(RuleId) -> bool {
        let used = self.simplex.solution().filter(|entry| entry.1 > 0.999).map(|entry| entry.0);
        let used = used.sorted_unstable().collect_vec();
        move |rule| used.binary_search(&self.column_of[rule]).is_ok()
    }

    fn forbid(&self, weights: &Vector<i64>, trip: &Vector<i64>) -> bool {
        let mut dense = vec![0; self.pinned.len()];
        weights.iter().for_each(|&(place, weight)| dense[place.index()] = i128::from(weight));
        let gain = |vector: &Vector<i64>| -> i128 {
            vector.iter().map(|&(place, count)| dense[place.index()] * i128::from(count)).sum()
        };
        weights.iter().all(|&(place, weight)| weight > 0 || self.pinned[place])
            && gain(trip) > 0
            && self.effects.values().all(|effect| gain(effect) <= 0)
    }
}
