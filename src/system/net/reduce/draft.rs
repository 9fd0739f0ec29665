//! A net while it is being reduced, and the places that a reduction must leave alone.

use super::origin::Origin;
use crate::base::TiVec;
use crate::system::net::form::{Net, Place, Precondition, Rule, RuleId, support};

pub struct Draft {
    /// While it seeks a deadlock, it has no goals.
    pub net: Net<i64>,
    pub origin: Origin,
    /// The original of each place. It is kept up only for a deadlock.
    pub names: TiVec<Place, Place>,
}

#[derive(Clone, Copy, Default)]
pub struct Role {
    /// Some rule does more with the place than take and give tokens: an inhibitor arc, a reset.
    pub is_special: bool,
    pub is_observed: bool,
    /// A token more can spoil a goal.
    pub is_dreaded: bool,
}

impl Role {
    pub fn is_hidden(self) -> bool {
        !self.is_special && !self.is_observed
    }

    pub fn welcomes_tokens(self) -> bool {
        !self.is_special && !self.is_dreaded
    }
}

impl Draft {
    pub fn new(mut net: Net<i64>) -> Self {
        if net.seeks_deadlock {
            net.goals.clear();
        }
        Self { origin: Origin::of(&mut net), names: net.place_ids().collect(), net }
    }

    pub fn roles(&self) -> TiVec<Place, Role> {
        let mut roles = self.net.per_place(Role::default());
        for rule in self.net.rules.iter().filter(|rule| !rule.is_plain()) {
            let moved = rule.moves.iter().flat_map(|(from, to)| support(to).chain([*from]));
            let reduced = rule.post.iter().filter(|it| it.1 < 0).map(|it| it.0);
            rule.pre
                .guarded()
                .chain(moved)
                .chain(reduced)
                .for_each(|it| roles[it].is_special = true);
        }
        for (place, more) in self.net.goals.iter().flat_map(Precondition::polarities) {
            roles[place].is_observed = true;
            roles[place].is_dreaded |= !more;
        }
        roles
    }

    pub fn retain_places(&mut self, keeps: impl Fn(Place) -> bool) {
        let kept = self.net.place_ids().filter(|&place| keeps(place));
        self.names = kept.map(|place| self.names[place]).collect();
        self.net.retain_places(keeps);
    }

    pub fn retain_rules(&mut self, mut keeps: impl FnMut(RuleId, &mut Rule<i64>) -> bool) {
        let mut ids = self.net.rules.keys();
        self.net.rules.raw.retain_mut(|rule| ids.next().is_some_and(|id| keeps(id, rule)));
    }

    /// Whether it is plain that no goal can be reached.
    pub fn is_hopeless(&self) -> bool {
        match self.net.seeks_deadlock {
            true => self.net.rules.iter().any(|rule| rule.pre == Precondition::default()),
            false => self.net.goals.is_empty(),
        }
    }

    /// A reduction that changes anything changes this.
    pub fn size(&self) -> [usize; 3] {
        let preconditions = self.net.rules.iter().map(|rule| &rule.pre).chain(&self.net.goals);
        [
            self.net.places,
            self.net.rules.len(),
            preconditions.map(|it| it.consulted().count()).sum(),
        ]
    }
}
