//! Tells whether the heads can still get through their tapes, if the stack allows everything.
//!
//! A head that may pass blocks can be far ahead of another, at quadratically many nodes from which
//! no run accepts. Few of those need a visit: whatever a head can read from a border between
//! optional blocks, it can also read from the earlier ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tape::{DONE, Tape, moved, progress};
use crate::base::budget::Meter;
use crate::base::{Budget, Limit, Map, Set};
use crate::model::automaton::Head;
use crate::reduce::program::{Move, Place, Program};
use crate::reduce::summaries::Slots;

type Node = (Place, Slots);

/// A product that asks no more than this for each position of its tapes is small enough as it is.
const PATIENCE: usize = 4;
/// The search is given up once it has made this many nodes for each position.
const CREDIT: usize = 200;

/// Some nodes, and with them those at which a head is only further along a row of optional stretches.
#[derive(Default)]
struct Shadow {
    nodes: Set<Node>,
    /// The head's first border. Its slot in the node holds the next stretch that must occur.
    borders: Map<(Head, Node), u32>,
}

/// A head between two rounds.
struct Border {
    key: (Head, Node),
    stretch: u32,
    upcoming: u32,
}

impl Shadow {
    fn insert(&mut self, node: Node, borders: Vec<Border>) {
        for Border { key, upcoming, .. } in borders {
            let first = self.borders.entry(key).or_insert(upcoming);
            *first = upcoming.min(*first);
        }
        self.nodes.insert(node);
    }

    /// A head that may repeat its stretch is no better off than before it, if the stretch is optional.
    /// If it is not, all borders under the key lie behind it.
    fn covers(&self, node: &Node, borders: &[Border]) -> bool {
        let is_late = |it: &Border| self.borders.get(&it.key).is_some_and(|&at| at <= it.stretch);
        self.nodes.contains(node) || borders.iter().any(is_late)
    }
}

pub struct Outlook<'a> {
    program: &'a Program,
    meter: Meter<'a>,
    /// How many more questions get no for an answer, without a search.
    pub patience: usize,
    credit: usize,
    is_prepared: bool,
    hopeful: Set<Node>,
    hopeless: Shadow,
}

impl<'a> Outlook<'a> {
    pub fn new(program: &'a Program, tapes: &[Tape], budget: &'a Budget) -> Self {
        let positions: usize = tapes.iter().map(|tape| tape.positions.len()).sum();
        Self {
            program,
            meter: budget.meter(Limit::Product),
            patience: if program.heads() > 1 { positions * PATIENCE } else { usize::MAX },
            credit: positions * CREDIT,
            is_prepared: false,
            hopeful: Set::default(),
            hopeless: Shadow::default(),
        }
    }

    pub fn is_hopeless(&mut self, tapes: &[Tape], place: Place, slots: &Slots) -> bool {
        if self.patience > 0 {
            self.patience -= 1;
            return false;
        }
        let found = self.prepare(tapes).and_then(|()| self.judge(tapes, (place, slots.clone())));
        if found.is_none() {
            self.patience = usize::MAX;
            (self.hopeful, self.hopeless) = Default::default();
        }
        found == Some(false)
    }

    /// Judges the late nodes first, since their answers cut the searches from earlier ones short.
    fn prepare(&mut self, tapes: &[Tape]) -> Option<()> {
        if !std::mem::replace(&mut self.is_prepared, true) {
            let start = (self.program.start, Slots::from_elem(0, self.program.heads()));
            for node in self.sweep(tapes, start, |_, _| false)?.0.into_iter().rev() {
                self.judge(tapes, node)?;
            }
        }
        Some(())
    }

    /// Whether a run from the node accepts.
    fn judge(&mut self, tapes: &[Tape], node: Node) -> Option<bool> {
        let is_hopeful =
            |it: &Self, node: &Node| node.0 == it.program.accept || it.hopeful.contains(node);
        let (met, has_arrived) = self.sweep(tapes, node.clone(), is_hopeful)?;
        if has_arrived {
            self.hopeful.insert(node);
        } else {
            for node in met {
                let borders = self.borders(tapes, &node);
                self.hopeless.insert(node, borders);
            }
        }
        Some(has_arrived)
    }

    /// The nodes from `start` on, by their progress, and whether they end at a goal. One in the
    /// shadow of an earlier one is met, but not followed.
    fn sweep(
        &mut self,
        tapes: &[Tape],
        start: Node,
        is_goal: fn(&Self, &Node) -> bool,
    ) -> Option<(Vec<Node>, bool)> {
        let (mut met, mut seen) = (Vec::new(), Shadow::default());
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((_, node))) = queue.pop() {
            if is_goal(self, &node) {
                return Some((met, true));
            }
            let borders = self.borders(tapes, &node);
            if seen.nodes.contains(&node) || self.hopeless.covers(&node, &borders) {
                continue;
            }
            if !seen.covers(&node, &borders) {
                let next = self.successors(tapes, &node);
                let cost = (1 + next.len()) * node.1.len().div_ceil(2);
                self.credit = self.credit.checked_sub(cost)?;
                self.meter.spend(cost).ok()?;
                let ranked = |it: Node| Reverse((progress(self.program, tapes, &it.1), it));
                queue.extend(next.into_iter().map(ranked));
            }
            seen.insert(node.clone(), borders);
            met.push(node);
        }
        Some((met, false))
    }

    fn successors(&self, tapes: &[Tape], (place, slots): &Node) -> Vec<Node> {
        let tape = |head: Head| &tapes[self.program.tape_of[head.index()]];
        let finished = |head: Head| {
            let may_end = tape(head).positions.get(slots[head.index()] as usize).is_none_or(|at| {
                tape(head).upcoming(at).is_some_and(|from| tape(head).may_end(from))
            });
            may_end.then(|| moved(slots, head, DONE))
        };
        let moves = &self.program.places[*place];
        let mut found = Vec::new();
        for &(plain, to) in &moves.plain {
            match plain {
                Move::Finish(head) => found.extend(finished(head).map(|slots| (to, slots))),
                _ => found.push((to, slots.clone())),
            }
        }
        found.extend(moves.pops.values().flatten().map(|&to| (to, slots.clone())));
        for reads in moves.reads.iter().map(|&group| &self.program.reads[group]) {
            let head = reads.head;
            found.extend(reads.end.iter().filter_map(|&to| Some((to, finished(head)?))));
            for (letter, slot) in tape(head).best_steps(slots[head.index()]) {
                found.extend(reads.on(letter).map(|to| (to, moved(slots, head, slot))));
            }
        }
        found
    }

    fn borders(&self, tapes: &[Tape], (place, slots): &Node) -> Vec<Border> {
        let border = |(head, (&slot, &tape)): (usize, (&u32, &usize))| {
            let (head, tape) = (Head::from(head), &tapes[tape]);
            let position = tape.positions.get(slot as usize)?;
            let upcoming = tape.upcoming(position)?;
            let key = (head, (*place, moved(slots, head, tape.next_required(upcoming))));
            Some(Border { key, stretch: position.stretch, upcoming })
        };
        slots.iter().zip(&self.program.tape_of).enumerate().filter_map(border).collect()
    }
}
