//! The variables of a block's rule: the declared ones, the length of each channel, and whatever the
//! counts of inner loops depend on.

use itertools::Itertools;

use crate::base::{Budget, Result, Span, TiVec};
use crate::encode::implied::Counts;
use crate::model::machine::{Channel, Counter, Kind};
use crate::model::pattern::Variable;
use crate::model::{Block, Machine, Pattern};
use crate::system::accelerate::spans;
use crate::system::rule::Kinds;

pub struct Layout<'a> {
    pub machine: &'a Machine,
    pub kinds: Kinds,
    /// What each can be between any two steps.
    pub spans: TiVec<Counter, Span>,
    slots: Vec<Variable>,
}

pub fn length_counter(machine: &Machine, channel: Channel) -> Counter {
    (machine.counters.len() + channel.index()).into()
}

impl<'a> Layout<'a> {
    pub fn new(
        machine: &'a Machine,
        pattern: &Pattern,
        counts: &Counts,
        budget: &Budget,
    ) -> Result<Self> {
        let slots = pattern.blocks.iter().flat_map(Block::variables).sorted().dedup().collect_vec();
        let more = std::iter::repeat_n(Kind::Natural, machine.channels.len() + slots.len());
        let kinds: Kinds = machine.kinds.iter().copied().chain(more).collect();
        let letters = pattern.blocks.iter().flat_map(Block::alphabet).unique();
        let mut spans =
            spans(machine, letters.filter_map(|it| machine.transitions.get(&it)), budget)?;
        spans.extend(machine.channels.ids().map(|_| Kind::Natural.values()));
        spans.extend(slots.iter().map(|slot| match slot {
            Variable::Exponent(id) => counts[*id].clone().into(),
            Variable::Round(_) => Kind::Natural.values(),
        }));
        Ok(Self { machine, kinds, spans, slots })
    }

    pub fn slots(&self) -> impl Iterator<Item = (Counter, Variable)> {
        (self.kinds.len() - self.slots.len()..).map(Counter::from).zip(self.slots.iter().copied())
    }

    pub fn slot(&self, variable: Variable) -> Option<Counter> {
        let place = self.slots.binary_search(&variable).ok()?;
        Some((self.kinds.len() - self.slots.len() + place).into())
    }
}
