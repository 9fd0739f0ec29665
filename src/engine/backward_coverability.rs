//! Backward coverability (Abdulla, Čerāns, Jonsson and Tsay, 1996): the least markings from which a
//! goal can be covered.
//!
//! Markings that the mutual exclusions or the state equation rule out are dropped, as in ICover
//! (Geffroy, Leroux and Sutre, 2016). A guard that more tokens could break is obeyed only as far as
//! it bounds the least marking (monotonic abstraction). That adds runs, so a proof holds, but a run
//! found here is only a candidate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::base::{Budget, Result, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::nets::distance::{Distance, Estimate, weigh};
use crate::engine::nets::marking::{Marking, Node, Tree, add, covers};
use crate::engine::nets::trie::Trie;
use crate::engine::structural_reduction::mapped_back;
use crate::model::Logic;
use crate::solving::fold::fold;
use crate::system::net::{
    Guard, LARGEST, Net, Pairs, Place, Precondition, Reduced, Rule, RuleId, Vector, entry, support,
};

/// The search gives up on a step with more least markings than this.
const MOST_CHOICES: usize = 20_000;
const MOST_INVARIANTS: usize = 256;
/// A token counts as so many steps: small markings make many larger ones needless.
const SIZE_WEIGHT: u64 = 4;

pub fn search(view: &Reduced, job: &Job) -> Result<Finding> {
    let Some(mut search) = Backward::new(&view.net, view.pairs.as_ref()) else {
        return Ok(Finding::Nothing);
    };
    Ok(match mapped_back(view, search.run(job.budget)?, job.budget)? {
        Finding::Witness { words } if !job.holds(&words)? => Finding::Nothing,
        other => other,
    })
}

/// If no goal can be covered: the markings that cover nothing from which one can. It is inductive
/// together with the pairs.
pub fn invariant(
    net: &Net<i64>,
    pairs: Option<&Pairs>,
    budget: &Budget,
) -> Result<Option<Logic<Guard<i64>>>> {
    let Some(mut search) = Backward::new(net, pairs) else { return Ok(None) };
    let Finding::Proof(_) = search.run(budget)? else { return Ok(None) };
    search.invariants.append(&mut search.retired);
    let least = search.tree.markings.values();
    let least = least.filter(|it| !search.known.has_below(it, true) && !search.is_excluded(it));
    let lacks =
        |&(place, count): &(Place, i64)| Logic::Atom(Guard::tokens(place, count).opposite());
    let uncovered = least.map(|marking| Some(Logic::disjunction(marking.iter().map(lacks))));
    let bounded = search.invariants.iter().map(|(weights, most)| {
        let least = i64::try_from(most + 1).ok()?;
        Some(Logic::Atom(Guard { weights: weights.clone(), least }.opposite()))
    });
    Ok(bounded.chain(uncovered).collect::<Option<Vec<_>>>().map(Logic::conjunction))
}

struct Backward<'a> {
    net: &'a Net<i64>,
    pairs: Option<&'a Pairs>,
    distance: Option<Distance>,
    /// Weights, and the most that a reachable marking weighs.
    invariants: Vec<(Vector<i64>, i128)>,
    /// Those that are no longer tried.
    retired: Vec<(Vector<i64>, i128)>,
    producers: TiVec<Place, Vec<RuleId>>,
    tree: Tree,
    known: Trie,
    /// By the number of tokens and the estimated distance from the initial marking.
    pending: BinaryHeap<Reverse<(u64, Node)>>,
    has_stepped: bool,
}

impl<'a> Backward<'a> {
    /// `None` if the goals have too many least markings.
    fn new(net: &'a Net<i64>, pairs: Option<&'a Pairs>) -> Option<Self> {
        let mut search = Self {
            pairs,
            distance: Distance::new(net, &Precondition::default()),
            invariants: Vec::new(),
            retired: Vec::new(),
            producers: net.rules_by(Rule::outputs),
            tree: Tree::default(),
            known: Trie::new(),
            pending: BinaryHeap::new(),
            has_stepped: false,
            net,
        };
        for goal in &net.goals {
            for marking in least_markings(goal, goal.tokens.clone(), Vec::new())? {
                search.add(marking, None, 0);
            }
        }
        Some(search)
    }

    fn is_excluded(&self, marking: &Marking) -> bool {
        self.invariants.iter().any(|(weights, most)| weigh(weights, marking) > *most)
    }

    fn add(&mut self, marking: Marking, parent: Option<(Node, RuleId)>, steps: u64) {
        if self.pairs.is_none_or(|pairs| pairs.allow(&marking))
            && !self.known.has_below(&marking, false)
            && !self.is_excluded(&marking)
        {
            self.known.insert(&marking);
            let size = marking.iter().fold(0, |sum: u64, entry| sum.saturating_add(entry.1 as u64));
            let rank = size.saturating_mul(SIZE_WEIGHT).saturating_add(steps);
            self.pending
                .extend(self.tree.insert(marking, parent).map(|node| Reverse((rank, node))));
        }
    }

