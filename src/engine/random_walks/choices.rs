//! Values for `any` and for open initial values: small ones, and those at which a test turns.

use fastrand::Rng;

use super::walker::Walker;
use crate::system::circuit::{Computation, Local, Node, NodeId, Range};

const ATTEMPTS: usize = 8;

pub fn value(walker: &Walker, (least, most): Range, rng: &mut Rng) -> i64 {
    if most - least < 4 {
        return rng.i64(least..=most);
    }
    let nodes = &walker.wired.circuit.nodes;
    let origin = 0.clamp(least, most);
    let value = match (rng.u32(..8), &nodes[NodeId::from(rng.usize(..nodes.len()))]) {
        (0..2, Node::AtLeast(_, threshold)) => threshold + rng.i64(-1..=1),
        (2, _) => walker.values.raw[rng.usize(..walker.values.len())] + rng.i64(-1..=1),
        (3, _) => {
            let reach = 1 << rng.u32(2..12);
            origin + rng.i64(-reach..=reach)
        }
        _ => origin + rng.i64(-3..=3),
    };
    // What falls short of the range is reflected into it.
    if value < least { least + (least - value) } else { value }.min(most)
}

/// Locals with which an enabled move passes its guards, if a few attempts find some.
pub fn locals(walker: &Walker, rest: &Computation, rng: &mut Rng) -> Option<Vec<i64>> {
    let has_choice = rest.locals.iter().any(|local| matches!(local, Local::Chosen(_)));
    (0..if has_choice { ATTEMPTS } else { 1 }).find_map(|attempt| {
        walker.locals(rest, |range, earlier| {
            let edge = (attempt > 0 || rng.bool()).then(|| boundary(walker, rest, earlier, rng));
            let edge = edge.flatten().filter(|value| (range.0..=range.1).contains(value));
            edge.unwrap_or_else(|| value(walker, range, rng))
        })
    })
}

/// A value for the next local at which a test of the move turns, or one beside it.
fn boundary(walker: &Walker, rest: &Computation, earlier: &[i64], rng: &mut Rng) -> Option<i64> {
    let terms = rest.guards.iter().flat_map(|guard| guard.atoms()).map(|test| test.term());
    let deciding = terms.filter(|term| term.locals.last().is_some_and(|it| it.0 == earlier.len()));
    let term = rng.choice(deciding.collect::<Vec<_>>())?;
    let root = -term.value(&walker.values, earlier)? / term.locals.last()?.1;
    Some(root + [0, 0, 0, 0, -1, 1][rng.usize(..6)])
}
