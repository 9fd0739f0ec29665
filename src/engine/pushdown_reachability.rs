//! Reachability with one stack kept whole, by procedure summaries (Reps, Horwitz and Sagiv, 1995).
//!
//! A configuration shows only a window of the stack: as many symbols as a step or a goal can look
//! at. A symbol that sinks out of the window opens a frame, whose runs serve all that open it
//! alike. The other storage is summarised ever more finely. If it is finite, this decides the case.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::base::{Budget, Interner, Limit, Map, Result, Set, TiVec, index_type};
use crate::engine::interface::{Finding, Job};
use crate::model::machine::{Action, Atom, Condition, StackId};
use crate::model::{Letter, StackOp, State, Symbol};
use crate::solving::fold::fold;
use crate::system::finite::machine::{Configuration, Precision};
use crate::system::machine::{Step, System};

const DEEPEST: usize = 1 << 10;
/// A shortest word can be exponentially long. Such a one is left to the formula.
const MOST_STEPS: usize = 4_000_000;

index_type!(Point);
index_type!(Node);

/// A frame is known by the point at which it opens. Below the outermost there is no stack.
type Frame = Option<Point>;

pub fn search(system: &System, job: &Job) -> Result<Finding> {
    let pushed = system.steps.iter().flat_map(|step| &step.actions).filter_map(|it| match it {
        Action::Stack(id, StackOp::Push(_)) => Some(*id),
        _ => None,
    });
    let stacks = pushed.unique().collect_vec();
    let depths = std::iter::successors(Some(1), |&depth| (depth < DEEPEST).then_some(2 * depth));
    for (depth, &stack) in depths.cartesian_product(&stacks) {
        let mut search = Summaries::new(system, stack, depth);
        let Some(hit) = search.first_hit(job.budget)? else {
            let rest = if search.is_exact { "" } else { " with summarised storage" };
            return Ok(Finding::Proof(format!("pushdown reachability{rest}")));
        };
        let Some(letters) = search.word_to(hit) else { break };
        let words = vec![fold(&letters)];
        if search.is_exact || job.holds(&words)? {
            return Ok(Finding::Witness { words });
        }
    }
    Ok(Finding::Nothing)
}

/// How a node was first reached within its frame.
#[derive(Clone, Copy)]
enum Origin {
    Opening,
    Step(Node, Option<Letter>),
    /// From the first, through a frame that the second leaves.
    Return(Node, Node),
}

struct Summaries<'a> {
    system: &'a System,
    stack: StackId,
    window: usize,
    precision: Precision,
    /// By the state that the first edge leaves.
    steps: Map<Option<(usize, State)>, Vec<&'a Step>>,
    points: Interner<Point, Configuration>,
    nodes: Interner<Node, (Frame, Point)>,
    origins: TiVec<Node, Origin>,
    /// Who has opened a frame, and over which symbol.
    callers: Map<Point, Vec<(Node, Symbol)>>,
    exits: Map<Point, Vec<Node>>,
    known_calls: Set<(Frame, Point, Symbol)>,
    pending: VecDeque<Node>,
    size: usize,
    is_exact: bool,
}

impl<'a> Summaries<'a> {
    fn new(system: &'a System, stack: StackId, depth: usize) -> Self {
        let source = |step: &&Step| step.edges.first().map(|it| (it.process.index(), it.from));
        let (points, nodes, origins, callers, exits, known_calls, pending) = Default::default();
        Self {
            window: window(system, stack),
            precision: Precision { depth, whole_stack: Some(stack) },
            steps: system.steps.iter().into_group_map_by(source).into_iter().collect(),
            size: 0,
            is_exact: true,
            system,
            stack,
            points,
            nodes,
            origins,
            callers,
            exits,
            known_calls,
            pending,
        }
    }

    fn point(&mut self, configuration: Configuration) -> Point {
        let (point, is_new) = self.points.insert(configuration);
        if is_new {
            self.size += self.points[point].size();
            self.is_exact &= self.points[point].is_exact();
        }
        point
    }

    fn add(&mut self, frame: Frame, configuration: Configuration, origin: Origin) {
        let point = self.point(configuration);
        if let (node, true) = self.nodes.insert((frame, point)) {
            self.size += 2;
            self.origins.push(origin);
            self.pending.push_back(node);
        }
    }

