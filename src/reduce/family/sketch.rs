//! What the automata for stacks, counters and channels share.

use super::member::Member;
use crate::base::Set;
use crate::model::automaton::{Action as Act, Head};
use crate::model::{Automaton, Letter, StackOp, State, Symbol};

/// The only symbol of a stack that counts.
pub const UNIT: Symbol = Symbol(0);

/// Builds an automaton with one main state, left and re-entered for each letter.
pub struct Sketch {
    pub automaton: Automaton,
    pub run: State,
    pub letters: Set<Letter>,
}

impl Sketch {
    pub fn counting(heads: usize) -> Self {
        let mut sketch = Self::new(heads);
        sketch.automaton.symbols.insert("one".to_owned());
        sketch
    }

    pub fn new(heads: usize) -> Self {
        let automaton = Automaton::new(heads, "run");
        Self { run: automaton.start, automaton, letters: Set::default() }
    }

    /// A new state behind a new transition.
    pub fn then(&mut self, from: State, actions: impl IntoIterator<Item = Act>) -> State {
        let to = self.automaton.states.fresh("s");
        self.automaton.add(from, to, actions);
        to
    }

    pub fn stack(&mut self, from: State, op: StackOp) -> State {
        self.then(from, [Act::Stack(op)])
    }

    pub fn finish(mut self, title: String, last: State, mut reading: Vec<(State, Head)>) -> Member {
        self.automaton.accepting.push(last);
        reading.push((self.run, Head(0)));
        Member { title, automaton: self.automaton, letters: self.letters, reading }
    }
}
