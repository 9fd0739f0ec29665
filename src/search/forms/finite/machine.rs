//! A machine whose counters are intervals, and whose channels and stacks are [`Sequence`]s.

use num_traits::{Signed, Zero};
use smallvec::{SmallVec, smallvec};

use super::sequence::Sequence;
use crate::base::{Comparison, Int, Interval, Relation, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Counter, Message, ProcessId, StackId, Transition, Value,
};
use crate::model::{Logic, Machine, StackOp, State, Symbol};

/// A set of the machine's configurations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub states: TiVec<ProcessId, State>,
    pub channels: TiVec<Channel, Sequence<Message>>,
    counters: TiVec<Counter, Interval>,
    stacks: TiVec<StackId, Sequence<Symbol>>,
}

pub struct Step {
    /// Empty if the transition is blocked.
    pub results: SmallVec<[Configuration; 1]>,
    /// Whether every configuration of the set can take the transition.
    pub is_certain: bool,
}

impl Configuration {
    pub fn initial(machine: &Machine, depth: usize) -> Self {
        Self {
            states: machine.processes.iter().map(|process| process.start).collect(),
            channels: machine.channels.ids().map(|_| Sequence::new()).collect(),
            counters: machine
                .initial
                .iter()
                .map(|range| widened(range.naturals(), depth))
                .collect(),
            stacks: machine.stacks.iter().map(|_| Sequence::new()).collect(),
        }
    }

    /// The control states alone. Only `after_edge` and conditions on states apply to it.
    pub fn without_storage(self) -> Self {
        let (channels, counters, stacks) = Default::default();
        Self { states: self.states, channels, counters, stacks }
    }

    /// Whether the set has just one member.
    pub fn is_exact(&self) -> bool {
        self.counters.iter().all(|range| range.fixed().is_some())
            && self.channels.iter().all(Sequence::is_exact)
            && self.stacks.iter().all(Sequence::is_exact)
    }

    /// Roughly in proportion to the memory taken.
    pub fn size(&self) -> usize {
        let lengths =
            self.channels.iter().map(Sequence::len).chain(self.stacks.iter().map(Sequence::len));
        let cells: usize = lengths.map(|length| 1 + length).sum();
        4 + self.states.len() / 8 + 2 * self.counters.len() + cells
    }

    /// Moves the process and leaves the storage alone.
    pub fn after_edge(&self, transition: &Transition) -> Option<Self> {
        let Some(edge) = transition.edge else { return Some(self.clone()) };
        (self.states[edge.process] == edge.from).then(|| {
            let mut next = self.clone();
            next.states[edge.process] = edge.to;
            next
        })
    }

    pub fn step(&self, transition: &Transition, depth: usize) -> Step {
        let mut step = Step { results: SmallVec::new(), is_certain: true };
        // The commonest refusal needs no copy.
        if let Some(Action::Channel(id, ChannelOp::Receive(message))) = transition.actions.first()
            && !self.channels[*id].front().contains(message)
        {
            return Step { is_certain: false, ..step };
        }
        step.results.extend(self.after_edge(transition));
        for action in &transition.actions {
            for now in std::mem::take(&mut step.results) {
                step.is_certain &= now.allows(action) == Some(true);
                for next in now.perform(action) {
                    if !step.results.contains(&next) {
                        step.results.push(next);
                    }
                }
            }
        }
        step.is_certain &= !step.results.is_empty();
        // Only now: a summary that came and went within the transition would let an impossible run
        // end in a configuration that looks exact.
        step.results.iter_mut().for_each(|next| next.summarise(transition, depth));
        step
    }

    fn summarise(&mut self, after: &Transition, depth: usize) {
        for action in &after.actions {
            match *action {
                Action::Assign(id, _) => {
                    self.counters[id] = widened(self.counters[id].clone(), depth)
                }
                Action::Channel(id, ChannelOp::Send(_)) => self.channels[id].summarise_queue(depth),
                Action::Stack(id, StackOp::Push(_)) => self.stacks[id].summarise_stack(depth),
                _ => {}
            }
        }
    }

