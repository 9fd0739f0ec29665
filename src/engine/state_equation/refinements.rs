//! Constraints that hold of every run, and which of them a solution breaks.
//!
//! Traps and siphons are used as in Petrinizer (Esparza, Ledesma-Garza, Majumdar, Meyer and Niksic,
//! 2014).

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::traps::Traps;
use crate::base::{Budget, Int, Result, TiVec};
use crate::system::net::order::saturate;
use crate::system::net::{Net, Pairs, Place, RuleId, entry, support};

pub enum Refinement {
    /// These places never all become empty.
    Trap(Vec<Place>),
    /// These places have at most one token among them.
    Exclusive(Vec<Place>),
    /// These places never have tokens together.
    Apart(Place, Place),
    /// If one of the first rules fires, one of the second does.
    After(Vec<RuleId>, Vec<RuleId>),
}

impl Refinement {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Trap(_) => "traps",
            Self::Exclusive(_) | Self::Apart(..) => "mutual exclusion",
            Self::After(..) => "siphons",
        }
    }
}

pub struct Solution {
    pub marking: TiVec<Place, Int>,
    /// How often each rule fires on the way to the marking. It is empty if that was not asked.
    pub firings: TiVec<RuleId, Int>,
    /// The rules that lead on from there to a goal.
    pub ending: Vec<RuleId>,
}

pub struct Refinements<'n> {
    pub known: Vec<Refinement>,
    net: &'n Net<Int>,
    pairs: Option<&'n Pairs>,
    traps: Traps<'n>,
    takers: TiVec<Place, Vec<RuleId>>,
    givers: TiVec<Place, Vec<RuleId>>,
}

impl<'n> Refinements<'n> {
    pub fn new(net: &'n Net<Int>, pairs: Option<&'n Pairs>) -> Self {
        let cliques = pairs.into_iter().flat_map(Pairs::cliques);
        Self {
            known: cliques.map(Refinement::Exclusive).collect(),
            traps: Traps::new(net),
            takers: net.rules_by(|rule| support(&rule.pre.tokens)),
            givers: net.rules_by(|rule| rule.outputs()),
            net,
            pairs,
        }
    }

    /// Learns some refinement constraints that the solution breaks, and tells whether there are
    /// any.
    pub fn learn_from(&mut self, solution: &Solution, budget: &Budget) -> Result<bool> {
        let before = self.known.len();
        self.exclusions(&solution.marking);
        let empty = solution.marking.iter().map(Zero::is_zero).collect();
        self.known.extend(self.traps.marked(empty, budget)?.into_iter().map(Refinement::Trap));
        if !solution.firings.is_empty() {
            let used = solution.firings.iter().map(Signed::is_positive).collect();
            self.feeders(&used);
            self.siphon(&used);
        }
        Ok(self.known.len() > before)
    }

    fn exclusions(&mut self, marking: &TiVec<Place, Int>) {
        let Some(pairs) = self.pairs else { return };
        let filled = marking.keys().filter(|&place| marking[place].is_positive()).collect_vec();
        for (index, &place) in filled.iter().enumerate() {
            if let Some(&other) = filled[..index].iter().find(|&&it| pairs.exclude(place, it)) {
                self.known.push(match pairs.exclude(place, place) && pairs.exclude(other, other) {
                    true => Refinement::Exclusive(pairs.clique_around(&[place, other])),
                    false => Refinement::Apart(place, other),
                });
            }
        }
    }

    /// A rule that needs more tokens in a place than it starts with waits for one that raises the
    /// place and needs fewer. Without this, the equation is blind to what a rule only reads.
    fn feeders(&mut self, used: &TiVec<RuleId, bool>) {
        for place in self.net.place_ids() {
            let need = |id: RuleId| self.net.rules[id].pre.least(place);
            let start = entry(&self.net.initial, place).cloned().unwrap_or_default();
            let needs = self.takers[place].iter().filter(|&&id| used[id]).map(|&id| need(id));
            let Some(level) = needs.filter(|need| *need > start).min() else { continue };
            let feeds =
                |&id: &RuleId| need(id) < level && self.net.rules[id].can_change(place, true);
            let feeders = self.givers[place].iter().copied().filter(feeds).collect_vec();
            if feeders.iter().all(|&id| !used[id]) {
                let waiting = self.takers[place].iter().copied().filter(|&id| need(id) >= level);
                self.known.push(Refinement::After(waiting.collect(), feeders));
            }
        }
    }

    /// Some places start empty, so a rule that needs one of them waits for one that needs none.
    fn siphon(&mut self, used: &TiVec<RuleId, bool>) {
        let net = self.net;
        let (started, marked) = saturate(net, |rule| used[rule]);
        if started.len() == used.iter().filter(|&&used| used).count() {
            return;
        }
        let mut inside = net.per_place(false);
        for (rule, _) in net.rules.iter().zip(used).filter(|it| *it.1) {
            support(&rule.pre.tokens).for_each(|place| inside[place] = !marked[place]);
        }
        let waits = |&id: &RuleId| support(&net.rules[id].pre.tokens).any(|place| inside[place]);
        let (waiting, mut others): (Vec<_>, Vec<_>) = net.rules.keys().partition(waits);
        others.retain(|&id| net.rules[id].outputs().any(|place| inside[place]));
        self.known.push(Refinement::After(waiting, others));
    }
}

impl Solution {
    /// How often each rule fires on the whole way.
    pub fn counts(&self) -> TiVec<RuleId, Int> {
        let mut counts = self.firings.clone();
        self.ending.iter().for_each(|&id| counts[id] += Int::one());
        counts
    }
}
