//! The coverability set, by Karp and Miller's (1969) acceleration on the monotonic places.
//!
//! Markings that show a new pair of places go first (novelty; Lipovetzky and Geffner, 2012). A loop
//! that was accelerated becomes a power in the witness.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::base::{Budget, Int, Limit, Map, Result, Set, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::nets::marking::{Marking, Node, OMEGA, Tree, Triggers, covers, tokens};
use crate::engine::structural_reduction::mapped_back;
use crate::model::{Logic, Power, Word};
use crate::solving::fold::tidy;
use crate::system::net::{Guard, Net, Place, Reduced, Rule, RuleId, entry, support};

/// How far back a loop may start, and how many larger markings are tried on a new one.
const LOOK_BACK: usize = 128;

pub fn explore(view: &Reduced, job: &Job) -> Result<Finding> {
    let mut search = KarpMiller::new(&view.net);
    let result = search.run(job.budget);
    job.cover_count(search.tree.markings.len() - search.pending.len(), "configuration");
    mapped_back(view, result?, job.budget)
}

/// If no goal is reached: the markings that some explored one subsumes or equals.
pub fn invariant(net: &Net<i64>, budget: &Budget) -> Result<Option<Logic<Guard<i64>>>> {
    let mut search = KarpMiller::new(net);
    let Finding::Proof(_) = search.run(budget)? else { return Ok(None) };
    let (mut cases, mut meter) = (Vec::new(), budget.meter(Limit::Product));
    for marking in search.tree.markings.values().cloned().collect_vec() {
        if search.is_subsumed(&marking) {
            continue;
        }
        if meter.spend(net.places).is_err() {
            return budget.check_time().map(|()| None);
        }
        let bounded =
            net.place_ids().map(|it| (it, tokens(&marking, it))).filter(|it| it.1 != OMEGA);
        let most = bounded.map(|(place, count)| Guard::tokens(place, count + 1).opposite());
        let exact = marking.iter().filter(|it| search.exact[it.0]);
        let least = exact.map(|&(place, count)| Guard::tokens(place, count));
        cases.push(Logic::conjunction(most.chain(least).map(Logic::Atom)));
    }
    Ok(Some(Logic::disjunction(cases)))
}

pub struct KarpMiller<'a> {
    net: &'a Net<i64>,
    triggers: Triggers,
    exact: TiVec<Place, bool>,
    tree: Tree,
    /// For an accelerated node: the loop's length, and the marking after its first round.
    loops: Map<Node, (usize, Marking)>,
    holders: TiVec<Place, Vec<(Node, u64)>>,
    seen_pairs: Set<[(Place, bool); 2]>,
    /// By novelty, then by the number of ω, then the oldest.
    pending: BinaryHeap<(bool, usize, Reverse<Node>)>,
    pruned: bool,
    overflowed: bool,
}

/// A marking's signature has all bits of the signature of any that it covers.
fn signature(marking: &Marking) -> u64 {
    let bit = |&(place, count): &(Place, i64)| {
        1 << (place.0 % 64) | u64::from(count > 1) << (place.0 / 3 % 64)
    };
    marking.iter().map(bit).fold(0, |all, bit| all | bit)
}

impl<'a> KarpMiller<'a> {
    pub fn new(net: &'a Net<i64>) -> Self {
        let mut search = Self {
            triggers: Triggers::new(net),
            exact: net.exact_places(),
            tree: Tree::default(),
            loops: Map::default(),
            holders: net.per_place(Vec::new()),
            seen_pairs: Set::default(),
            pending: BinaryHeap::new(),
            pruned: false,
            overflowed: false,
            net,
        };
        search.add(net.initial.clone(), None);
        search
    }

    pub fn run(&mut self, budget: &Budget) -> Result<Finding> {
        loop {
            budget.check_time()?;
            budget.report_frontier(self.pending.len());
            if self.tree.is_full(budget) {
                return Ok(Finding::Nothing);
            }
            let Some((_, _, Reverse(node))) = self.pending.pop() else { break };
            let marking = self.tree.markings[node].clone();
            if let Some(goal) = self.net.goals.iter().find(|goal| goal.is_met_by(&marking)) {
                return Ok(Finding::word(self.witness(node, &goal.tokens)));
            }
            if !self.is_subsumed(&marking) {
                self.expand(node, &marking);
            }
        }
        Ok(match (self.overflowed, self.pruned) {
            (true, _) => Finding::Nothing,
            (false, true) => Finding::Proof("coverability set".to_owned()),
            (false, false) => Finding::Proof("exhausted state space".to_owned()),
        })
    }

    /// Whether `larger` is another marking that simulates `smaller`.
    fn subsumes(&self, larger: &Marking, smaller: &Marking) -> bool {
        covers(larger, smaller)
            && larger != smaller
            && larger
                .iter()
                .all(|&(place, count)| !self.exact[place] || count == tokens(smaller, place))
    }

    fn is_subsumed(&mut self, marking: &Marking) -> bool {
        let fewest =
            support(marking).map(|place| &self.holders[place]).min_by_key(|list| list.len());
        let bits = signature(marking);
        let recent = fewest.into_iter().flat_map(|list| list.iter().rev().take(4 * LOOK_BACK));
        let mut likely = recent.filter(|holder| holder.1 & bits == bits).take(LOOK_BACK);
        let subsumed = likely.any(|&(node, _)| self.subsumes(&self.tree.markings[node], marking));
        self.pruned |= subsumed;
        subsumed
    }

