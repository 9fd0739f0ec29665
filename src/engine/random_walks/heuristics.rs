//! Ways to choose the next move. Each finds goals that the others take very long to find.

use fastrand::Rng;

use super::walker::{Walked, Walker, scramble};
use crate::base::TiVec;
use crate::system::circuit::{CommandId, Node, Wire};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    /// Takes a move that changes what the goal lacks, or one that helps to enable such a move.
    Backchaining,
    /// The move that has been enabled for longest.
    Oldest,
    /// Stays with a move while it can.
    Repeating,
    Uniform,
    /// The move that was enabled last, so that one process runs on.
    Newest,
    /// By priorities that are drawn for the walk.
    RandomPriorities,
    /// The move after which the goal seems nearest.
    Greedy,
    /// The move that was taken least often.
    LeastTaken,
}

pub const HEURISTICS: [Heuristic; 8] = {
    use Heuristic::*;
    [Backchaining, Oldest, Repeating, Uniform, Newest, RandomPriorities, Greedy, LeastTaken]
};

/// So many of the enabled moves are compared.
const SAMPLE: usize = 12;
/// The inputs of a wider gate are only counted.
const WIDEST_MEASURED: usize = 48;
const LONGEST_CHAIN: usize = 24;

/// A heuristic during one walk.
pub struct Chooser {
    heuristic: Heuristic,
    /// One choice in so many is left to chance.
    noise_period: u32,
    /// Whether a move is repeated at once until some node changes.
    accelerates: bool,
    salt: u64,
    last: Option<CommandId>,
    taken: TiVec<CommandId, u32>,
}

impl Chooser {
    pub fn new(heuristic: Heuristic, walker: &Walker, rng: &mut Rng) -> Self {
        let counted = if heuristic == Heuristic::LeastTaken { walker.wired.moves.len() } else { 0 };
        Self {
            heuristic,
            noise_period: [4, 16, 256, u32::MAX][rng.usize(..4)],
            accelerates: heuristic == Heuristic::Repeating
                || (heuristic != Heuristic::Uniform && rng.u32(..3) == 0),
            salt: rng.u64(..),
            last: None,
            taken: vec![0; counted].into(),
        }
    }

    /// An enabled move, and how often to take it. Some move must be enabled.
    pub fn next(&mut self, walker: &mut Walker, rng: &mut Rng) -> Walked<(CommandId, i64)> {
        let by_heuristic =
            if rng.u32(..self.noise_period) == 0 { None } else { self.pick(walker, rng)? };
        let id = by_heuristic.unwrap_or_else(|| walker.enabled[rng.usize(..walker.enabled.len())]);
        self.last = Some(id);
        if let Some(taken) = self.taken.get_mut(id) {
            *taken += 1;
        }
        if !self.accelerates || walker.wired.moves[id].rest.is_some() {
            return Ok((id, 1));
        }
        let Some(stride) = walker.stride(id) else {
            self.last = None;
            return Ok((id, 1 << rng.u32(..8)));
        };
        Ok((id, if rng.u32(..self.noise_period) == 0 { rng.i64(1..=stride) } else { stride }))
    }

    /// Called when the locals of a move could not be chosen, so that other moves get their chance.
    pub fn add_noise(&mut self) {
        self.noise_period = 2.max(self.noise_period.min(64) / 2);
    }

    fn pick(&self, walker: &mut Walker, rng: &mut Rng) -> Walked<Option<CommandId>> {
        Ok(match self.heuristic {
            Heuristic::Uniform => None,
            Heuristic::Backchaining => (0..3).find_map(|_| backchain(walker, rng)),
            Heuristic::Repeating => self.last.filter(|&id| walker.is_enabled(id)),
            Heuristic::Newest => {
                walker.enabled.iter().rev().take(2).copied().find(|_| rng.u32(..4) > 0)
            }
            Heuristic::Oldest => {
                let others = sample(&walker.enabled, rng).filter(|&id| Some(id) != self.last);
                others.min_by_key(|&id| walker.enabled_since(id))
            }
            Heuristic::RandomPriorities => {
                sample(&walker.enabled, rng).min_by_key(|id| scramble(self.salt, id.0.into()))
            }
            Heuristic::LeastTaken => sample(&walker.enabled, rng).min_by_key(|&id| self.taken[id]),
            Heuristic::Greedy => nearest(walker, rng)?,
        })
    }
}

/// All of a few moves, from a random one on, or else some of them.
fn sample<'m>(moves: &'m [CommandId], rng: &mut Rng) -> impl Iterator<Item = CommandId> + use<'m> {
    let count = moves.len();
    let mut place = rng.usize(..count.max(1));
    let gap = if count <= SAMPLE { 1 } else { rng.usize(1..=count / SAMPLE) };
    (0..count.min(SAMPLE)).map(move |_| {
        place += gap;
        place -= if place >= count { count } else { 0 };
        moves[place]
    })
}

fn backchain(walker: &mut Walker, rng: &mut Rng) -> Option<CommandId> {
    let wired = walker.wired;
    let mut wanted = walker.goal;
    for _ in 0..LONGEST_CHAIN {
        walker.work += 2;
        wanted = match &wired.circuit.nodes[wanted.node] {
            Node::All(inputs) if wanted.is_negated => !*rng.choice(inputs)?,
            Node::All(inputs) => {
                let (before, after) = inputs.split_at(rng.usize(..inputs.len().max(1)));
                let mut around = after.iter().chain(before).copied().enumerate();
                let (passed, lacking) = around.find(|it| !walker.holds(it.1))?;
                walker.work += passed / 2;
                lacking
            }
            Node::AtLeast(slot, _) => {
                let helpers = &wired.changers[*slot][usize::from(!wanted.is_negated)];
                let lack = |&id: &CommandId| match walker.is_enabled(id) {
                    true => 0,
                    false => walker.false_inputs[wired.moves[id].gate.node].max(1),
                };
                let best = sample(helpers, rng).min_by_key(lack)?;
                if walker.is_enabled(best) {
                    return Some(best);
                }
                wired.moves[if rng.bool() { best } else { *rng.choice(helpers)? }].gate
            }
        };
    }
    None
}

/// Only the constants that a move adds are tried out.
fn nearest(walker: &mut Walker, rng: &mut Rng) -> Walked<Option<CommandId>> {
    let mut best = None;
    for id in sample(&walker.enabled, rng).take(SAMPLE / 2).collect::<Vec<_>>() {
        walker.add(id, 1)?;
        let own = distance(walker, walker.goal);
        walker.add(id, -1)?;
        if best.is_none_or(|(least, _)| own < least) {
            best = Some((own, id));
        }
    }
    Ok(best.map(|best| best.1))
}

fn distance(walker: &mut Walker, wire: Wire) -> i64 {
    walker.work += 1;
    if walker.holds(wire) {
        return 0;
    }
    match (&walker.wired.circuit.nodes[wire.node], wire.is_negated) {
        (&Node::AtLeast(slot, least), false) => least - walker.values[slot],
        (&Node::AtLeast(slot, least), true) => walker.values[slot] - least + 1,
        (Node::All(inputs), _) if inputs.len() > WIDEST_MEASURED => {
            walker.false_inputs[wire.node].max(1).into()
        }
        (Node::All(inputs), false) => {
            inputs.iter().fold(0, |sum, &input| distance(walker, input).saturating_add(sum))
        }
        (Node::All(inputs), true) => {
            inputs.iter().map(|&input| distance(walker, !input)).min().unwrap_or(i64::MAX)
        }
    }
}
