//! An automaton with one head, cut into moves that read at most one letter and touch at most one
//! stack symbol. It has no `$`: a state also says whether the end was read.

use crate::base::{Budget, Limit, Result, TiVec};
use crate::model::automaton::{Action, Test, Transition};
use crate::model::{Automaton, Letter, StackOp, State};

#[derive(Clone, Debug)]
pub struct Move {
    /// One of these is read.
    pub letters: Option<Vec<Letter>>,
    pub operation: Option<StackOp>,
    pub to: State,
}

pub struct OneHead {
    pub moves: TiVec<State, Vec<Move>>,
    pub start: State,
    pub accepting: TiVec<State, bool>,
}

impl OneHead {
    /// `_` reads any letter of the `alphabet`.
    pub fn new(automaton: &Automaton, alphabet: &[Letter], budget: &Budget) -> Result<Self> {
        let (size, must_end) = (automaton.states.len(), automaton.must_read_end()[0]);
        let copy = |state: State, ended: bool| State::from(state.index() + size * ended as usize);
        let mut result = Self {
            moves: vec![Vec::new(); 2 * size].into(),
            start: automaton.start,
            accepting: vec![false; 2 * size].into(),
        };
        automaton.accepting.iter().for_each(|&s| result.accepting[copy(s, must_end)] = true);
        let mut meter = budget.meter(Limit::Product);
        for transition in &automaton.transitions {
            let mut tests: Vec<&Test> = transition.reads().map(|(_, test)| test).collect();
            if must_end && tests.is_empty() {
                let ends = [transition.from, transition.to].map(|state| copy(state, true));
                result.add(ends, Vec::new(), operations(transition));
            }
            let ends = tests.pop_if(|test| **test == Test::End).is_some();
            let letters = |test: &Test| match test {
                Test::OneOf(letters) => letters.clone(),
                Test::Any => alphabet.to_vec(),
                Test::End => Vec::new(),
            };
            let mut reads = Vec::new();
            for read in tests.into_iter().map(letters) {
                meter.spend(read.len())?;
                reads.push(read);
            }
            result.add([transition.from, copy(transition.to, ends)], reads, operations(transition));
        }
        Ok(result)
    }

    /// The last read goes with the last operation, so that a bracket stays with its push or pop.
    fn add(&mut self, ends: [State; 2], reads: Vec<Vec<Letter>>, operations: Vec<StackOp>) {
        let [mut from, end] = ends;
        let length = reads.len().max(operations.len()).max(1);
        let (mut reads, mut operations) = (reads.into_iter(), operations.into_iter());
        for left in (1..=length).rev() {
            let letters = if reads.len() == left { reads.next() } else { None };
            let operation = if operations.len() == left { operations.next() } else { None };
            let to = if left == 1 { end } else { self.fresh_state() };
            self.moves[from].push(Move { letters, operation, to });
            from = to;
        }
    }

    fn fresh_state(&mut self) -> State {
        self.accepting.push(false);
        self.moves.push_and_get_key(Vec::new())
    }
}

/// To pop a symbol and push it again is only to look at it.
fn operations(transition: &Transition) -> Vec<StackOp> {
    let mut operations = Vec::new();
    for action in &transition.actions {
        match (operations.last_mut(), action) {
            (Some(last), &Action::Stack(StackOp::Push(top))) if *last == StackOp::Pop(top) => {
                *last = StackOp::Top(top);
            }
            (_, &Action::Stack(operation)) => operations.push(operation),
            (_, Action::Read(..)) => {}
        }
    }
    operations
}
