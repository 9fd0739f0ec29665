//! The finite automaton of a pattern. Its runs on a word are the word's readings: the exponents
//! that give it.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Range;

use num_traits::ToPrimitive;

use super::condition::{Condition, Conditions, relaxed};
use crate::base::graph::reachable;
use crate::base::{Budget, Error, Int, Interner, Interval, Limit, Result};
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, Block, BlockId, Letter, Pattern, State};

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: usize,
    pub tape: usize,
    pub letter: Letter,
    /// The block of which this letter begins a round.
    pub begins: Option<BlockId>,
}

#[derive(Clone)]
pub struct Reader {
    pub edges: Vec<Vec<Edge>>,
    pub accepting: Vec<bool>,
}

/// `rounds` have begun, as far as they matter, and `offset` letters of an unfinished one are read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    tape: usize,
    side: usize,
    block: BlockId,
    rounds: usize,
    offset: usize,
}

impl Edge {
    pub fn read(&self) -> Action {
        Action::read(self.tape.into(), self.letter)
    }
}

impl Reader {
    pub const START: usize = 0;

    /// Reads the tapes one after the other, with [`relaxed`] counts.
    pub fn new(pattern: &Pattern, tapes: Range<usize>, budget: &Budget) -> Result<Self> {
        let blocks: Vec<Block> = pattern.blocks.iter().map(relaxed).collect();
        let words: Option<Vec<_>> = blocks.iter().map(Block::plain).collect();
        let words =
            words.ok_or_else(|| Error::Internal("a block is not written out".to_owned()))?;
        let step = |at: Position| {
            let word = &words[at.block.index()];
            let begins = (at.offset == 0).then_some(at.block);
            let edge = Edge { to: 0, tape: at.tape, letter: word[at.offset], begins };
            (edge, Some(Position { offset: (at.offset + 1) % word.len(), ..at }))
        };
        // Adds the ways into the rest of a side, and tells whether all of it can be left out.
        let enter = |tape: usize, side: usize, first: usize, moves: &mut Vec<_>| {
            (first..pattern.tapes[tape][side].end).all(|block| {
                let at = Position { tape, side, block: block.into(), rounds: 1, offset: 0 };
                moves.extend(blocks[block].count.allows_some().then(|| step(at)));
                blocks[block].count.allows_zero()
            })
        };
        let enter_tapes = |first: usize, moves: &mut Vec<_>| {
            (first..tapes.end).all(|tape| {
                let sides = pattern.tapes[tape].iter().enumerate();
                sides.filter(|(side, range)| enter(tape, *side, range.start, moves)).count() > 0
            })
        };
        explore(None, budget, |position: &Option<Position>, moves| {
            let Some(at) = *position else { return Ok(enter_tapes(tapes.start, moves)) };
            if at.offset > 0 {
                moves.push(step(at));
                return Ok(false);
            }
            let Interval { min, max } = &blocks[at.block.index()].count;
            let (min, max) = (min.to_usize().unwrap_or(0), max.as_ref().and_then(Int::to_usize));
            if max.is_none_or(|max| at.rounds < max) {
                let rounds = at.rounds + usize::from(max.is_some() || at.rounds < min);
                moves.push(step(Position { rounds, ..at }));
            }
            Ok(at.rounds >= min
                && enter(at.tape, at.side, at.block.index() + 1, moves)
                && enter_tapes(at.tape + 1, moves))
        })
    }

    /// An automaton with one head whose every transition reads a named letter and does no more.
    pub fn of(automaton: &Automaton) -> Option<Self> {
        let swap = |state: State| match state.index() {
            Self::START => automaton.start.index(),
            _ if state == automaton.start => Self::START,
            other => other,
        };
        let size = automaton.states.len();
        let mut reader = Self { edges: vec![Vec::new(); size], accepting: vec![false; size] };
        automaton.accepting.iter().for_each(|&state| reader.accepting[swap(state)] = true);
        for transition in &automaton.transitions {
            let [Action::Read(Head(0), Test::OneOf(letters))] = &transition.actions[..] else {
                return None;
            };
            let edge = |&letter| Edge { to: swap(transition.to), tape: 0, letter, begins: None };
            reader.edges[swap(transition.from)].extend(letters.iter().map(edge));
        }
        (automaton.heads == 1).then_some(reader)
    }

