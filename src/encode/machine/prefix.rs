//! A channel's order of messages, through the product: one tape holds what is sent, another what
//! is received, and an automaton compares them.
//!
//! This is quadratic like the comparison of stretches, but only pairs of stretches that some run can
//! align are left, and the solver chooses a path instead of remainders. It guesses, so it cannot
//! stand under a `not` without a quantifier.

use itertools::Itertools;

use super::round::ChannelUses;
use crate::encode::implied::Counts;
use crate::model::automaton::{Action, Head, Test};
use crate::model::machine::{ChannelOp, Message};
use crate::model::{Automaton, Letter};
use crate::reduce::row::{Row, Stretch};

pub const RECEIVER: Head = Head(0);
pub const SENDER: Head = Head(1);

/// The automaton for "the first tape is a prefix of the second", and the two rows.
pub fn comparison(uses: &ChannelUses, counts: &Counts) -> (Automaton, [Row; 2]) {
    let row = |select: fn(ChannelOp) -> Option<Message>| {
        Row::new(uses.iter().map(|&(block, ops)| Stretch {
            block,
            word: ops.iter().copied().filter_map(select).map(|message| Letter(message.0)).collect(),
            count: counts[block].clone(),
        }))
    };
    let rows = [row(ChannelOp::received), row(ChannelOp::sent)];
    let mut automaton = Automaton::new(2, "compare");
    automaton.tape_per_head = true;
    let (compare, rest) = (automaton.start, automaton.states.fresh("rest"));
    for &message in rows[0].0.iter().flat_map(|stretch| &stretch.word).unique() {
        automaton.add(compare, compare, [RECEIVER, SENDER].map(|head| Action::read(head, message)));
    }
    automaton.add(compare, rest, [Action::Read(RECEIVER, Test::End)]);
    automaton.add(rest, rest, [Action::Read(SENDER, Test::Any)]);
    automaton.accepting.push(rest);
    (automaton, rows)
}
