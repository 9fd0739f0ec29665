//! Firing on a marking that has an entry for every place.

use smallvec::SmallVec;

use super::form::{Guard, LARGEST, Net, Place, Precondition, Rule};
use crate::base::TiVec;

pub type Dense = TiVec<Place, i64>;

impl Net<i64> {
    pub fn start(&self) -> Dense {
        let mut marking = self.per_place(0);
        self.initial.iter().for_each(|&(place, count)| marking[place] = count);
        marking
    }
}

impl Guard<i64> {
    pub fn holds_in(&self, marking: &Dense) -> bool {
        let part = |&(place, by): &(Place, i64)| i128::from(by) * i128::from(marking[place]);
        self.weights.iter().map(part).sum::<i128>() >= self.least.into()
    }
}

impl Precondition<i64> {
    pub fn holds_in(&self, marking: &Dense) -> bool {
        let holds = |guard: &Guard<i64>| Some(guard.holds_in(marking));
        self.tokens.iter().all(|&(place, count)| marking[place] >= count)
            && self.guards.iter().all(|guard| guard.holds_in(marking))
            && self.clauses.iter().all(|clause| clause.evaluate(&holds) == Some(true))
    }
}

impl Rule<i64> {
    /// Fires an enabled rule. `None` if a count grows too large.
    pub fn fire_in(&self, marking: &mut Dense) -> Option<()> {
        self.pre.tokens.iter().for_each(|&(place, count)| marking[place] -= count);
        let left = self.moves.iter().map(|(source, _)| std::mem::take(&mut marking[*source]));
        let left: SmallVec<[i64; 4]> = left.collect();
        let mut add = |place: Place, amount: i64| {
            marking[place] = marking[place].checked_add(amount).filter(|sum| *sum <= LARGEST)?;
            Some(())
        };
        for ((_, image), count) in self.moves.iter().zip(left) {
            image.iter().try_for_each(|&(place, by)| add(place, count.checked_mul(by)?))?;
        }
        self.post.iter().try_for_each(|&(place, count)| add(place, count))
    }
}
