//! An order of rules in which producers come before consumers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::form::{Net, Number, Place, RuleId, support};
use crate::base::graph::Components;
use crate::base::{Int, TiVec};

/// The rules among `usable` that could fire if no token were ever used up, and the places that
/// they mark. A rule that gives back what it takes comes as early as it can: it is a loop.
pub fn saturate<N: Number>(
    net: &Net<N>,
    usable: impl Fn(RuleId) -> bool,
) -> (Vec<RuleId>, TiVec<Place, bool>) {
    let takers = net.rules_by(|rule| support(&rule.pre.tokens));
    let mut missing: TiVec<RuleId, usize> = net.rules.iter().map(|r| r.pre.tokens.len()).collect();
    let mut marked = net.per_place(false);
    let key = |id: RuleId, wave: usize| {
        let rule = &net.rules[id];
        let kept = support(&rule.pre.tokens).any(|place| rule.filled().contains(&place));
        Reverse((wave, !kept && !rule.pre.tokens.is_empty(), id))
    };
    let mut ready: BinaryHeap<_> = net
        .rules
        .keys()
        .filter(|&id| missing[id] == 0 && usable(id))
        .map(|id| key(id, 0))
        .collect();
    let (mut order, mut wave) = (Vec::new(), 0);
    let mut fresh = support(&net.initial).collect_vec();
    loop {
        for place in fresh.drain(..).filter(|&place| !std::mem::replace(&mut marked[place], true)) {
            for &id in &takers[place] {
                missing[id] -= 1;
                if missing[id] == 0 && usable(id) {
                    ready.push(key(id, wave));
                }
            }
        }
        let Some(Reverse((its_wave, _, id))) = ready.pop() else { return (order, marked) };
        order.push(id);
        fresh.extend(net.rules[id].outputs());
        wave = its_wave + 1;
    }
}

/// The order of [`saturate`], but a rule waits for all that feed it and are not fed by it.
pub fn producers_first(net: &Net<Int>, usable: impl Fn(RuleId) -> bool) -> Vec<RuleId> {
    let (mut order, _) = saturate(net, usable);
    let node = |id: RuleId| net.places + id.index();
    let mut edges = Vec::new();
    for &id in &order {
        let rule = &net.rules[id];
        edges.extend(support(&rule.pre.tokens).map(|place| (place.index(), node(id))));
        edges.extend(rule.outputs().map(|place| (node(id), place.index())));
    }
    let components = Components::new(net.places + net.rules.len(), edges.iter().copied());
    // The earliest position of each component that is later than all that lead to it.
    let mut rank = vec![0; components.members.len()];
    for (position, &id) in order.iter().enumerate().rev() {
        rank[components.of_node[node(id)]] = position;
    }
    let links = edges.iter().map(|&(from, to)| (components.of_node[from], components.of_node[to]));
    for (from, to) in links.filter(|(from, to)| from != to).sorted().rev() {
        rank[to] = rank[to].max(rank[from] + 1);
    }
    order.sort_by_key(|&id| rank[components.of_node[node(id)]]);
    order
}