    /// The estimated distance from the initial marking, unless the marking needs no work.
    fn assess(&mut self, marking: &Marking, budget: &Budget) -> Result<Option<u64>> {
        if self.known.has_below(marking, true) || self.is_excluded(marking) {
            return Ok(None);
        }
        let Some(distance) = &mut self.distance else { return Ok(Some(0)) };
        Ok(match distance.between(&self.net.initial, marking, budget)? {
            Estimate::Steps(steps) => Some(steps as u64),
            Estimate::Unknown => Some(0),
            Estimate::Impossible(weights) => {
                if self.invariants.len() == MOST_INVARIANTS {
                    self.retired.push(self.invariants.remove(0));
                }
                let most = weigh(&weights, &self.net.initial);
                self.invariants.push((weights, most));
                None
            }
        })
    }

    fn candidate(&self, node: Node) -> Finding {
        let rules = self.tree.steps_to(node).map(|(_, rule)| &self.net.rules[rule]);
        Finding::word(fold(&rules.filter_map(|rule| rule.label).collect_vec()))
    }

    fn run(&mut self, budget: &Budget) -> Result<Finding> {
        while let Some(Reverse((_, node))) = self.pending.pop() {
            budget.check_time()?;
            budget.report_frontier(self.pending.len());
            let marking = self.tree.markings[node].clone();
            if covers(&self.net.initial, &marking) {
                return Ok(self.candidate(node));
            }
            let Some(steps) = self.assess(&marking, budget)? else { continue };
            self.has_stepped = true;
            let rules = support(&marking).flat_map(|place| &self.producers[place]);
            for rule in rules.copied().sorted_unstable().dedup() {
                budget.check_time()?;
                let earlier = predecessors(&self.net.rules[rule], &marking);
                let Some(earlier) = earlier.filter(|_| !self.tree.is_full(budget)) else {
                    return Ok(Finding::Nothing);
                };
                earlier
                    .into_iter()
                    .for_each(|marking| self.add(marking, Some((node, rule)), steps));
            }
        }
        let reason = match self.has_stepped || self.invariants.is_empty() {
            true => "backward coverability",
            false => "state equation",
        };
        Ok(Finding::Proof(reason.to_owned()))
    }
}

/// The least markings from which the rule covers `after`. `None` if they are too many or large.
fn predecessors(rule: &Rule<i64>, after: &Marking) -> Option<Vec<Marking>> {
    let mut missing = after.clone();
    rule.post.iter().try_for_each(|&(place, count)| add(&mut missing, place, -count))?;
    let mut least = rule.pre.tokens.clone();
    let mut sums = Vec::new();
    for (place, count) in missing.into_iter().filter(|entry| entry.1 > 0) {
        let shares =
            rule.moves.iter().filter_map(|(from, image)| Some((*from, *entry(image, place)?)));
        let mut sources = shares.collect_vec();
        sources.extend(entry(&rule.moves, place).is_none().then_some((place, 1)));
        if sources == [(place, 1)] {
            add(&mut least, place, count)?;
        } else {
            let taken = weigh(&rule.pre.tokens, &sources);
            sums.push((sources, taken + i128::from(count)));
        }
    }
    least_markings(&rule.pre, least, sums)
}

/// Markings above `least`, among them all least ones, that reach each weighted sum and may meet
/// the guards.
fn least_markings(
    precondition: &Precondition<i64>,
    least: Marking,
    mut sums: Vec<(Vector<i64>, i128)>,
) -> Option<Vec<Marking>> {
    let rising =
        precondition.guards.iter().filter(|guard| guard.weights.iter().all(|entry| entry.1 > 0));
    sums.extend(rising.map(|guard| (guard.weights.clone(), guard.least.into())));
    let mut found = Vec::new();
    // A marking, the sum to work on, and the first of its places that may still be raised.
    let mut pending = vec![(least, 0, 0)];
    for _ in 0..MOST_CHOICES {
        let Some((mut marking, sum, first)) = pending.pop() else { return Some(found) };
        let Some((weights, goal)) = sums.get(sum) else {
            let mut falling =
                precondition.guards.iter().filter(|g| g.weights.iter().all(|entry| entry.1 < 0));
            if falling.all(|guard| weigh(&marking, &guard.weights) >= guard.least.into()) {
                found.push(marking);
            }
            continue;
        };
        let lack = goal - weigh(&marking, weights);
        match weights[first..] {
            _ if lack <= 0 => pending.push((marking, sum + 1, 0)),
            [] => {}
            [(place, weight)] => {
                let amount = i64::try_from((lack - 1) / i128::from(weight) + 1).ok();
                add(&mut marking, place, amount.filter(|amount| *amount <= LARGEST)?)?;
                pending.push((marking, sum + 1, 0));
            }
            [(place, _), ..] => {
                pending.push((marking.clone(), sum, first + 1));
                add(&mut marking, place, 1)?;
                pending.push((marking, sum, first));
            }
        }
    }
    None
}
