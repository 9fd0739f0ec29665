//! Directed reachability (Blondin, Haase and Offtermatt, 2021): best-first search for a goal, by
//! the distance that the state equation estimates.
//!
//! Here a marking is estimated only when it is next, and two orders alternate: greedy, and weighted
//! A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::base::{Budget, Result, TiVec};
use crate::engine::interface::{Finding, Job};
use crate::engine::nets::distance::{Distance, Estimate, MOST_PLACES};
use crate::engine::nets::marking::{Node, Tree, Triggers};
use crate::engine::structural_reduction::mapped_back;
use crate::solving::fold::fold;
use crate::system::net::{Net, Pairs, Reduced};

/// A goal that is further away is left to the formula.
const FURTHEST: u64 = 200_000;

pub fn search(view: &Reduced, job: &Job) -> Result<Finding> {
    let Some(mut search) = BestFirst::new(&view.net, view.viable.as_ref()) else {
        return Ok(Finding::Unfit);
    };
    mapped_back(view, search.run(job.budget)?, job.budget)
}

struct Progress {
    depth: u64,
    expanded: bool,
}

/// A rank, the estimate behind it, and the node.
type Queue = BinaryHeap<Reverse<(u64, u64, Node)>>;

struct BestFirst<'a> {
    net: &'a Net<i64>,
    /// Pairs that can occur on a way into the goal.
    viable: Option<&'a Pairs>,
    triggers: Triggers,
    distances: Vec<Distance>,
    tree: Tree,
    progress: TiVec<Node, Progress>,
    queues: [Queue; 2],
    turn: usize,
    complete: bool,
}

impl<'a> BestFirst<'a> {
    /// `None` if the net is too large.
    fn new(net: &'a Net<i64>, viable: Option<&'a Pairs>) -> Option<Self> {
        let table = (net.places.pow(2) + 16 * net.rules.len()).saturating_mul(net.goals.len());
        if table > MOST_PLACES.pow(2) {
            return None;
        }
        let mut search = Self {
            viable,
            triggers: Triggers::new(net),
            distances: net
                .goals
                .iter()
                .map(|goal| Distance::new(net, goal))
                .collect::<Option<_>>()?,
            tree: Tree::default(),
            progress: TiVec::new(),
            queues: Default::default(),
            turn: 0,
            complete: true,
            net,
        };
        let root = search.tree.insert(search.net.initial.clone(), None)?;
        search.enqueue(root, 0, 0);
        Some(search)
    }

    fn enqueue(&mut self, node: Node, depth: u64, estimate: u64) {
        self.progress.push(Progress { depth, expanded: false });
        (0..2).for_each(|queue| self.rank(queue, node, estimate));
    }

    fn rank(&mut self, queue: usize, node: Node, estimate: u64) {
        let depth = self.progress[node].depth;
        let rank = if queue == 0 { estimate } else { depth + 2 * estimate };
        self.queues[queue].push(Reverse((rank, estimate, node)));
    }

    /// The nearest goal and the distance to it, unless every goal is out of reach.
    fn estimate(
        &mut self,
        node: Node,
        guess: u64,
        budget: &Budget,
    ) -> Result<Option<(u64, usize)>> {
        let mut best = None;
        for (index, (goal, distance)) in self.net.goals.iter().zip(&mut self.distances).enumerate()
        {
            let steps = match distance.between(&self.tree.markings[node], &goal.tokens, budget)? {
                Estimate::Steps(steps) => ((steps * 0.9999).ceil() as u64).min(FURTHEST),
                Estimate::Unknown => guess,
                Estimate::Impossible(_) => continue,
            };
            best = best.into_iter().chain([(steps, index)]).min();
        }
        Ok(best)
    }

    fn expand(&mut self, node: Node, steps: u64, goal: usize) {
        let marking = self.tree.markings[node].clone();
        let enabled = self.triggers.enabled(self.net, &marking).into_iter();
        let plan = self.distances[goal].plan();
        let guesses =
            enabled.map(|rule| (rule, steps.saturating_sub(plan(rule).into()))).collect_vec();
        drop(plan);
        for (rule, guess) in guesses {
            let Some(next) = self.net.rules[rule].fire(&marking) else {
                self.complete = false;
                continue;
            };
            if self.viable.is_none_or(|pairs| pairs.allow(&next))
                && let Some(child) = self.tree.insert(next, Some((node, rule)))
            {
                self.enqueue(child, self.progress[node].depth + 1, guess);
            }
        }
    }

    fn witness(&self, node: Node) -> Finding {
        let rules = self.tree.steps_to(node).map(|(_, rule)| &self.net.rules[rule]);
        let mut labels = rules.filter_map(|rule| rule.label).collect_vec();
        labels.reverse();
        Finding::word(fold(&labels))
    }

    fn run(&mut self, budget: &Budget) -> Result<Finding> {
        // Each queue holds every open node, so one that runs empty ends the search.
        while let Some(&Reverse((_, guess, node))) = self.queues[self.turn].peek() {
            if self.progress[node].expanded {
                self.queues[self.turn].pop();
                continue;
            }
            budget.check_time()?;
            if self.net.goals.iter().any(|goal| goal.is_met_by(&self.tree.markings[node])) {
                return Ok(self.witness(node));
            }
            if self.tree.is_full(budget) || guess >= FURTHEST {
                return Ok(Finding::Nothing);
            }
            let estimate = self.estimate(node, guess, budget)?;
            self.queues[self.turn].pop();
            match estimate {
                Some((steps, _)) if steps > guess => self.rank(self.turn, node, steps),
                _ => {
                    self.progress[node].expanded = true;
                    estimate.into_iter().for_each(|(steps, goal)| self.expand(node, steps, goal));
                }
            }
            self.turn = 1 - self.turn;
        }
        Ok(match self.complete {
            true => {
                Finding::Proof("exhausted state space, pruned by the state equation".to_owned())
            }
            false => Finding::Nothing,
        })
    }
}
