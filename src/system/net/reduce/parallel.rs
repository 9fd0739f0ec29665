//! Parallel nodes: of two that do the same, one is enough. Both reductions keep every goal.

use itertools::Itertools;

use super::draft::Draft;
use crate::base::{Budget, Map, Result, TiVec};
use crate::system::net::form::{Rule, RuleId, support};

/// A rule is compared with so many others of its effect.
const MOST_RIVALS: usize = 256;

/// Drops a rule if another one has its effect and is enabled whenever it is.
pub fn rules(draft: &mut Draft, budget: &Budget) -> Result<()> {
    let rules = &draft.net.rules;
    let mut rivals = Map::<_, Vec<&Rule<i64>>>::default();
    let mut kept: TiVec<RuleId, bool> = vec![false; rules.len()].into();
    let weight = |rule: &Rule<i64>| {
        let tokens = rule.pre.tokens.iter().fold(0, |sum: i64, it| sum.saturating_add(it.1));
        (tokens, rule.pre.guards.len() + rule.pre.clauses.len())
    };
    for (id, rule) in rules.iter_enumerated().sorted_by_cached_key(|it| weight(it.1)) {
        if id.0 % 256 == 0 {
            budget.check_time()?;
        }
        // What a transfer moves depends on what has been taken before.
        let taken = (!rule.moves.is_empty()).then_some((&rule.pre.tokens, &rule.moves));
        let others = rivals.entry((rule.effect(), taken)).or_default();
        let is_easier = |other: &&Rule<i64>| {
            other.pre.tokens.iter().all(|&(place, count)| count <= rule.pre.least(place))
                && other.pre.guards.iter().all(|guard| rule.pre.guards.contains(guard))
                && other.pre.clauses.iter().all(|clause| rule.pre.clauses.contains(clause))
        };
        let (first, later) = others.split_at(others.len().min(MOST_RIVALS));
        kept[id] = !first.iter().chain(later.last()).any(is_easier);
        others.extend(kept[id].then_some(rule));
    }
    draft.retain_rules(|id, _| kept[id]);
    Ok(())
}

/// Drops a hidden place if another one has the same arcs and no more tokens.
pub fn places(draft: &mut Draft, _: &Budget) -> Result<()> {
    let (net, roles) = (&draft.net, draft.roles());
    let mut arcs = net.per_place(Vec::new());
    for (id, rule) in net.rules.iter_enumerated() {
        for place in support(&rule.pre.tokens).merge(support(&rule.post)).dedup() {
            arcs[place].push((id, rule.pre.least(place), rule.given(place)));
        }
    }
    let start = net.start();
    let mut first = Map::default();
    let mut kept = net.per_place(true);
    let usual = net.place_ids().filter(|&place| !roles[place].is_special);
    for place in usual.sorted_by_key(|&place| (start[place], !roles[place].is_observed)) {
        kept[place] =
            *first.entry(&arcs[place]).or_insert(place) == place || roles[place].is_observed;
    }
    draft.retain_places(|place| kept[place]);
    Ok(())
}
