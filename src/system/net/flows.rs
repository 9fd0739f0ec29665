//! Place invariants, or P-flows: weighted sums of tokens that no rule changes.

use itertools::Itertools;
use num_integer::Integer;

use super::form::{LARGEST, Net, Place, Vector};
use crate::base::{Budget, Error, Limit, Map, Result};

type Flow = Map<Place, i64>;

/// A basis, less the flows whose weights grow too large. It starts with one flow for each place,
/// and for each effect that changes some flows, the smallest of them is the pivot of an
/// elimination.
pub fn flows(net: &Net<i64>, budget: &Budget) -> Result<Vec<Vector<i64>>> {
    let meter = &mut budget.meter(Limit::Product);
    let mut flows = net.place_ids().map(|place| Flow::from_iter([(place, 1)])).collect_vec();
    // For each place, at least the flows that have it.
    let mut holders = net.place_ids().map(|place| vec![place.index()]).collect_vec();
    for effect in net.effects().into_iter().sorted_by_key(Vec::len) {
        let mut gains = Map::<usize, i128>::default();
        for &(place, change) in &effect {
            let holders = &mut holders[place.index()];
            holders.retain(|&id| flows[id].contains_key(&place));
            holders.sort_unstable();
            holders.dedup();
            for &id in &*holders {
                *gains.entry(id).or_default() += i128::from(flows[id][&place]) * i128::from(change);
            }
        }
        gains.retain(|_, gain| *gain != 0);
        let cost = |&(&id, gain): &(&usize, &i128)| (gain.abs() != 1, flows[id].len(), id);
        let Some((&used, &own)) = gains.iter().min_by_key(cost) else { continue };
        let pivot = std::mem::take(&mut flows[used]);
        for (&id, gain) in gains.iter().filter(|it| *it.0 != used) {
            let common = own.gcd(gain) * own.signum();
            meter.spend(pivot.len() + if own == common { 0 } else { flows[id].len() })?;
            let fresh = pivot.keys().filter(|place| !flows[id].contains_key(place));
            fresh.for_each(|place| holders[place.index()].push(id));
            if combine(&mut flows[id], own / common, &pivot, -gain / common).is_none() {
                flows[id].clear();
            }
        }
    }
    let kept = flows.into_iter().filter(|flow| !flow.is_empty());
    let flows: Vec<Vector<i64>> = kept.map(|flow| flow.into_iter().sorted().collect()).collect();
    match are_kept(net, &flows) {
        true => Ok(flows),
        false => Err(Error::Internal("a place invariant fails its check".to_owned())),
    }
}

/// Whether no effect changes a flow, by plain products that owe nothing to the elimination.
fn are_kept(net: &Net<i64>, flows: &[Vector<i64>]) -> bool {
    let mut weights = net.per_place(Vec::new());
    for (index, flow) in flows.iter().enumerate() {
        flow.iter().for_each(|&(place, weight)| weights[place].push((index, i128::from(weight))));
    }
    net.effects().into_iter().all(|effect| {
        let mut gains = Map::<usize, i128>::default();
        for (place, change) in effect {
            for (index, weight) in &weights[place] {
                *gains.entry(*index).or_default() += weight * i128::from(change);
            }
        }
        gains.values().all(|&gain| gain == 0)
    })
}

/// `flow := own · flow + theirs · other`. `None` if a weight grows too large.
fn combine(flow: &mut Flow, own: i128, other: &Flow, theirs: i128) -> Option<()> {
    let small = |n: i128| i64::try_from(n).ok().filter(|n| (-LARGEST..=LARGEST).contains(n));
    if own != 1 {
        for weight in flow.values_mut() {
            *weight = small(own.checked_mul((*weight).into())?)?;
        }
    }
    for (&place, &weight) in other {
        let old = i128::from(flow.remove(&place).unwrap_or(0));
        let new = small(theirs.checked_mul(weight.into())?.checked_add(old)?)?;
        flow.extend((new != 0).then_some((place, new)));
    }
    Some(())
}
