//! Channels and stacks. The word alone fixes their contents, so each runs its part of it by itself.

use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::program::OpenStep;
use super::rope::Rope;
use super::rounds::{repeat_on_channel, repeat_on_stack};
use crate::base::budget::Meter;
use crate::base::{Int, Result, TiVec};
use crate::model::machine::{Action, Channel, ChannelOp, Message, StackId};
use crate::model::nested::{Piece, amount_in, items, length, spelled};
use crate::model::{Letter, Machine, StackOp, Symbol};

/// Inner loops are written out into a round of at most so many steps.
const LONGEST_ROUND: usize = 1 << 20;

#[derive(Clone)]
pub struct Storage {
    pub channels: TiVec<Channel, Rope<Message>>,
    pub stacks: TiVec<StackId, Rope<Symbol>>,
}

/// The operations of each step on one channel or one stack.
type Share<Op> = Vec<Piece<Vec<Op>>>;
type Repeat<T, Op> = fn(&mut Rope<T>, &[Op], &Int, &mut Meter) -> Result<bool>;

impl Storage {
    pub fn new(machine: &Machine) -> Self {
        Self {
            channels: machine.channels.ids().map(|_| Rope::new()).collect(),
            stacks: machine.stacks.iter().map(|_| Rope::new()).collect(),
        }
    }

    /// If the moves block, the storage is left spoilt.
    pub fn run(
        &mut self,
        machine: &Machine,
        moves: &[Piece<OpenStep>],
        meter: &mut Meter,
    ) -> Result<bool> {
        for (channel, share) in shares(machine, moves, on_channel) {
            if !run(&mut self.channels[channel], &share, &[], repeat_on_channel, meter)? {
                return Ok(false);
            }
        }
        for (stack, share) in shares(machine, moves, on_stack) {
            if !run(&mut self.stacks[stack], &share, &[], repeat_on_stack, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether no channel and no stack blocks these actions.
    pub fn admits(&self, actions: &[Action], meter: &mut Meter) -> Result<bool> {
        let once = &Int::one();
        for (channel, ops) in operations(actions, on_channel) {
            let start = &mut self.channels[channel].start(ops.len() + 1);
            if !repeat_on_channel(start, &ops, once, meter)? {
                return Ok(false);
            }
        }
        for (stack, ops) in operations(actions, on_stack) {
            if !repeat_on_stack(&mut self.stacks[stack].start(ops.len() + 1), &ops, once, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Two words are the same if a channel that is sent the one gives back the other.
pub fn is_same_word(a: &[Piece<Letter>], b: &[Piece<Letter>], meter: &mut Meter) -> Result<bool> {
    if a == b {
        return Ok(true);
    }
    let channel = &mut Rope::new();
    for (word, op) in [(a, ChannelOp::Send as fn(Message) -> ChannelOp), (b, ChannelOp::Receive)] {
        let mut as_op = |letter: &Letter| vec![op(Message(letter.0))];
        let share: Share<_> = word.iter().map(|piece| piece.map(&mut as_op)).collect();
        if !run(channel, &share, &[], repeat_on_channel, meter)? {
            return Ok(false);
        }
    }
    Ok(channel.length().is_zero())
}

fn on_channel(action: &Action) -> Option<(Channel, ChannelOp)> {
    if let Action::Channel(channel, op) = *action { Some((channel, op)) } else { None }
}

fn on_stack(action: &Action) -> Option<(StackId, StackOp)> {
    if let Action::Stack(stack, op) = *action { Some((stack, op)) } else { None }
}

fn operations<Id: Ord, Op>(
    actions: &[Action],
    select: fn(&Action) -> Option<(Id, Op)>,
) -> BTreeMap<Id, Vec<Op>> {
    let mut ops: BTreeMap<Id, Vec<Op>> = BTreeMap::new();
    actions.iter().filter_map(select).for_each(|(id, op)| ops.entry(id).or_default().push(op));
    ops
}

fn shares<Id: Ord, Op>(
    machine: &Machine,
    moves: &[Piece<OpenStep>],
    select: fn(&Action) -> Option<(Id, Op)>,
) -> BTreeMap<Id, Share<Op>> {
    let mut all: BTreeMap<Id, Share<Op>> = BTreeMap::new();
    for piece in moves {
        match piece {
            Piece::One(step) => {
                let Some(transition) = machine.transitions.get(&step.label) else { continue };
                for (id, ops) in operations(&transition.actions, select) {
                    all.entry(id).or_default().push(Piece::One(ops));
                }
            }
            Piece::Loop(body, count) => {
                for (id, share) in shares(machine, body, select) {
                    all.entry(id).or_default().push(Piece::Loop(share, count.clone()));
                }
            }
        }
    }
    all
}

fn run<T: Copy + Eq, Op: Clone>(
    rope: &mut Rope<T>,
    share: &[Piece<Vec<Op>>],
    rounds: &[Int],
    repeat: Repeat<T, Op>,
    meter: &mut Meter,
) -> Result<bool> {
    for piece in share {
        let passes = match (as_power(piece, rounds), piece) {
            (Some((ops, count)), _) => {
                meter.spend(1 + ops.len() / 8)?;
                count.is_zero() || repeat(rope, &ops, &count, meter)?
            }
            (None, Piece::Loop(body, count)) => {
                run_rounds(rope, body, &amount_in(count, rounds), rounds, repeat, meter)?
            }
            (None, Piece::One(_)) => true,
        };
        if !passes {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The piece as one plain round and a count, unless running its rounds one by one costs less.
fn as_power<Op: Clone>(piece: &Piece<Vec<Op>>, rounds: &[Int]) -> Option<(Vec<Op>, Int)> {
    let whole = std::slice::from_ref(piece);
    let mut core = whole;
    while let [Piece::Loop(body, _)] = core {
        core = body;
    }
    if core.iter().all(|piece| matches!(piece, Piece::One(_))) {
        let count = length(whole, rounds) / core.len().max(1);
        return Some((items(core).flatten().cloned().collect(), count));
    }
    let Piece::Loop(body, count) = piece else { return None };
    if body.iter().any(|piece| piece.grows_with(rounds.len().into())) {
        return None;
    }
    let count = amount_in(count, rounds);
    let most = (&count * items(body).count()).to_usize().unwrap_or(usize::MAX).min(LONGEST_ROUND);
    Some((spelled(body, &[rounds, &[Int::zero()]].concat(), most)?.concat(), count))
}

fn run_rounds<T: Copy + Eq, Op: Clone>(
    rope: &mut Rope<T>,
    body: &[Piece<Vec<Op>>],
    count: &Int,
    rounds: &[Int],
    repeat: Repeat<T, Op>,
    meter: &mut Meter,
) -> Result<bool> {
    let grows = body.iter().any(|piece| piece.grows_with(rounds.len().into()));
    for round in (0_usize..).take_while(|&round| (count - round).is_positive()) {
        let before = (!grows && round.is_power_of_two()).then(|| rope.clone());
        if !run(rope, body, &[rounds, &[round.into()]].concat(), repeat, meter)? {
            return Ok(false);
        } else if before.as_ref() == Some(rope) {
            break;
        } else if round == 1024 {
            meter.foresee(count.to_usize().unwrap_or(usize::MAX))?;
        }
    }
    Ok(true)
}
