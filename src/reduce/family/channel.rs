//! A channel as an automaton with two heads (Theorem 7).

use super::member::Member;
use super::sketch::{Sketch, UNIT};
use crate::base::Interner;
use crate::model::automaton::{Action as Act, Head, Test};
use crate::model::machine::{Atom, Channel, ChannelOp, Content, Message, Transition};
use crate::model::{Letter, Machine, StackOp};

/// What a channel's automaton remembers: what the leading head's letter has yet to do, and what the
/// trailing head's last letter sent that is not yet received.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Pending {
    Ops(Vec<ChannelOp>, Vec<Message>),
    /// The word is over, and the oldest message must be right.
    Peek(Vec<Message>),
}

/// The first head leads. The second trails it and finds the send that each receive matches. Unlike
/// in the paper, the stack counts the messages in the channel, not the distance between the heads.
pub fn member(machine: &Machine, channel: Channel, conditions: &[&Atom]) -> Member {
    let (lead, trail) = (Head(0), Head(1));
    let ops_of = |(&label, transition): (&Letter, &Transition)| {
        (label, transition.channel_ops(channel).collect::<Vec<_>>())
    };
    let users: Vec<_> =
        machine.transitions.iter().map(ops_of).filter(|u| !u.1.is_empty()).collect();
    let sent = |ops: &[ChannelOp]| ops.iter().filter_map(|op| op.sent()).collect::<Vec<_>>();
    let admits = |oldest: Option<Message>| {
        conditions
            .iter()
            .all(|c| matches!(c, Atom::Channel(_, _, content) if content.admits(oldest)))
    };
    let names_head = |c: &&Atom| matches!(c, Atom::Channel(_, _, Content::Head(_)));
    let mut sketch = Sketch::counting(2);
    sketch.letters = users.iter().map(|user| user.0).collect();
    let drain = sketch.automaton.states.fresh("drain");
    sketch.automaton.add(drain, drain, [Act::Read(trail, Test::Any)]);
    let mut pending: Interner<usize, Pending> = Interner::default();
    pending.insert(Pending::Ops(Vec::new(), Vec::new()));
    let (mut states, mut reading) = (vec![sketch.run], Vec::new());
    let mut next = 0;
    while let Some(&from) = states.get(next) {
        let mut moves: Vec<(Vec<Act>, Option<Pending>)> = Vec::new();
        let (end, top) = (Act::Read(lead, Test::End), Act::Stack(StackOp::Top(UNIT)));
        let mut seek = |resume: &dyn Fn(Vec<Message>) -> Pending| {
            reading.push((from, trail));
            users
                .iter()
                .map(|(l, ops)| (vec![Act::read(trail, *l)], Some(resume(sent(ops)))))
                .collect()
        };
        match pending[next].clone() {
            Pending::Peek(buffer) => match buffer.first() {
                None => moves = seek(&Pending::Peek),
                Some(&oldest) => moves.extend(admits(Some(oldest)).then_some((vec![], None))),
            },
            Pending::Ops(ops, buffer) => match (ops.split_first(), buffer.split_first()) {
                (Some((ChannelOp::Send(_), rest)), _) => {
                    let resume = Pending::Ops(rest.to_vec(), buffer.clone());
                    moves.push((vec![Act::Stack(StackOp::Push(UNIT))], Some(resume)));
                }
                (Some(_), None) => moves = seek(&|buffer| Pending::Ops(ops.clone(), buffer)),
                (Some((op, rest)), Some((&oldest, later))) if op.received() == Some(oldest) => {
                    let resume = Pending::Ops(rest.to_vec(), later.to_vec());
                    moves.push((vec![Act::Stack(StackOp::Pop(UNIT))], Some(resume)));
                }
                (Some(_), Some(_)) => {}
                (None, _) => {
                    reading.extend((from != sketch.run).then_some((from, lead)));
                    for (label, ops) in &users {
                        let resume = Pending::Ops(ops.clone(), buffer.clone());
                        moves.push((vec![Act::read(lead, *label)], Some(resume)));
                    }
                    if conditions.is_empty() {
                        moves.push((vec![end], None));
                    } else if admits(None) {
                        moves.push((vec![end, Act::Stack(StackOp::Empty)], None));
                    } else if conditions.iter().any(names_head) {
                        moves.push((vec![end, top], Some(Pending::Peek(buffer))));
                    } else if machine.messages.ids().any(|message| admits(Some(message))) {
                        moves.push((vec![end, top], None));
                    }
                }
            },
        }
        for (actions, target) in moves {
            let to = target.map_or(drain, |target| {
                let (index, is_new) = pending.insert(target);
                states.extend(is_new.then(|| sketch.automaton.states.fresh("s")));
                states[index]
            });
            sketch.automaton.add(from, to, actions);
        }
        next += 1;
    }
    sketch.finish(format!("channel {}", machine.channels[channel]), drain, reading)
}
