//! A channel that can hold only a few different contents: one Boolean for each.

use std::collections::{BTreeMap, VecDeque};

use super::round::ChannelUses;
use crate::base::{Int, Interval};
use crate::encode::exponents::Exponents;
use crate::model::machine::{ChannelOp, Content, Message};
use crate::presburger::{Builder, Formula};

pub const MOST_CONTENTS: usize = 16;
const MOST_ROUNDS: usize = 8;
const LONGEST_CONTENT: usize = 64;

pub type Queue = VecDeque<Message>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Blocks,
    Stays,
    Unknown,
}

/// The contents after 0, 1, 2, … rounds of one block, and what the round after the last does.
pub struct Orbit {
    queues: Vec<Queue>,
    fate: Fate,
}

impl Orbit {
    pub fn new(start: &Queue, ops: &[ChannelOp]) -> Self {
        let (mut queues, mut queue) = (vec![start.clone()], start.clone());
        let fate = loop {
            let runs = ops.iter().all(|op| match *op {
                ChannelOp::Send(message) => {
                    queue.push_back(message);
                    true
                }
                ChannelOp::Receive(message) => queue.pop_front() == Some(message),
            });
            match queues.last() {
                _ if !runs => break Fate::Blocks,
                Some(last) if *last == queue => break Fate::Stays,
                _ if queues.len() > MOST_ROUNDS || queue.len() > LONGEST_CONTENT => {
                    break Fate::Unknown;
                }
                _ => queues.push(queue.clone()),
            }
        };
        Self { queues, fate }
    }

    fn last(&self) -> usize {
        self.queues.len() - 1
    }

    pub fn most_rounds(&self) -> Option<usize> {
        (self.fate == Fate::Blocks).then(|| self.last())
    }

    /// The contents that `count` rounds can leave, with the least number of rounds for each.
    pub fn after(&self, count: &Interval) -> Option<impl Iterator<Item = (usize, &Queue)>> {
        let may_go_beyond = count.max.as_ref().is_none_or(|max| *max > Int::from(self.last()));
        let is_possible = move |rounds: usize| {
            count.contains(&rounds.into())
                || rounds == self.last() && self.fate == Fate::Stays && may_go_beyond
        };
        (self.fate != Fate::Unknown || !may_go_beyond)
            .then(|| self.queues.iter().enumerate().filter(move |&(rounds, _)| is_possible(rounds)))
    }
}

pub struct Contents(BTreeMap<Queue, Formula>);

impl Contents {
    /// The interval analysis must have found the contents few, with ranges no tighter than these.
    pub fn follow(
        builder: &mut Builder,
        uses: &ChannelUses,
        exponents: &Exponents,
    ) -> (Vec<Formula>, Self) {
        let mut holds = BTreeMap::from([(Queue::new(), Formula::TRUE)]);
        let mut constraints = Vec::new();
        for &(block, ops) in uses {
            let mut ways: BTreeMap<Queue, Vec<Formula>> = BTreeMap::new();
            for (queue, &held) in holds.iter().filter(|(_, held)| **held != Formula::FALSE) {
                let orbit = Orbit::new(queue, ops);
                let at_most = |builder: &mut Builder, rounds: usize| {
                    let more = exponents.at_least(builder, block, rounds + 1);
                    builder.not(more)
                };
                if let Some(most) = orbit.most_rounds() {
                    let within = at_most(builder, most);
                    constraints.push(builder.implies(held, within));
                }
                let outcomes = orbit.after(&exponents.ranges()[block]);
                for (rounds, next) in outcomes.expect("the analysis followed this orbit to its end")
                {
                    let least = exponents.at_least(builder, block, rounds);
                    let most = (rounds < orbit.last()).then(|| at_most(builder, rounds));
                    let way = builder.and([held, least].into_iter().chain(most));
                    ways.entry(next.clone()).or_default().push(way);
                }
            }
            let name = |(queue, ways): (Queue, Vec<Formula>)| {
                let held = builder.or(ways);
                (queue, builder.name_bool("holds", held))
            };
            holds = ways.into_iter().map(name).collect();
        }
        (constraints, Self(holds))
    }

    pub fn meet(&self, builder: &mut Builder, depth: usize, content: &Content<Message>) -> Formula {
        let admitted = self.0.iter().filter(|(queue, _)| content.admits(queue.get(depth).copied()));
        builder.or(admitted.map(|(_, held)| *held))
    }
}