    fn first_hit(&mut self, budget: &Budget) -> Result<Option<Node>> {
        for initial in Configuration::initial(self.system, self.precision) {
            self.add(None, initial, Origin::Opening);
        }
        while let Some(node) = self.pending.pop_front() {
            budget.check(Limit::Product, self.size)?;
            budget.report_frontier(self.pending.len());
            let (frame, point) = self.nodes[node];
            let now = self.points[point].clone();
            let height = now.stacks[self.stack].len();
            match frame {
                _ if height > self.window => self.open(node, now),
                Some(frame) if height < self.window => self.leave(node, frame),
                _ if self.system.goals.iter().any(|goal| now.meets(goal) != Some(false)) => {
                    return Ok(Some(node));
                }
                _ => self.expand(node, &now),
            }
        }
        Ok(None)
    }

    fn expand(&mut self, node: Node, now: &Configuration) {
        let sources = now.states.iter().copied().enumerate().map(Some).chain([None]);
        let steps = sources.filter_map(|source| self.steps.get(&source)).flatten();
        for step in steps.copied().collect_vec() {
            for next in now.step(self.system, step, self.precision).results {
                self.add(self.nodes[node].0, next, Origin::Step(node, step.letter));
            }
        }
    }

    fn open(&mut self, caller: Node, mut now: Configuration) {
        let Some(hidden) = now.stacks[self.stack].take_last() else { return };
        let frame = self.point(now.clone());
        if self.known_calls.insert((self.nodes[caller].0, frame, hidden)) {
            self.callers.entry(frame).or_default().push((caller, hidden));
            self.add(Some(frame), now, Origin::Opening);
            for exit in self.exits.get(&frame).cloned().unwrap_or_default() {
                self.resume(caller, hidden, exit);
            }
        }
    }

    fn leave(&mut self, exit: Node, frame: Point) {
        self.exits.entry(frame).or_default().push(exit);
        for (caller, hidden) in self.callers[&frame].clone() {
            self.resume(caller, hidden, exit);
        }
    }

    fn resume(&mut self, caller: Node, hidden: Symbol, exit: Node) {
        let mut next = self.points[self.nodes[exit].1].clone();
        next.stacks[self.stack].send(hidden);
        self.add(self.nodes[caller].0, next, Origin::Return(caller, exit));
    }

    /// `None` if the run is too long.
    fn word_to(&self, node: Node) -> Option<Vec<Letter>> {
        let first_caller = |&node: &Node| Some(self.callers[&self.nodes[node].0?][0].0);
        // The run is read from its end, so what comes last lies on top.
        let mut pending = std::iter::successors(Some(node), first_caller).collect_vec();
        pending.reverse();
        let mut letters = Vec::new();
        for _ in 0..MOST_STEPS {
            match pending.pop().map(|node| self.origins[node]) {
                None => return Some(letters.into_iter().rev().collect()),
                Some(Origin::Opening) => {}
                Some(Origin::Step(before, letter)) => {
                    letters.extend(letter);
                    pending.push(before);
                }
                Some(Origin::Return(caller, exit)) => pending.extend([caller, exit]),
            }
        }
        None
    }
}

/// How many symbols from the top can decide a step or a goal.
fn window(system: &System, stack: StackId) -> usize {
    let seen_by = |condition: &Condition| {
        let depths = condition.atoms().into_iter().map(|atom| match *atom {
            Atom::Stack(id, depth, _) if id == stack => depth + 1,
            _ => 0,
        });
        depths.max().unwrap_or(0)
    };
    let seen_in = |step: &Step| {
        let (mut popped, mut pushed, mut seen) = (0, 0, seen_by(&step.test));
        for action in &step.actions {
            match *action {
                Action::Stack(id, StackOp::Push(_)) if id == stack => pushed += 1,
                Action::Stack(id, op) if id == stack => {
                    seen = seen.max(popped + usize::from(pushed == 0));
                    match (op, pushed) {
                        (StackOp::Pop(_), 0) => popped += 1,
                        (StackOp::Pop(_), _) => pushed -= 1,
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        seen
    };
    system.steps.iter().map(seen_in).chain(system.goals.iter().map(seen_by)).fold(1, usize::max)
}
