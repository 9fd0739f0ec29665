//! Markings in machine words, and the tree of those that a search has met.

use itertools::Itertools;

use crate::base::{Budget, Interner, Limit, TiVec, index_type};
use crate::system::net::{
    Guard, LARGEST, Net, Place, Precondition, Rule, RuleId, Vector, entry, support,
};

/// As many tokens as we please.
pub const OMEGA: i64 = i64::MAX;

pub type Marking = Vector<i64>;

pub fn tokens(marking: &[(Place, i64)], place: Place) -> i64 {
    entry(marking, place).copied().unwrap_or(0)
}

pub fn covers(larger: &[(Place, i64)], smaller: &[(Place, i64)]) -> bool {
    let mut rest = larger.iter();
    larger.len() >= smaller.len()
        && smaller.iter().all(|&(place, count)| {
            rest.find(|entry| entry.0 >= place)
                .is_some_and(|entry| entry.0 == place && entry.1 >= count)
        })
}

/// `None` if the count grows too large.
pub fn add(marking: &mut Marking, place: Place, amount: i64) -> Option<()> {
    let index = marking.binary_search_by_key(&place, |entry| entry.0).unwrap_or_else(|index| {
        marking.insert(index, (place, 0));
        index
    });
    let count = &mut marking[index].1;
    if *count == OMEGA || amount == OMEGA {
        *count = OMEGA;
    } else {
        *count = count.checked_add(amount).filter(|sum| *sum <= LARGEST)?;
    }
    if *count == 0 {
        marking.remove(index);
    }
    Some(())
}

impl Precondition<i64> {
    /// No place under a guard may hold [`OMEGA`].
    pub fn is_met_by(&self, marking: &Marking) -> bool {
        let holds = |guard: &Guard<i64>| {
            let part = |&(place, weight): &(Place, i64)| {
                i128::from(weight) * i128::from(tokens(marking, place))
            };
            guard.weights.iter().map(part).sum::<i128>() >= guard.least.into()
        };
        covers(marking, &self.tokens)
            && self.guards.iter().all(holds)
            && self.clauses.iter().all(|it| it.evaluate(&|guard| Some(holds(guard))) == Some(true))
    }
}

impl Rule<i64> {
    /// Fires an enabled rule. `None` if a count grows too large.
    pub fn fire(&self, marking: &Marking) -> Option<Marking> {
        let mut next = Vec::with_capacity(marking.len() + self.post.len());
        next.extend_from_slice(marking);
        self.pre.tokens.iter().try_for_each(|&(place, count)| add(&mut next, place, -count))?;
        if !self.moves.is_empty() {
            let moved =
                next.extract_if(.., |left| entry(&self.moves, left.0).is_some()).collect_vec();
            for (source, count) in moved {
                for &(target, factor) in entry(&self.moves, source)? {
                    let amount = match count {
                        OMEGA => OMEGA,
                        _ => count.checked_mul(factor).filter(|amount| *amount <= LARGEST)?,
                    };
                    add(&mut next, target, amount)?;
                }
            }
        }
        self.post.iter().try_for_each(|&(place, count)| add(&mut next, place, count))?;
        Some(next)
    }
}

/// Finds the enabled rules without looking at most others.
pub struct Triggers {
    always: Vec<RuleId>,
    by_place: TiVec<Place, Vec<RuleId>>,
}

impl Triggers {
    pub fn new(net: &Net<i64>) -> Self {
        let takers = net.rules_by(|rule| support(&rule.pre.tokens));
        let rarest = |rule: &Rule<i64>| support(&rule.pre.tokens).min_by_key(|&p| takers[p].len());
        let always = net.rules.keys().filter(|&id| net.rules[id].pre.tokens.is_empty()).collect();
        Self { always, by_place: net.rules_by(|rule| rarest(rule).into_iter()) }
    }

    pub fn enabled(&self, net: &Net<i64>, marking: &Marking) -> Vec<RuleId> {
        let candidates =
            support(marking).flat_map(|place| &self.by_place[place]).chain(&self.always);
        candidates.copied().filter(|&id| net.rules[id].pre.is_met_by(marking)).collect()
    }
}

index_type!(Node);

#[derive(Default)]
pub struct Tree {
    pub markings: Interner<Node, Marking>,
    parents: TiVec<Node, Option<(Node, RuleId)>>,
    entries: usize,
}

impl Tree {
    /// `None` if the marking is known.
    pub fn insert(&mut self, mut marking: Marking, parent: Option<(Node, RuleId)>) -> Option<Node> {
        marking.shrink_to_fit();
        // A node's own tables weigh about as much as six entries.
        let weight = marking.len() + 6;
        let (node, is_new) = self.markings.insert(marking);
        is_new.then(|| {
            self.parents.push(parent);
            self.entries += weight;
            node
        })
    }

    /// Up to four trees grow side by side, and share the limit.
    pub fn is_full(&self, budget: &Budget) -> bool {
        self.entries > budget.limits.get(Limit::Product) / 4
    }

    /// The steps that led to the node, the last first, each with the node that it left.
    pub fn steps_to(&self, node: Node) -> impl Iterator<Item = (Node, RuleId)> {
        std::iter::successors(self.parents[node], |&(parent, _)| self.parents[parent])
    }
}