    pub fn size(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    /// Only the states, with this reader's numbers.
    pub fn skeleton(&self, tapes: usize) -> Automaton {
        let mut automaton = Automaton { tape_per_head: tapes > 1, ..Automaton::new(tapes, "r0") };
        (1..self.edges.len()).for_each(|state| _ = automaton.states.intern(format!("r{state}")));
        automaton
    }

    pub fn finals(&self) -> impl Iterator<Item = State> {
        (0..self.edges.len()).filter(|&state| self.accepting[state]).map(State::from)
    }

    pub fn automaton(&self, tapes: usize) -> Automaton {
        let mut automaton = self.skeleton(tapes);
        automaton.accepting.extend(self.finals());
        for (from, edges) in self.edges.iter().enumerate() {
            edges.iter().for_each(|edge| automaton.add(from.into(), edge.to.into(), [edge.read()]));
        }
        automaton
    }

    /// A reader with only the least run of each word, or `None` if no word has two runs. A state
    /// remembers where the smaller runs are, and a run counts if none of them accepts.
    pub fn least_runs(&self, budget: &Budget) -> Result<Option<Self>> {
        let (mut is_ambiguous, mut meter) = (false, budget.meter(Limit::Product));
        let start = (Self::START, BTreeSet::<usize>::new());
        let least = explore(start, budget, |(state, smaller), moves| {
            for (place, edge) in self.edges[*state].iter().enumerate() {
                let rivals = smaller.iter().flat_map(|&rival| &self.edges[rival]);
                let rivals = rivals.chain(&self.edges[*state][..place]);
                meter.spend(rivals.clone().count())?;
                let smaller: BTreeSet<usize> =
                    rivals.filter(|rival| rival.letter == edge.letter).map(|r| r.to).collect();
                match smaller.contains(&edge.to) {
                    true => is_ambiguous = true,
                    false => moves.push((*edge, (edge.to, smaller))),
                }
            }
            let is_beaten = smaller.iter().any(|&rival| self.accepting[rival]);
            is_ambiguous |= self.accepting[*state] && is_beaten;
            Ok(self.accepting[*state] && !is_beaten)
        })?;
        Ok(is_ambiguous.then_some(least))
    }

    /// The runs whose exponents meet a condition that needs no head. A state remembers what the
    /// condition still asks of the rest of the word.
    pub fn refined(&self, conditions: &mut Conditions, condition: Condition) -> Result<Self> {
        explore((Self::START, condition), conditions.budget, |&(state, open), moves| {
            for edge in &self.edges[state] {
                let open = edge.begins.map_or(Ok(open), |block| conditions.after(open, block))?;
                moves.extend((open != Condition::FALSE).then_some((*edge, (edge.to, open))));
            }
            Ok(self.accepting[state]
                && conditions.holds(open, &|_| Int::ZERO, &mut Default::default()))
        })
    }
}

/// The reader of the states that `start` leads to. `expand` adds a state's moves, and tells whether
/// it accepts. Edges that lead to no accepting state are dropped.
fn explore<K: Clone + Eq + Hash>(
    start: K,
    budget: &Budget,
    mut expand: impl FnMut(&K, &mut Vec<(Edge, K)>) -> Result<bool>,
) -> Result<Reader> {
    let mut states: Interner<usize, K> = Interner::default();
    states.insert(start);
    let mut reader = Reader { edges: Vec::new(), accepting: Vec::new() };
    let mut meter = budget.meter(Limit::Build);
    while reader.edges.len() < states.len() {
        let mut moves = Vec::new();
        reader.accepting.push(expand(&states[reader.edges.len()], &mut moves)?);
        meter.spend(moves.len())?;
        let edges = moves.into_iter().map(|(edge, key)| Edge { to: states.insert(key).0, ..edge });
        reader.edges.push(edges.collect());
    }
    let all = reader.edges.iter().enumerate();
    let backward = all.flat_map(|(from, edges)| edges.iter().map(move |edge| (edge.to, from)));
    let hopeful = reachable(states.len(), backward, reader.finals().map(State::index));
    reader.edges.iter_mut().for_each(|edges| edges.retain(|edge| hopeful[edge.to]));
    Ok(reader)
}
