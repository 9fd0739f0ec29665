//! The parts of a machine, and an automaton that follows one of them.

use crate::base::Set;
use crate::model::automaton::{Action as Act, Head, Test};
use crate::model::machine::{Atom, Channel, Counter, ProcessId, StackId};
use crate::model::{Automaton, Letter, Machine, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Control(ProcessId),
    Counter(Counter),
    Channel(Channel),
    Stack(StackId),
}

/// An automaton that follows one part of a machine.
#[derive(Clone, Debug)]
pub struct Member {
    pub title: String,
    /// It reads only `letters`: give it the word without the others, or use [`Member::complete`].
    pub automaton: Automaton,
    pub letters: Set<Letter>,
    /// The states in which a head reads on, and which head.
    pub(super) reading: Vec<(State, Head)>,
}

impl Member {
    /// The automaton for whole words: it passes over the machine's other labels.
    pub fn complete(&self, machine: &Machine) -> Automaton {
        let mut automaton = self.automaton.clone();
        let others: Vec<Letter> =
            machine.transitions.keys().copied().filter(|l| !self.letters.contains(l)).collect();
        for &(state, head) in self.reading.iter().filter(|_| !others.is_empty()) {
            automaton.add(state, state, [Act::Read(head, Test::OneOf(others.clone()))]);
        }
        automaton
    }
}

pub fn parts(machine: &Machine) -> impl Iterator<Item = Part> + use<> {
    let controls = (0..machine.processes.len()).map(|id| Part::Control(id.into()));
    let stacks = (0..machine.stacks.len()).map(|id| Part::Stack(id.into()));
    let counters = machine.counters.ids().map(Part::Counter);
    controls.chain(counters).chain(machine.channels.ids().map(Part::Channel)).chain(stacks)
}

/// The part that an atom is about. One on several counters names the first.
pub fn part_of(atom: &Atom) -> Option<Part> {
    match atom {
        Atom::In(process, _) => Some(Part::Control(*process)),
        Atom::Channel(channel, ..) => Some(Part::Channel(*channel)),
        Atom::Stack(stack, ..) => Some(Part::Stack(*stack)),
        _ => atom.variables().next().map(Part::Counter),
    }
}
