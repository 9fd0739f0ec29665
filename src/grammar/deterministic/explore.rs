//! Finds the states of the deterministic automaton, and which layers can lie under each.

use super::threads::{Follower, Layer, Threads};
use crate::base::budget::Meter;
use crate::base::{Budget, Interner, Limit, Map, Result, TiVec, index_type};
use crate::grammar::normal::Normal;
use crate::grammar::table::Form;
use crate::model::{Letter, Logic, State, Symbol};

index_type!(Fact);

/// A form that outgrows the longest rule by this factor is taken to grow for ever.
const MOST_GROWTH: usize = 12;

#[derive(Clone)]
pub enum Successor {
    /// Other letters lead to no accepted word.
    Read {
        accepts: bool,
        edges: Vec<(Letter, State)>,
    },
    Push(Symbol, State),
    Pop(Vec<(Symbol, State)>),
}

/// The layer on top, and the state that its push led to.
pub type Frame = Option<(Symbol, State)>;

#[derive(Default)]
pub struct Calls {
    pub callers: Vec<Fact>,
    exits: Vec<(Fact, State)>,
}

/// The runs, as facts: a state is reached within a frame. The first state starts.
#[derive(Default)]
pub struct Runs {
    pub moves: Map<State, Successor>,
    pub facts: Interner<Fact, (Frame, State)>,
    /// From a fact to each that it follows from, within its frame or by a return.
    pub premises: Vec<(Fact, Fact)>,
    pub calls: Map<Frame, Calls>,
    pub accepting: Vec<Fact>,
    /// What is read from the start of a fact's frame.
    words: TiVec<Fact, Vec<Letter>>,
}

impl Runs {
    /// A word that leads to the fact.
    pub fn word_to(&self, fact: Fact) -> Vec<Letter> {
        let caller = |fact: &Fact| self.calls.get(&self.facts[*fact].0)?.callers.first().copied();
        let facts: Vec<Fact> = std::iter::successors(Some(fact), caller).collect();
        facts.into_iter().rev().flat_map(|fact| self.words[fact].clone()).collect()
    }
}

pub struct Explorer<'a> {
    follower: Follower<'a>,
    /// Its atoms are the places of roots.
    condition: &'a Logic<usize>,
    alphabet: &'a [Letter],
    states: Interner<State, Threads>,
    layers: Interner<Symbol, Layer>,
    longest: usize,
    budget: &'a Budget,
    meter: Meter<'a>,
    runs: Runs,
}

impl<'a> Explorer<'a> {
    pub fn new(
        normal: &'a Normal,
        condition: &'a Logic<usize>,
        alphabet: &'a [Letter],
        budget: &'a Budget,
    ) -> Self {
        let longest = normal.rules.all().map(|(_, form)| form.len()).fold(2, usize::max);
        Self {
            follower: Follower::new(normal),
            condition,
            alphabet,
            states: Interner::default(),
            layers: Interner::default(),
            longest: MOST_GROWTH * longest,
            budget,
            meter: budget.meter(Limit::Product),
            runs: Runs::default(),
        }
    }

    /// All runs, or with `stops_early` those up to the first that accepts.
    pub fn explore(mut self, stops_early: bool) -> Result<Runs> {
        let start = self.state(self.follower.start())?;
        self.add(None, start, &[], None)?;
        let mut next = 0;
        while next < self.runs.facts.len() && (!stops_early || self.runs.accepting.is_empty()) {
            self.expand(next.into())?;
            next += 1;
        }
        Ok(self.runs)
    }

    fn state(&mut self, threads: Threads) -> Result<State> {
        let weight =
            |form: &Form| if form.len() > self.longest { usize::MAX } else { 1 + form.len() };
        self.meter.spend(threads.iter().map(|t| weight(&t.1)).fold(1, usize::saturating_add))?;
        Ok(self.states.insert(threads).0)
    }

    fn add(&mut self, frame: Frame, to: State, from: &[Fact], read: Option<Letter>) -> Result<()> {
        let Runs { facts, premises, words, .. } = &mut self.runs;
        let (fact, is_new) = facts.insert((frame, to));
        premises.extend(from.iter().map(|&premise| (fact, premise)));
        if is_new {
            words.push(from.iter().flat_map(|&p| words[p].iter().copied()).chain(read).collect());
        }
        self.meter.spend(1 + usize::from(is_new) * words[fact].len() / 4)
    }

    fn first_move(&mut self, state: State) -> Result<Successor> {
        let threads = self.states[state].clone();
        if self.follower.must_pop(&threads) {
            return Ok(Successor::Pop(Vec::new()));
        }
        if let Some((layer, above)) = self.follower.pushed(&threads) {
            return Ok(Successor::Push(self.layers.insert(layer).0, self.state(above)?));
        }
        let verdict = |&language: &usize| Some(self.follower.accepts(&threads, language));
        let (accepts, mut edges) = (self.condition.evaluate(&verdict) == Some(true), Vec::new());
        for &letter in self.alphabet {
            self.meter.spend(1 + threads.len() / 8)?;
            let next = self.follower.after(&threads, letter, self.budget)?;
            let is_over = |language: usize| next.iter().all(|thread| thread.0.language != language);
            if self.condition.evaluate(&|&l| is_over(l).then_some(false)) != Some(false) {
                edges.push((letter, self.state(next)?));
            }
        }
        Ok(Successor::Read { accepts, edges })
    }

    fn expand(&mut self, fact: Fact) -> Result<()> {
        let (frame, state) = self.runs.facts[fact];
        if !self.runs.moves.contains_key(&state) {
            let own = self.first_move(state)?;
            self.runs.moves.insert(state, own);
        }
        match self.runs.moves[&state].clone() {
            Successor::Read { accepts, edges } => {
                self.runs.accepting.extend(accepts.then_some(fact));
                edges.into_iter().try_for_each(|(l, to)| self.add(frame, to, &[fact], Some(l)))
            }
            Successor::Push(layer, entry) => {
                let calls = self.runs.calls.entry(Some((layer, entry))).or_default();
                calls.callers.push(fact);
                for (exit, to) in calls.exits.clone() {
                    self.add(frame, to, &[fact, exit], None)?;
                }
                self.add(Some((layer, entry)), entry, &[], None)
            }
            Successor::Pop(mut edges) => {
                let Some((layer, _)) = frame else { return Ok(()) };
                let to =
                    self.state(self.follower.popped(&self.states[state], &self.layers[layer]))?;
                edges.extend((!edges.contains(&(layer, to))).then_some((layer, to)));
                self.runs.moves.insert(state, Successor::Pop(edges));
                let calls = self.runs.calls.entry(frame).or_default();
                calls.exits.push((fact, to));
                let mut callers = calls.callers.clone().into_iter();
                callers.try_for_each(|own| self.add(self.runs.facts[own].0, to, &[own, fact], None))
            }
        }
    }
}
