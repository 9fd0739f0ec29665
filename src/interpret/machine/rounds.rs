//! Any number of rounds of a loop on one channel or one stack, at once.
//!
//! Each function takes a positive count, tells whether all rounds can run, and leaves the rope
//! spoilt if they cannot.

use num_traits::{One, Signed};

use super::rope::Rope;
use crate::base::budget::Meter;
use crate::base::{Int, Result};
use crate::model::machine::{ChannelOp, Message};
use crate::model::{StackOp, Symbol};

/// If no receive comes too early, all sends may as well come first.
pub fn repeat_on_channel(
    channel: &mut Rope<Message>,
    ops: &[ChannelOp],
    count: &Int,
    meter: &mut Meter,
) -> Result<bool> {
    let (mut sent, mut received) = (Vec::new(), Vec::new());
    let mut deficit = 0;
    for op in ops {
        match *op {
            ChannelOp::Send(message) => sent.push(message),
            ChannelOp::Receive(message) => received.push(message),
        }
        deficit = deficit.max(received.len().saturating_sub(sent.len()));
    }
    let loss = received.len().saturating_sub(sent.len());
    let lowest: Int = channel.length() - (count - 1) * loss - deficit;
    if lowest.is_negative() {
        return Ok(false);
    }
    channel.append(&sent, count);
    channel.consume(&received, count, meter)
}

/// One round replaces `taken` by `left`, both with the top first.
#[derive(Default)]
struct Rewrite {
    taken: Vec<Symbol>,
    left: Vec<Symbol>,
    /// Whether `taken` must be the whole stack.
    to_bottom: bool,
}

impl Rewrite {
    /// `None` if the operations block on every stack.
    fn of(ops: &[StackOp]) -> Option<Self> {
        let mut rewrite = Self::default();
        for &op in ops {
            match op {
                StackOp::Push(symbol) => rewrite.left.push(symbol),
                StackOp::Pop(symbol) | StackOp::Top(symbol) => {
                    match rewrite.left.pop() {
                        Some(top) if top == symbol => {}
                        None if !rewrite.to_bottom => rewrite.taken.push(symbol),
                        _ => return None,
                    }
                    if op == StackOp::Top(symbol) {
                        rewrite.left.push(symbol);
                    }
                }
                StackOp::Empty if rewrite.left.is_empty() => rewrite.to_bottom = true,
                StackOp::Empty => return None,
            }
        }
        rewrite.left.reverse();
        Some(rewrite)
    }
}

pub fn repeat_on_stack(
    stack: &mut Rope<Symbol>,
    ops: &[StackOp],
    count: &Int,
    meter: &mut Meter,
) -> Result<bool> {
    let Some(Rewrite { taken, left, to_bottom }) = Rewrite::of(ops) else { return Ok(false) };
    if !stack.consume(&taken, &Int::one(), meter)? || (to_bottom && stack.front().is_some()) {
        return Ok(false);
    }
    // Each further round finds `left` on top, and works on what lies under the common part.
    let further: Int = count - 1;
    if further.is_positive() {
        if to_bottom && left != taken {
            return Ok(false);
        } else if let Some(surplus) = left.strip_prefix(&taken[..]) {
            stack.prepend(surplus, &further);
        } else {
            let Some(shortfall) = taken.strip_prefix(&left[..]) else { return Ok(false) };
            if !stack.consume(shortfall, &further, meter)? {
                return Ok(false);
            }
        }
    }
    stack.prepend(&left, &Int::one());
    Ok(true)
}