    /// `None` if the members of the set may differ.
    pub fn meets(&self, condition: &Atom) -> Option<bool> {
        match condition {
            Atom::In(process, states) => Some(states.contains(&self.states[*process])),
            Atom::Compare(guard) => self.satisfies(guard),
            Atom::Channel(id, _, content) => {
                on_front(&self.channels[*id], |oldest| content.admits(oldest))
            }
            Atom::Stack(id, _, content) => on_front(&self.stacks[*id], |top| content.admits(top)),
            Atom::Multiple(..) | Atom::Deadlock => None,
        }
    }

    fn satisfies(&self, guard: &Comparison<Counter>) -> Option<bool> {
        let (low, high) = guard.term.extremes(|counter| self.counters[counter].clone());
        let is_equation = guard.relation == Relation::Zero;
        let too_low = high.as_ref().is_some_and(Signed::is_negative);
        if too_low || is_equation && low.as_ref().is_some_and(Signed::is_positive) {
            return Some(false);
        }
        let natural = low.is_some_and(|low| !low.is_negative());
        (natural && (!is_equation || high.is_some_and(|high| high.is_zero()))).then_some(true)
    }

    fn allows(&self, action: &Action) -> Option<bool> {
        match *action {
            Action::Assign(_, Value::Term(ref term)) => {
                self.satisfies(&Comparison::non_negative(term.clone()))
            }
            Action::Guard(Logic::Atom(Atom::Compare(ref guard))) => self.satisfies(guard),
            Action::Assign(..) | Action::Guard(_) => None,
            Action::Channel(_, ChannelOp::Send(_)) | Action::Stack(_, StackOp::Push(_)) => {
                Some(true)
            }
            Action::Channel(id, ChannelOp::Receive(message)) => {
                on_front(&self.channels[id], |oldest| oldest == Some(message))
            }
            Action::Stack(id, StackOp::Pop(symbol) | StackOp::Top(symbol)) => {
                on_front(&self.stacks[id], |top| top == Some(symbol))
            }
            Action::Stack(id, StackOp::Empty) => Some(self.stacks[id].is_empty()),
        }
    }

    fn perform(mut self, action: &Action) -> SmallVec<[Self; 1]> {
        if self.allows(action) == Some(false) {
            return SmallVec::new();
        }
        match *action {
            Action::Assign(counter, Value::Term(ref term)) => {
                let (low, max) = term.extremes(|counter| self.counters[counter].clone());
                let min = low.unwrap_or_default().max(Int::zero());
                self.counters[counter] = Interval { min, max };
            }
            Action::Channel(id, ChannelOp::Send(message)) => self.channels[id].send(message),
            Action::Stack(id, StackOp::Push(symbol)) => self.stacks[id].push(symbol),
            Action::Channel(id, ChannelOp::Receive(message)) => {
                return self.take_front(|now| &mut now.channels[id], message);
            }
            Action::Stack(id, StackOp::Pop(symbol)) => {
                return self.take_front(|now| &mut now.stacks[id], symbol);
            }
            Action::Assign(..) => unreachable!("the machine is basic"),
            Action::Guard(_) | Action::Stack(_, StackOp::Top(_) | StackOp::Empty) => {}
        }
        smallvec![self]
    }

    fn take_front<T: Copy + Ord>(
        mut self,
        sequence: impl Fn(&mut Self) -> &mut Sequence<T>,
        item: T,
    ) -> SmallVec<[Self; 1]> {
        let rests = std::mem::replace(sequence(&mut self), Sequence::new()).without_front(item);
        let copies = std::iter::repeat_n(self, rests.len());
        let filled = |(mut next, rest)| {
            *sequence(&mut next) = rest;
            next
        };
        copies.zip(rests).map(filled).collect()
    }
}

fn on_front<T: Copy + Ord>(
    sequence: &Sequence<T>,
    test: impl Fn(Option<T>) -> bool,
) -> Option<bool> {
    let first = test(sequence.front().first().copied());
    sequence.front().iter().all(|&item| test(Some(item)) == first).then_some(first)
}

/// Numbers above the square of the depth are not told apart: a counter costs less than a channel.
fn widened(range: Interval, depth: usize) -> Interval {
    let largest = Int::from(depth).pow(2);
    match &range.max {
        Some(max) if *max <= largest => range,
        _ => Interval::at_least(range.min.min(largest + 1)),
    }
}
