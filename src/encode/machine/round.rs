//! What one round of a block does to a machine, whatever the configuration.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::step::{Kinds, Step};
use crate::base::{Budget, Limit, Result, TiVec};
use crate::model::machine::{Action, Channel, ChannelOp, Condition, Counter, Kind, ProcessId};
use crate::model::{BlockId, Letter, Machine, State};
use crate::reduce::family::Part;

/// The blocks that may occur, in order, each with what one round of it does.
pub type Rounds<'a> = Vec<(BlockId, Round<'a>)>;

/// The blocks that use one channel, each with its round's operations on it.
pub type ChannelUses<'a> = Vec<(BlockId, &'a [ChannelOp])>;

pub struct Round<'a> {
    pub paths: BTreeMap<ProcessId, (State, State)>,
    pub step: Step<'a>,
    pub channel_ops: BTreeMap<Channel, Vec<ChannelOp>>,
}

/// A channel's length is one more counter, numbered behind the declared ones.
pub fn length_counter(machine: &Machine, channel: Channel) -> Counter {
    (machine.counters.len() + channel.index()).into()
}

pub fn kinds_with_lengths(machine: &Machine) -> Kinds {
    machine.kinds.iter().copied().chain(machine.channels.ids().map(|_| Kind::Natural)).collect()
}

pub fn channel_uses<'a>(machine: &Machine, rounds: &'a Rounds) -> TiVec<Channel, ChannelUses<'a>> {
    let mut uses: TiVec<Channel, ChannelUses> = machine.channels.ids().map(|_| vec![]).collect();
    for (block, round) in rounds {
        round.channel_ops.iter().for_each(|(&channel, ops)| uses[channel].push((*block, ops)));
    }
    uses
}

impl<'a> Round<'a> {
    /// `None` if the word can never run. Only the parts that `follows` accepts are looked at.
    pub fn new(
        machine: &'a Machine,
        kinds: &'a Kinds,
        word: &[Letter],
        follows: impl Fn(Part) -> bool,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let (mut paths, mut actions) = (BTreeMap::new(), Vec::new());
        let mut channel_ops: BTreeMap<Channel, Vec<ChannelOp>> = BTreeMap::new();
        for label in word {
            let Some(transition) = machine.transitions.get(label) else { return Ok(None) };
            if let Some(edge) = transition.edge.filter(|edge| follows(Part::Control(edge.process)))
            {
                let path = paths.entry(edge.process).or_insert((edge.from, edge.from));
                if std::mem::replace(&mut path.1, edge.to) != edge.from {
                    return Ok(None);
                }
            }
            for action in &transition.actions {
                match action {
                    Action::Assign(counter, _) if follows(Part::Counter(*counter)) => {
                        actions.push(Cow::Borrowed(action));
                    }
                    Action::Guard(guard) if guard.variables().map(Part::Counter).all(&follows) => {
                        actions.push(Cow::Borrowed(action));
                    }
                    Action::Channel(channel, op) if follows(Part::Channel(*channel)) => {
                        let change = if op.sent().is_some() { 1 } else { -1 };
                        let length = length_counter(machine, *channel);
                        actions.push(Cow::Owned(Action::add(length, change)));
                        channel_ops.entry(*channel).or_default().push(*op);
                    }
                    _ => {}
                }
            }
        }
        let step = Step::new(kinds, actions, &mut budget.meter(Limit::Script))?;
        let can_run = !step.guards.contains(&Condition::FALSE);
        Ok(can_run.then_some(Self { paths, step, channel_ops }))
    }
}
