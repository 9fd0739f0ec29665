//! Membership for multi-head pushdown automata.
//!
//! The search never builds a stack. What happens above a pushed symbol depends only on that
//! symbol and on where the push led, so each such *frame* is explored once and its exits are
//! shared by all that push it. That ends on ε-loops that push. The order is depth first, so an
//! accepted word seldom costs more than its run.

use std::collections::hash_map::Entry;

use smallvec::{SmallVec, smallvec};

use crate::base::budget::Meter;
use crate::base::{Budget, Error, Interner, Limit, Map, Result, Set, TiVec, index_type};
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, Letter, StackOp, Symbol};

index_type!(PointId);
index_type!(FrameId);

/// The position of each head, then the place in the program.
type Point = SmallVec<[u32; 4]>;

pub fn accepts(automaton: &Automaton, tapes: &[Vec<Letter>], budget: &Budget) -> Result<bool> {
    let run = |only| Run::new(Program::new(automaton, tapes, only));
    let mut whole = run(None);
    if automaton.heads == 1 {
        return whole.accepts(&mut budget.meter(Limit::Replay));
    }
    let brief = budget.capped(Limit::Replay, budget.limits.get(Limit::Replay) / 16);
    match whole.accepts(&mut brief.meter(Limit::Replay)) {
        Err(Error::Size { .. }) => {}
        verdict => return verdict,
    }
    // Rejecting may take every interleaving of the heads, unless one of them fails by itself.
    let mut meter = budget.meter(Limit::Replay);
    for head in automaton.head_ids() {
        let alone = meter.spend(automaton.transitions.len());
        match alone.and_then(|()| run(Some(head)).accepts(&mut meter)) {
            Ok(false) => return Ok(false),
            Ok(true) => {}
            Err(_) => break,
        }
    }
    whole.accepts(&mut budget.meter(Limit::Replay))
}

/// Some reads, then at most one stack operation.
struct Instruction<'a> {
    reads: Vec<(usize, &'a Test)>,
    stack: Option<StackOp>,
    to: u32,
}

impl Instruction<'_> {
    fn suits(&self, top: Option<Symbol>) -> bool {
        match self.stack {
            Some(StackOp::Pop(symbol) | StackOp::Top(symbol)) => top == Some(symbol),
            Some(StackOp::Empty) => top.is_none(),
            Some(StackOp::Push(_)) | None => true,
        }
    }
}

/// The automaton on its tapes, with each transition cut into moves.
struct Program<'a> {
    moves: Vec<Vec<Instruction<'a>>>,
    start: u32,
    accepting: Set<u32>,
    tapes: Vec<&'a [Letter]>,
    /// Where each head must stand in the end: behind the word, or behind `$`.
    ends: Vec<u32>,
}

impl<'a> Program<'a> {
    /// With `only`, the stack and all other heads are left out.
    fn new(automaton: &'a Automaton, tapes: &'a [Vec<Letter>], only: Option<Head>) -> Self {
        let mut moves: Vec<Vec<Instruction>> = automaton.states.ids().map(|_| Vec::new()).collect();
        for transition in &automaton.transitions {
            let mut from = transition.from.index();
            let mut last = Instruction { reads: Vec::new(), stack: None, to: transition.to.0 };
            for action in &transition.actions {
                match (action, only) {
                    (Action::Read(head, test), None) => last.reads.push((head.index(), test)),
                    (Action::Read(head, test), Some(kept)) if *head == kept => {
                        last.reads.push((0, test));
                    }
                    (Action::Stack(op), None) => {
                        if let Some(earlier) = last.stack.replace(*op) {
                            let (reads, to) = (std::mem::take(&mut last.reads), moves.len());
                            moves[from].push(Instruction {
                                reads,
                                stack: Some(earlier),
                                to: to as u32,
                            });
                            moves.push(Vec::new());
                            from = to;
                        }
                    }
                    _ => {}
                }
            }
            moves[from].push(last);
        }
        let obliged = automaton.must_read_end();
        let heads = automaton.head_ids().filter(|head| only.is_none_or(|kept| kept == *head));
        let (tapes, ends) = heads
            .map(|head| {
                let tape = &tapes[automaton.tape_of(head)][..];
                (tape, tape.len() as u32 + u32::from(obliged[head.index()]))
            })
            .unzip();
        let accepting = automaton.accepting.iter().map(|state| state.0).collect();
        Self { moves, start: automaton.start.0, accepting, tapes, ends }
    }