    fn add(&mut self, marking: Marking, parent: Option<(Node, RuleId)>) -> Option<Node> {
        let node = self.tree.insert(marking, parent)?;
        let marking = &self.tree.markings[node];
        let before = parent.map_or(&[][..], |(parent, _)| &self.tree.markings[parent]);
        let fact = |&(place, count): &(Place, i64)| (place, count > 1);
        let mut is_novel = false;
        let gained = marking.iter().filter(|&&(place, count)| tokens(before, place) < count.min(2));
        for (new, other) in
            gained.take(LOOK_BACK).map(fact).cartesian_product(marking.iter().map(fact))
        {
            is_novel |= self.seen_pairs.insert([new.min(other), new.max(other)]);
        }
        let bits = signature(marking);
        support(marking).for_each(|place| self.holders[place].push((node, bits)));
        let omegas = marking.iter().filter(|entry| entry.1 == OMEGA).count();
        self.pending.push((is_novel, omegas, Reverse(node)));
        Some(node)
    }

    /// The length of a loop of plain rules that ends with `last` and gains tokens, and its limit.
    fn accelerate(&self, last: (Node, RuleId), marking: &Marking) -> Option<(usize, Marking)> {
        let steps = [last].into_iter().chain(self.tree.steps_to(last.0)).take(LOOK_BACK);
        let plain = steps.take_while(|&(_, rule)| self.net.rules[rule].moves.is_empty());
        plain.enumerate().find_map(|(index, (ancestor, _))| {
            let earlier =
                Some(&self.tree.markings[ancestor]).filter(|m| self.subsumes(marking, m))?;
            let limit = |&(place, count): &(Place, i64)| {
                (place, if count > tokens(earlier, place) { OMEGA } else { count })
            };
            let limit = marking.iter().map(limit).collect_vec();
            (limit != *marking).then_some((index + 1, limit))
        })
    }

    fn expand(&mut self, node: Node, marking: &Marking) {
        for rule in self.triggers.enabled(self.net, marking) {
            let Some(next) = self.net.rules[rule].fire(marking) else {
                self.overflowed = true;
                continue;
            };
            if self.tree.markings.find(&next).is_some() || self.is_subsumed(&next) {
                continue;
            }
            let Some((length, limit)) = self.accelerate((node, rule), &next) else {
                self.add(next, Some((node, rule)));
                continue;
            };
            self.pruned = true;
            let supersedes = self.subsumes(&limit, marking);
            if let Some(child) = self.add(limit, Some((node, rule))) {
                self.loops.insert(child, (length, next));
            }
            if supersedes {
                return;
            }
        }
    }

    /// Walks back from the node, and repeats each loop as often as the rest of the run needs.
    fn witness(&self, mut node: Node, goal: &Marking) -> Word {
        let mut needs: Needs = goal.iter().map(|&(place, count)| (place, count.into())).collect();
        let mut word = Word::new();
        let power = |rules: &[&Rule<i64>], count| Power {
            word: rules.iter().rev().filter_map(|rule| rule.label).collect(),
            count,
        };
        for (parent, rule) in self.tree.steps_to(node) {
            if let Some((length, once)) = self.loops.get(&node) {
                let steps = self.tree.steps_to(node).take(*length);
                let rules = steps.map(|(_, rule)| &self.net.rules[rule]).collect_vec();
                word.push(power(&rules, pump(&mut needs, &rules, once)));
            }
            let rule = &self.net.rules[rule];
            needs = needs_before(rule, needs, &self.tree.markings[parent]);
            word.push(power(&[rule], Int::one()));
            node = parent;
        }
        word.reverse();
        tidy(word)
    }
}

/// How many tokens the rest of a run needs. It matters only for places that hold ω.
type Needs = Map<Place, Int>;

fn needs_before(rule: &Rule<i64>, mut needs: Needs, before: &Marking) -> Needs {
    rule.post.iter().for_each(|&(place, count)| *needs.entry(place).or_default() -= count);
    needs.retain(|_, count| count.is_positive());
    let endless = rule.moves.iter().filter(|(source, _)| tokens(before, *source) == OMEGA);
    let mut inherited = Vec::new();
    for (source, image) in endless {
        inherited.extend(
            support(image).filter_map(|to| needs.get(&to)).max().map(|n| (*source, n.clone())),
        );
    }
    needs
        .retain(|place, _| entry(&rule.moves, *place).is_none() && tokens(before, *place) == OMEGA);
    needs.extend(inherited);
    rule.pre.tokens.iter().for_each(|&(place, count)| *needs.entry(place).or_default() += count);
    needs
}

/// How many more rounds of a loop, given with its last rule first, lead from `once` to `needs`.
/// Adds to `needs` what those rounds use up.
fn pump(needs: &mut Needs, rules: &[&Rule<i64>], once: &Marking) -> Int {
    let (mut gains, mut entry_needs) = (Needs::default(), Needs::default());
    for rule in rules {
        for &(place, count) in &rule.post {
            *gains.entry(place).or_default() += count;
            entry_needs.entry(place).and_modify(|need| *need = Int::zero().max(&*need - count));
        }
        for &(place, count) in &rule.pre.tokens {
            *gains.entry(place).or_default() -= count;
            *entry_needs.entry(place).or_default() += count;
        }
    }
    let pumped =
        gains.iter().filter(|(place, gain)| gain.is_positive() && tokens(once, **place) != OMEGA);
    let rounds = pumped.filter_map(|(place, gain)| {
        Some((needs.get(place)? - tokens(once, *place)).div_ceil(gain))
    });
    let Some(rounds) = rounds.max().filter(Signed::is_positive) else { return Int::zero() };
    for (place, gain) in gains {
        let loss = Int::zero().max(-&gain);
        let throughout: Int = entry_needs.remove(&place).unwrap_or_default() + loss * (&rounds - 1);
        let need = needs.entry(place).or_default();
        *need = throughout.max(&*need - gain * &rounds);
    }
    rounds
}
