//! Shortens a trace: cuts out its cycles, and then ever smaller chunks (delta debugging).

use super::walker::{Walked, Walker};
use crate::base::{Budget, Map};
use crate::system::circuit::{Firing, Trace};

/// Shortening may take this much work, and a few times that of one replay.
const EFFORT: usize = 150_000;

/// A trace to the goal without its cycles, and without what a few trials show to be needless.
/// If time is up, it is returned as it is.
pub fn shortened(mut trace: Trace, start: &Walker, budget: &Budget) -> Trace {
    let mut work = 0;
    let mut seen = Vec::new();
    if replayed(&trace, start, trace.steps.iter(), &mut seen, &mut work).is_none() {
        return trace;
    }
    let effort = EFFORT + 4 * work;
    let last: Map<u64, usize> = seen.iter().copied().zip(0..).collect();
    let after = |place: usize| seen.get(place).map(|print| last[print]);
    let direct = std::iter::successors(after(0), |&place| after(place + 1));
    let direct = direct.filter_map(|place| trace.steps.get(place));
    if let Some(steps) = replayed(&trace, start, direct, &mut Vec::new(), &mut work) {
        trace.steps = steps;
    }
    let mut size = trace.steps.len() / 2;
    while size > 0 {
        let mut end = trace.steps.len();
        while end >= size {
            if work > effort || budget.check_time().is_err() {
                return trace;
            }
            let others = trace.steps[..end - size].iter().chain(&trace.steps[end..]);
            if let Some(steps) = replayed(&trace, start, others, &mut Vec::new(), &mut work) {
                trace.steps = steps;
            }
            end = (end - size).min(trace.steps.len());
        }
        size /= 2;
    }
    trace
}

/// Those of the steps that can be taken, if they lead to the goal. `seen` gets the fingerprint
/// of each configuration.
fn replayed<'s>(
    trace: &Trace,
    start: &Walker,
    steps: impl Iterator<Item = &'s Firing>,
    seen: &mut Vec<u64>,
    work: &mut usize,
) -> Option<Vec<Firing>> {
    let mut walker = start.started(&trace.open).ok()?;
    let mut taken = Vec::new();
    seen.push(walker.fingerprint);
    for step in steps {
        *work += 1 + std::mem::take(&mut walker.work);
        if walker.has_arrived() {
            break;
        }
        taken.extend(repeat(&mut walker, step).ok()?);
        seen.push(walker.fingerprint);
    }
    walker.has_arrived().then_some(taken)
}

/// Takes as much of the step as is possible and needed.
fn repeat(walker: &mut Walker, step: &Firing) -> Walked<Option<Firing>> {
    let id = step.id;
    if let Some(rest) = &walker.wired.moves[id].rest {
        let chosen = || walker.locals(rest, |_, earlier| step.locals[earlier.len()]);
        let Some(locals) = walker.is_enabled(id).then(chosen).flatten() else { return Ok(None) };
        walker.fire(id, &locals)?;
        return Ok(Some(Firing { id, times: 1, locals: locals.into() }));
    }
    let mut times = 0;
    while times < step.times && walker.is_enabled(id) && !walker.has_arrived() {
        let left = step.times - times;
        let now = if left == 1 { 1 } else { walker.stride(id).map_or(left, |it| it.min(left)) };
        walker.add(id, now)?;
        times += now;
    }
    Ok((times > 0).then(|| Firing { times, ..step.clone() }))
}
