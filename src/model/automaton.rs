//! Pushdown automata with several heads, on one tape or on a tape each.

use super::parts::{Letter, StackOp, State, Symbol};
use crate::base::{Names, index_type};

index_type!(
    /// A head, counted from 0.
    Head
);

#[derive(Clone, Debug)]
pub struct Automaton {
    pub heads: usize,
    pub tape_per_head: bool,
    pub states: Names<State>,
    pub symbols: Names<Symbol>,
    pub start: State,
    pub accepting: Vec<State>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: State,
    pub to: State,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Read(Head, Test),
    Stack(StackOp),
}

/// What a head must find under it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    OneOf(Vec<Letter>),
    Any,
    End,
}

impl Test {
    pub fn admits(&self, letter: Letter) -> bool {
        match self {
            Self::OneOf(letters) => letters.contains(&letter),
            Self::Any => true,
            Self::End => false,
        }
    }
}

impl Action {
    pub fn read(head: Head, letter: Letter) -> Self {
        Self::Read(head, Test::OneOf(vec![letter]))
    }
}

impl Automaton {
    /// An automaton on one tape that has only its start state.
    pub fn new(heads: usize, start: &str) -> Self {
        let mut states = Names::default();
        let start = states.intern(start);
        Self {
            heads,
            tape_per_head: false,
            states,
            symbols: Names::default(),
            start,
            accepting: Vec::new(),
            transitions: Vec::new(),
        }
    }

    pub fn add(&mut self, from: State, to: State, actions: impl IntoIterator<Item = Action>) {
        self.transitions.push(Transition { from, to, actions: actions.into_iter().collect() });
    }

    pub fn tapes(&self) -> usize {
        if self.tape_per_head { self.heads } else { 1 }
    }

    pub fn tape_of(&self, head: Head) -> usize {
        if self.tape_per_head { head.index() } else { 0 }
    }

    pub fn head_ids(&self) -> impl Iterator<Item = Head> + Clone + use<> {
        (0..self.heads).map(Head::from)
    }

    pub fn reads(&self) -> impl Iterator<Item = (Head, &Test)> {
        self.transitions.iter().flat_map(Transition::reads)
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> {
        self.reads().flat_map(|(_, test)| match test {
            Test::OneOf(letters) => letters.clone(),
            Test::Any | Test::End => Vec::new(),
        })
    }

    /// For each head, whether it must read `$`. This goes by the text, before any pruning.
    pub fn must_read_end(&self) -> Vec<bool> {
        let mut obliged = vec![false; self.heads];
        for (head, test) in self.reads() {
            obliged[head.index()] |= *test == Test::End;
        }
        obliged
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.transitions.iter().map(|transition| (transition.from.index(), transition.to.index()))
    }
}

impl Transition {
    pub fn reads(&self) -> impl Iterator<Item = (Head, &Test)> {
        self.actions.iter().filter_map(|action| match action {
            Action::Read(head, test) => Some((*head, test)),
            Action::Stack(_) => None,
        })
    }

    pub fn stack_ops(&self) -> impl Iterator<Item = StackOp> {
        self.actions.iter().filter_map(|action| match action {
            Action::Stack(op) => Some(*op),
            Action::Read(..) => None,
        })
    }
}
