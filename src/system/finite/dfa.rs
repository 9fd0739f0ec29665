//! An over-approximating DFA: it accepts all that one tape of a check may hold.

use std::collections::VecDeque;

use itertools::Itertools;

use super::languages::Languages;
use super::product::{Node, Product, trace};
use crate::base::graph::{Components, reachable};
use crate::base::{Budget, Error, Interner, Interval, Limit, Result, TiVec};
use crate::model::nested::Piece;
use crate::model::{Block, Letter};

/// Patterns drawn from a larger automaton would be too long to solve.
const LARGEST: usize = 300_000;

/// Minimal, and without edges to dead ends.
pub struct Dfa {
    pub edges: TiVec<Node, Vec<(Letter, Node)>>,
    pub accepting: TiVec<Node, bool>,
    /// Whether it accepts no other word.
    pub is_exact: bool,
}

impl Dfa {
    pub const START: Node = Node(0);

    fn new(languages: &Languages, tape: usize, depth: usize, budget: &Budget) -> Result<Self> {
        let budget = &budget.capped(Limit::Product, LARGEST);
        let mut product = Product::new(languages, tape, depth, budget)?;
        let (letters, mut meter) = (languages.alphabet(), budget.meter(Limit::Product));
        let mut dfa = Self { edges: TiVec::new(), accepting: TiVec::new(), is_exact: true };
        while dfa.edges.len() < product.len() {
            let node = dfa.edges.next_key();
            dfa.accepting.push(product.verdict(node) != Some(false));
            dfa.is_exact &= product.verdict(node).is_some();
            dfa.edges.push(product.expand(node, &letters, budget)?);
            meter.spend(dfa.edges[node].len())?;
        }
        let backwards = dfa.arcs().map(|(from, to)| (to, from));
        let ends = dfa.accepting.iter().positions(|&accepts| accepts);
        let alive = reachable(product.len(), backwards, ends);
        dfa.edges.iter_mut().for_each(|edges| edges.retain(|edge| alive[edge.1.index()]));
        dfa.minimal(budget)
    }

    /// One for each tape, unless one is too large.
    pub fn of_tapes(
        languages: &Languages,
        depth: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<Self>>> {
        let tapes = languages.tapes();
        match (0..tapes).map(|tape| Self::new(languages, tape, depth, budget)).collect() {
            Err(Error::Size { .. }) => Ok(None),
            result => Result::map(result, Some),
        }
    }

    /// The DFAs at the first of the depths at which they are small, over the model's own
    /// letters. There are none if they are too large at every depth.
    pub fn for_witnesses(
        languages: &Languages,
        depths: &[usize],
        budget: &Budget,
    ) -> Result<Vec<Self>> {
        for &depth in depths {
            if let Some(mut dfas) = Self::of_tapes(languages, depth, budget)? {
                dfas.iter_mut().for_each(|dfa| dfa.avoid(languages.foreign_letter()));
                return Ok(dfas);
            }
        }
        Ok(Vec::new())
    }

    fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        let edges = self.edges.iter().enumerate();
        edges.flat_map(|(from, edges)| edges.iter().map(move |edge| (from, edge.1.index())))
    }

    /// Moore's refinement. Dead ends fall into one class, which no edge enters.
    fn minimal(&self, budget: &Budget) -> Result<Self> {
        let mut class: TiVec<Node, Node> = self.edges.iter().map(|_| Self::START).collect();
        loop {
            budget.check_time()?;
            let mut rows: Interner<Node, (bool, Vec<(Letter, Node)>)> = Interner::default();
            let row = |node: Node| {
                let edges = self.edges[node].iter().map(|&(letter, to)| (letter, class[to]));
                rows.insert((self.accepting[node], edges.collect())).0
            };
            let refined: TiVec<Node, Node> = self.edges.keys().map(row).collect();
            if refined == class {
                let (accepting, edges): (Vec<_>, Vec<_>) = rows.values().cloned().unzip();
                return Ok(Self { edges: edges.into(), accepting: accepting.into(), ..*self });
            }
            class = refined;
        }
    }

    pub fn uses(&self, letter: Letter) -> bool {
        self.edges.iter().flatten().any(|edge| edge.0 == letter)
    }

    /// Keeps the words without the letter.
    pub fn avoid(&mut self, letter: Letter) {
        self.edges.iter_mut().for_each(|edges| edges.retain(|edge| edge.0 != letter));
    }

    pub fn after(&self, node: Node, letter: Letter) -> Option<Node> {
        self.edges[node].iter().find(|edge| edge.0 == letter).map(|edge| edge.1)
    }

    /// A shortest word from `from` to a node that passes the test.
    pub fn path(&self, from: Node, is_end: impl Fn(Node) -> bool) -> Option<Vec<Letter>> {
        let mut parents: TiVec<Node, _> = self.edges.iter().map(|_| None).collect();
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            if is_end(node) {
                return Some(trace(&parents, node));
            }
            for &(letter, to) in &self.edges[node] {
                if to != from && parents[to].is_none() {
                    parents[to] = Some((node, letter));
                    queue.push_back(to);
                }
            }
        }
        None
    }

    /// A row of blocks that holds every word, if no node lies on two cycles.
    pub fn covering_row(&self) -> Option<Vec<Block>> {
        let components = Components::new(self.edges.len(), self.arcs());
        let mut entries = vec![Vec::new(); components.members.len()];
        entries[components.of_node[Self::START.index()]].push(Self::START);
        let mut row = Vec::new();
        for (own, members) in components.members.iter().enumerate().rev() {
            let Some(&entry) = entries[own].first() else { continue };
            let inside = |edge: &&(Letter, Node)| components.of_node[edge.1.index()] == own;
            let (mut cycle, mut node, mut exits) = (Vec::new(), entry, Vec::new());
            // How far into the cycle a word can join it, and how far it can go before it leaves.
            let (mut joins, mut leaves) = (members.len(), 0);
            for place in 0..members.len() {
                let (within, out): (Vec<(Letter, Node)>, Vec<_>) =
                    self.edges[node].iter().partition(inside);
                if place > 0 && entries[own].contains(&node) {
                    joins = joins.min(place);
                }
                if self.accepting[node] || !out.is_empty() {
                    leaves = place;
                }
                exits.extend(out);
                if let Some((letter, to)) = within.into_iter().at_most_one().ok()? {
                    cycle.push(letter);
                    node = to;
                }
            }
            if !cycle.is_empty() {
                cycle[joins..].iter().for_each(|&letter| add_optional(&mut row, letter));
                add_star(&mut row, cycle.clone());
                cycle[..leaves].iter().for_each(|&letter| add_optional(&mut row, letter));
            }
            exits.iter().map(|exit| exit.0).unique().for_each(|l| add_optional(&mut row, l));
            exits.iter().for_each(|exit| entries[components.of_node[exit.1.index()]].push(exit.1));
        }
        Some(row)
    }
}

fn add_optional(row: &mut Vec<Block>, letter: Letter) {
    match row.last_mut() {
        Some(last) if last.body == [Piece::One(letter)] => {
            last.count.max.iter_mut().for_each(|max| *max += 1)
        }
        _ => row.push(Block::new(vec![letter], Interval::between(0, 1))),
    }
}

fn add_star(row: &mut Vec<Block>, word: Vec<Letter>) {
    row.pop_if(|last| last.plain().as_ref() == Some(&word));
    row.push(Block::new(word, Interval::naturals()));
}
