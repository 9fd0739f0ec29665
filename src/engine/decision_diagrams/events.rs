//! The transition relation as one diagram, in which rules share their common prefixes and suffixes.

use itertools::Itertools;

use crate::base::{Interner, index_type};

index_type!(Event);

/// What a rule asks of one level, and adds to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change {
    pub level: usize,
    pub least: i64,
    pub most: i64,
    pub gain: i64,
}

impl Change {
    pub fn none(level: usize) -> Self {
        Self { level, least: 0, most: i64::MAX, gain: 0 }
    }
}

/// A change, and what goes with it below. `None` leaves all that is below as it is.
pub type Branch = (Change, Option<Event>);

pub struct Events {
    /// The branches of an event are on one level, and there is at least one.
    pub branches: Interner<Event, Vec<Branch>>,
    /// For each level, the rules that touch nothing above it.
    pub starting: Vec<Vec<Branch>>,
}

impl Events {
    /// Each rule has its changes from the top down.
    pub fn new(rules: &[Vec<Change>], levels: usize) -> Self {
        let mut events = Self { branches: Interner::default(), starting: vec![Vec::new(); levels] };
        let rules = rules.iter().map(Vec::as_slice).sorted().dedup().collect_vec();
        for branch in events.grouped(&rules) {
            events.starting[branch.0.level].push(branch);
        }
        events
    }

    /// The branches of sorted rules, from the lowest level up.
    fn grouped(&mut self, rules: &[&[Change]]) -> Vec<Branch> {
        let mut branches = Vec::new();
        for group in rules.chunk_by(|one, other| one.first() == other.first()) {
            let Some(&change) = group[0].first() else { continue };
            let rests = group.iter().map(|rule| &rule[1..]).collect_vec();
            branches.push((change, self.union(&rests)));
        }
        branches
    }

    fn union(&mut self, rules: &[&[Change]]) -> Option<Event> {
        let mut below = rules[0].is_empty().then_some(None);
        for own in self.grouped(rules).chunk_by(|one, other| one.0.level == other.0.level) {
            let passing = below.map(|rest| (Change::none(own[0].0.level), rest));
            below =
                Some(Some(self.branches.intern(own.iter().copied().chain(passing).collect_vec())));
        }
        below.flatten()
    }
}
