//! One head of a pushdown automaton as a finite automaton: its stack is summarised, and the other
//! heads may read anything.

use std::sync::Arc;

use itertools::Itertools;

use super::sequence::Sequence;
use super::subsets::View;
use crate::model::automaton::Head;
use crate::model::{Letter, Symbol};
use crate::reduce::program::{Move, Place, Program, Reads};

pub struct HeadView {
    pub program: Arc<Program>,
    pub alphabet: Arc<[Letter]>,
    pub head: Head,
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    Reading,
    PastEnd,
    Finished,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Point {
    place: Place,
    progress: Progress,
    stack: Sequence<Symbol>,
}

impl Point {
    fn at(&self, place: Place) -> Self {
        Self { place, ..self.clone() }
    }
}

impl HeadView {
    fn reads(&self, point: &Point) -> impl Iterator<Item = &Reads> {
        self.program.places[point.place].reads.iter().map(|&group| &self.program.reads[group])
    }

    fn own_reads(&self, point: &Point) -> Option<&Reads> {
        let own = self.reads(point).find(|reads| reads.head == self.head);
        own.filter(|_| point.progress == Progress::Reading)
    }

    fn after(&self, plain: Move, mut point: Point) -> Option<Point> {
        match plain {
            Move::Push(symbol) => {
                point.stack.push(symbol);
                point.stack.summarise_stack(self.depth);
            }
            Move::Empty if !point.stack.is_empty() => return None,
            Move::Finish(head) if head == self.head => {
                if self.program.must_read_end[head.index()] && point.progress == Progress::Reading {
                    return None;
                }
                point.progress = Progress::Finished;
            }
            Move::Go | Move::Empty | Move::Finish(_) => {}
            Move::Count(_) => unreachable!("only `Program::with_counter` makes these"),
        }
        Some(point)
    }

    fn silent_moves(&self, point: &Point) -> Vec<Point> {
        let moves = &self.program.places[point.place];
        let plain = moves.plain.iter().filter_map(|&(plain, to)| self.after(plain, point.at(to)));
        let mut found = plain.collect_vec();
        for &top in point.stack.front() {
            for &place in moves.pops.get(&top).into_iter().flatten() {
                let rests = point.stack.clone().without_front(top).into_iter();
                found.extend(rests.map(|stack| Point { place, progress: point.progress, stack }));
            }
        }
        for reads in self.reads(point).filter(|reads| reads.head != self.head) {
            let targets = self.alphabet.iter().flat_map(|&letter| reads.on(letter));
            found.extend(targets.chain(reads.end.iter().copied()).unique().map(|to| point.at(to)));
        }
        let ends = self.own_reads(point).into_iter().flat_map(|reads| &reads.end);
        found.extend(ends.map(|&to| Point { progress: Progress::PastEnd, ..point.at(to) }));
        found
    }
}

impl View for HeadView {
    type Point = Point;

    fn initial(&self) -> Vec<Point> {
        vec![Point {
            place: self.program.start,
            progress: Progress::Reading,
            stack: Sequence::new(),
        }]
    }

    fn moves(&self, point: &Point, letter: Option<Letter>) -> Vec<Point> {
        let Some(letter) = letter else { return self.silent_moves(point) };
        let targets = self.own_reads(point).into_iter().flat_map(|reads| reads.on(letter));
        targets.map(|to| point.at(to)).collect()
    }

    fn matters(&self, point: &Point) -> bool {
        self.accepts(point) || self.own_reads(point).is_some()
    }

    fn accepts(&self, point: &Point) -> bool {
        point.place == self.program.accept
    }

    fn is_exact(&self, point: &Point) -> bool {
        point.stack.is_exact()
    }

    fn size(&self, point: &Point) -> usize {
        2 + point.stack.len()
    }
}
