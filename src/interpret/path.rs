//! One accepting path of a pushdown system, breadth first.
//!
//! As in membership, what happens above a pushed symbol is explored once. Here each fact also
//! remembers what it came from.

use std::hash::Hash;

use crate::base::{Budget, Interner, Limit, Map, Result, TiVec, index_type};
use crate::model::{StackOp, Symbol};

index_type!(FactId);

pub struct Move<Point> {
    /// Goes into the path.
    pub label: Option<usize>,
    pub operation: Option<StackOp>,
    pub to: Point,
}

/// The symbol on top, and the point that its push led to.
type Frame<Point> = Option<(Symbol, Point)>;

/// A move from a fact.
type Exit = (FactId, Option<usize>);

struct Calls<Point> {
    pushes: Vec<Exit>,
    pops: Vec<(Exit, Point)>,
}

struct Search<Point> {
    facts: Interner<FactId, (Frame<Point>, Point)>,
    /// The moves that lead to a fact from the start of its frame: one, or a push and its pop.
    reasons: TiVec<FactId, [Option<Exit>; 2]>,
    calls: Map<Frame<Point>, Calls<Point>>,
}

/// The labels on a path from `start` to a point that `accepts`.
pub fn find<Point: Clone + Eq + Hash>(
    start: Point,
    moves: impl Fn(&Point, Option<Symbol>) -> Vec<Move<Point>>,
    accepts: impl Fn(&Point) -> bool,
    budget: &Budget,
) -> Result<Option<Vec<usize>>> {
    let (facts, reasons, calls) = Default::default();
    let mut search = Search { facts, reasons, calls };
    search.add(None, start, [None, None]);
    let (mut next, mut meter) = (0, budget.meter(Limit::Replay));
    while next < search.facts.len() {
        let fact = FactId::from(next);
        let (frame, point) = search.facts[fact].clone();
        if accepts(&point) {
            return search.path_to(fact, budget).map(Some);
        }
        for step in moves(&point, frame.as_ref().map(|frame| frame.0)) {
            meter.spend(1 + search.take(fact, &frame, step))?;
        }
        next += 1;
    }
    Ok(None)
}

impl<Point: Clone + Eq + Hash> Search<Point> {
    fn add(&mut self, frame: Frame<Point>, point: Point, reason: [Option<Exit>; 2]) {
        if self.facts.insert((frame, point)).1 {
            self.reasons.push(reason);
        }
    }

    fn calls(&mut self, frame: &Frame<Point>) -> &mut Calls<Point> {
        self.calls.entry(frame.clone()).or_insert(Calls { pushes: Vec::new(), pops: Vec::new() })
    }

    /// Returns how many pairs of a push and a pop it has made.
    fn take(&mut self, fact: FactId, frame: &Frame<Point>, step: Move<Point>) -> usize {
        let (exit, top) = ((fact, step.label), frame.as_ref().map(|frame| frame.0));
        let mut pairs = Vec::new();
        match step.operation {
            Some(StackOp::Pop(symbol) | StackOp::Top(symbol)) if top != Some(symbol) => {}
            Some(StackOp::Empty) if top.is_some() => {}
            Some(StackOp::Push(symbol)) => {
                let above = Some((symbol, step.to.clone()));
                let calls = self.calls(&above);
                calls.pushes.push(exit);
                pairs.extend(calls.pops.iter().map(|pop| (exit, pop.clone())));
                self.add(above, step.to, [None, None]);
            }
            Some(StackOp::Pop(_)) => {
                let calls = self.calls(frame);
                pairs.extend(calls.pushes.iter().map(|&push| (push, (exit, step.to.clone()))));
                calls.pops.push((exit, step.to));
            }
            _ => self.add(frame.clone(), step.to, [Some(exit), None]),
        }
        let count = pairs.len();
        for (push, (pop, to)) in pairs {
            self.add(self.facts[push.0].0.clone(), to, [Some(push), Some(pop)]);
        }
        count
    }

    fn path_to(&self, last: FactId, budget: &Budget) -> Result<Vec<usize>> {
        let first_push =
            |exit: &Exit| self.calls.get(&self.facts[exit.0].0)?.pushes.first().copied();
        let mut pending: Vec<Exit> =
            std::iter::successors(Some((last, None)), first_push).collect();
        pending.reverse();
        let (mut labels, mut meter) = (Vec::new(), budget.meter(Limit::Replay));
        while let Some((fact, label)) = pending.pop() {
            meter.spend(1)?;
            labels.extend(label);
            pending.extend(self.reasons[fact].iter().flatten());
        }
        labels.reverse();
        Ok(labels)
    }
}
