//! Free cycles: hidden places among which a token can move as it likes become one.
//!
//! Their tokens rest in one of them, and are fetched from there when needed. This keeps every
//! goal. A rule of the cycle is left as one that changes nothing, which keeps the deadlocks.

use std::collections::VecDeque;

use itertools::Itertools;

use super::draft::Draft;
use crate::base::graph::Components;
use crate::base::{Budget, Result, TiVec};
use crate::model::Letter;
use crate::system::net::form::{LARGEST, Place, Vector};

type Edge = (Place, Place, Option<Letter>);

pub fn fuse(draft: &mut Draft, _: &Budget) -> Result<()> {
    let roles = draft.roles();
    let free = draft.net.rules.iter().filter(|rule| rule.is_plain());
    let edges = free.filter_map(|rule| match (&rule.pre.tokens[..], &rule.post[..]) {
        (&[(from, 1)], &[(to, 1)]) if roles[from].is_hidden() && roles[to].is_hidden() => {
            Some((from, to, rule.label))
        }
        _ => None,
    });
    let mut edges = edges.collect_vec();
    let parts = Components::new(draft.net.places, edges.iter().map(|e| (e.0.index(), e.1.index())));
    let home = |place: Place| Place::from(parts.members[parts.of_node[place.index()]][0]);
    edges.retain(|edge| edge.0 != edge.1 && home(edge.0) == home(edge.1));
    let vectors = draft.net.rules.iter().flat_map(|rule| [&rule.pre.tokens, &rule.post]);
    let is_small = |vector: &Vector<i64>| {
        vector.iter().fold(0, |sum: i64, it| sum.saturating_add(it.1.abs())) <= LARGEST
    };
    if edges.is_empty() || !vectors.chain([&draft.net.initial]).all(is_small) {
        return Ok(());
    }
    let homes = edges.iter().map(|edge| home(edge.0)).unique().collect_vec();
    let fetching = paths(draft, &homes, edges.iter().copied(), false);
    let returning = paths(draft, &homes, edges.iter().map(|e| (e.1, e.0, e.2)), true);
    let at_home = |vector: &Vector<i64>| -> Vector<i64> {
        let moved = vector.iter().map(|&(place, count)| (home(place), count)).sorted();
        moved.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) }).collect()
    };
    let Draft { net, origin, .. } = &mut *draft;
    origin.opening.extend(net.initial.iter().map(|&(place, count)| (returning[place], count)));
    net.initial = at_home(&net.initial);
    for rule in &mut net.rules {
        let before = rule.pre.tokens.iter().map(|&(place, count)| (fetching[place], count));
        let after = rule.post.iter().map(|&(place, count)| (returning[place], count));
        rule.label = origin.label(before.chain([(rule.label, 1)]).chain(after).collect());
        (rule.pre.tokens, rule.post) = (at_home(&rule.pre.tokens), at_home(&rule.post));
    }
    draft.retain_places(|place| home(place) == place);
    Ok(())
}

/// For each place, the label of a shortest path from its home, read backwards if `is_reversed`.
fn paths(
    draft: &mut Draft,
    homes: &[Place],
    edges: impl Iterator<Item = Edge>,
    is_reversed: bool,
) -> TiVec<Place, Option<Letter>> {
    let mut leaving = edges.into_group_map_by(|edge| edge.0);
    let (mut labels, mut is_seen) = (draft.net.per_place(None), draft.net.per_place(false));
    homes.iter().for_each(|&home| is_seen[home] = true);
    let mut pending: VecDeque<Place> = homes.iter().copied().collect();
    while let Some(place) = pending.pop_front() {
        for (_, next, label) in leaving.remove(&place).unwrap_or_default() {
            if !std::mem::replace(&mut is_seen[next], true) {
                let mut row = vec![(labels[place], 1), (label, 1)];
                row.rotate_left(usize::from(is_reversed));
                labels[next] = draft.origin.label(row);
                pending.push_back(next);
            }
        }
    }
    labels
}