    fn read(&self, from: &Point, step: &Instruction) -> Option<Point> {
        let mut point = Point::from_slice(from);
        for &(head, test) in &step.reads {
            let (tape, position) = (self.tapes[head], point[head] as usize);
            match tape.get(position) {
                Some(&letter) if test.admits(letter) => {}
                None if position == tape.len() && *test == Test::End => {}
                _ => return None,
            }
            point[head] += 1;
        }
        point[self.tapes.len()] = step.to;
        Some(point)
    }
}

type Steps = SmallVec<[(Option<StackOp>, PointId); 2]>;

/// A search that can go on after it has run out of steps.
struct Run<'a> {
    program: Program<'a>,
    points: Interner<PointId, Point>,
    /// The moves from a point under a top symbol. Many frames ask for the same.
    enabled: Map<(PointId, Option<Symbol>), Steps>,
    search: Search,
}

impl<'a> Run<'a> {
    fn new(program: Program<'a>) -> Self {
        let mut points = Interner::default();
        let mut start: Point = smallvec![0; program.tapes.len()];
        start.push(program.start);
        let search = Search::new(points.intern(start));
        Self { program, points, enabled: Map::default(), search }
    }

    fn accepts(&mut self, meter: &mut Meter) -> Result<bool> {
        let Self { program, points, enabled, search } = self;
        let heads = program.tapes.len();
        while let Some((frame, id)) = search.pending.pop() {
            let (top, mut work) = (search.keys[frame].0, 0);
            let steps = match enabled.entry((id, top)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(unknown) => {
                    let point = Point::from_slice(&points[id]);
                    if point[..heads] == program.ends && program.accepting.contains(&point[heads]) {
                        return Ok(true);
                    }
                    let moves = &program.moves[point[heads] as usize];
                    let steps =
                        moves.iter().rev().filter(|step| step.suits(top)).filter_map(|step| {
                            Some((step.stack, points.intern(program.read(&point, step)?)))
                        });
                    let steps = unknown.insert(steps.collect());
                    work += moves.len() / 32 + steps.len() * (heads / 4);
                    steps
                }
            };
            for &(operation, next) in steps.iter() {
                let shared = match operation {
                    Some(StackOp::Push(symbol)) => search.push(frame, symbol, next),
                    Some(StackOp::Pop(_)) => search.pop(frame, next),
                    _ => search.visit([(frame, next)]),
                };
                work += 1 + shared / 2;
            }
            meter.spend(work)?;
        }
        Ok(false)
    }
}

#[derive(Clone, Default)]
struct Frame {
    below: SmallVec<[FrameId; 4]>,
    exits: SmallVec<[PointId; 4]>,
}

/// Its methods return how many pairs they looked at.
struct Search {
    /// The symbol on top, and the point that its push led to.
    keys: Interner<FrameId, (Option<Symbol>, PointId)>,
    frames: TiVec<FrameId, Frame>,
    links: Set<(FrameId, FrameId)>,
    seen: Set<(FrameId, PointId)>,
    pending: Vec<(FrameId, PointId)>,
}

impl Search {
    fn new(start: PointId) -> Self {
        let mut search = Self {
            keys: Interner::default(),
            frames: TiVec::new(),
            links: Set::default(),
            seen: Set::default(),
            pending: Vec::new(),
        };
        search.open(None, start);
        search
    }

    fn open(&mut self, top: Option<Symbol>, entry: PointId) -> FrameId {
        let (frame, is_new) = self.keys.insert((top, entry));
        if is_new {
            self.frames.push(Frame::default());
            self.visit([(frame, entry)]);
        }
        frame
    }

    fn visit(&mut self, pairs: impl IntoIterator<Item = (FrameId, PointId)>) -> usize {
        let mut count = 0;
        for pair in pairs {
            count += 1;
            if self.seen.insert(pair) {
                self.pending.push(pair);
            }
        }
        count
    }

    fn push(&mut self, below: FrameId, symbol: Symbol, entry: PointId) -> usize {
        let frame = self.open(Some(symbol), entry);
        if !self.links.insert((frame, below)) {
            return 0;
        }
        self.frames[frame].below.push(below);
        2 + self.visit(self.frames[frame].exits.clone().into_iter().map(|exit| (below, exit)))
    }

    fn pop(&mut self, frame: FrameId, exit: PointId) -> usize {
        // Each pair is visited once, so an exit is listed at most once for each move that leads to
        // it.
        self.frames[frame].exits.push(exit);
        let below = SmallVec::<[FrameId; 4]>::from_slice(&self.frames[frame].below);
        self.visit(below.iter().map(|&below| (below, exit)))
    }
}
