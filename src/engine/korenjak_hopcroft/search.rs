//! Proof search: looks for a finite set of inclusions that holds the premises of each.
//!
//! Two versions of one grammar differ in small ways. So an inclusion first tries to match its first
//! nonterminal as a whole, and else unfolds it. Other guesses wait until that recurs.

use std::collections::VecDeque;

use itertools::Itertools;

use super::graph::{Graph, InclusionId, Status};
use super::guesses::Guesser;
use super::inclusion::{Inclusion, Premise};
use super::steps::{self, Step};
use crate::base::{Budget, Limit, Map, Result, Set};
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::model::grammar::{Item, Nonterminal};

/// An item of an inclusion takes as much memory as so many units of [`Limit::Product`].
const ITEM_WEIGHT: usize = 2;
/// With more forms on its outer side, an inclusion is pruned before anything else.
const CROWDED: usize = 12;
/// A round ends when it has given up on this many inclusions, times the square of its bound.
const MOST_FAILURES: usize = 20;

pub enum Outcome {
    Proved,
    Refuted(Vec<Letter>),
    Open,
}

/// How often one nonterminal may have been unfolded on the way to an inclusion that begins with it.
#[derive(Clone, Copy, Default)]
pub struct SearchBound {
    /// From here on, guesses come first.
    pub plain: usize,
    pub most: usize,
}

pub struct Search<'a> {
    normal: &'a Normal,
    budget: &'a Budget,
    graph: Graph<'a>,
    round: Round,
}

#[derive(Default)]
struct Round {
    bound: SearchBound,
    given_up: usize,
    /// The inclusions that were unfolded, by their inner form.
    unfolded: Map<Form, Vec<InclusionId>>,
    /// What was unfolded in each.
    heads: Map<InclusionId, Nonterminal>,
    /// The tree of the current sweep.
    parents: Map<InclusionId, InclusionId>,
}

impl<'a> Search<'a> {
    pub fn new(normal: &'a Normal, budget: &'a Budget) -> Self {
        Self { normal, budget, graph: Graph::new(normal, budget), round: Round::default() }
    }

    pub fn settle(&mut self, inclusion: Inclusion, bound: SearchBound) -> Result<Outcome> {
        self.graph.start_over();
        self.round = Round { bound, ..Round::default() };
        let root = self.graph.intern(inclusion);
        while !self.is_full() && self.round.given_up < MOST_FAILURES * bound.most.pow(2) {
            match self.graph.status(root) {
                Status::Refuted(word) => return Ok(Outcome::Refuted(word.clone())),
                Status::GivenUp => break,
                Status::Open | Status::Rests(_) => {}
            }
            if self.sweep(root)? {
                return Ok(Outcome::Proved);
            }
        }
        Ok(Outcome::Open)
    }

    fn is_full(&self) -> bool {
        self.graph.size > self.budget.limits.get(Limit::Product) / ITEM_WEIGHT
    }

    /// Takes a step for the open inclusions that the root needs. True if it met none.
    fn sweep(&mut self, root: InclusionId) -> Result<bool> {
        let (mut pending, mut seen) = (VecDeque::from([root]), Set::from_iter([root]));
        let (mut is_closed, mut failures) = (true, 0);
        self.round.parents.clear();
        while let Some(id) = pending.pop_front() {
            self.budget.check_time()?;
            if matches!(self.graph.status(id), Status::Open) {
                is_closed = false;
                if !self.take_step(id)? && matches!(self.graph.status(id), Status::Open) {
                    self.graph.fail(id, Status::GivenUp)?;
                    self.round.given_up += 1;
                }
            }
            match self.graph.status(id) {
                Status::Rests(supports) => {
                    for premise in supports.iter().map(|s| s.premise).filter(|&p| seen.insert(p)) {
                        self.round.parents.insert(premise, id);
                        pending.push_back(premise);
                    }
                }
                _ => failures += 1,
            }
            // After a failure, much of what is pending may be needed no more.
            if 256 * failures > seen.len() || self.is_full() {
                return Ok(false);
            }
        }
        Ok(is_closed && failures == 0)
    }

    fn take_step(&mut self, id: InclusionId) -> Result<bool> {
        let (normal, budget) = (self.normal, self.budget);
        let inclusion = &self.graph.inclusions[id].clone();
        match inclusion.inner.first() {
            Some(&Item::Nonterminal(head)) => self.step_into(id, inclusion, head),
            Some(&Item::Letter(letter)) => {
                let mut guesser = Guesser { normal, graph: &mut self.graph, id, inclusion };
                Ok(guesser.graph.rest(
                    id,
                    steps::read(normal, inclusion, letter, budget)?,
                    false,
                )? || guesser.graph.is_likely(id)?
                    && guesser.split(&steps::derived(normal, inclusion, budget)?)?)
            }
            None if inclusion.outer.iter().any(|form| normal.may_vanish(form)) => {
                self.graph.rest(id, Step::new(), false)
            }
            None => self.graph.fail(id, Status::Refuted(Vec::new())).map(|()| false),
        }
    }

    fn step_into(
        &mut self,
        id: InclusionId,
        inclusion: &Inclusion,
        head: Nonterminal,
    ) -> Result<bool> {
        let (normal, repeats) = (self.normal, self.repeats(id, head));
        let mut guesser = Guesser { normal, graph: &mut self.graph, id, inclusion };
        let is_crowded = inclusion.outer.len() > CROWDED;
        if is_crowded && guesser.prune()? {
            return Ok(true);
        }
        let derived = steps::derived(normal, inclusion, self.budget)?;
        if derived.contains(&inclusion.inner) {
            return guesser.graph.rest(id, Step::new(), false);
        }
        for known in self.round.stronger(guesser.graph, inclusion, &derived) {
            if guesser.guess(vec![Premise::whole(known)])? {
                return Ok(true);
            }
        }
        if guesser.match_head(&derived)? {
            return Ok(true);
        }
        if !guesser.graph.is_likely(id)? {
            return Ok(false);
        }
        let is_bold = repeats >= self.round.bound.plain;
        if !is_crowded && guesser.prune()?
            || is_bold && (guesser.split(&derived)? || guesser.shorten()?)
        {
            return Ok(true);
        }
        if repeats > self.round.bound.most {
            return Ok(false);
        }
        self.round.unfolded.entry(inclusion.inner.clone()).or_default().push(id);
        self.round.heads.insert(id, head);
        Ok(guesser.graph.rest(id, steps::unfold(normal, inclusion, head), false)?
            || !is_bold && guesser.split(&derived)?)
    }

    /// How often the nonterminal was unfolded since the last inclusion about two single items.
    fn repeats(&self, id: InclusionId, head: Nonterminal) -> usize {
        let parent = |id: &InclusionId| {
            let inclusion = &self.graph.inclusions[*id];
            self.round
                .parents
                .get(id)
                .copied()
                .filter(|_| inclusion.inner.len() + inclusion.weight() > 2)
        };
        let way = std::iter::successors(Some(id), parent).skip(1);
        way.filter(|id| self.round.heads.get(id) == Some(&head)).count()
    }
}

impl Round {
    /// Earlier inclusions about the same form, whose outer sides this one derives.
    fn stronger(&self, graph: &Graph, inclusion: &Inclusion, derived: &[Form]) -> Vec<Inclusion> {
        let derived: Set<&Form> = derived.iter().chain(&inclusion.outer).collect();
        let known = self.unfolded.get(&inclusion.inner).into_iter().flatten();
        let known = known.map(|&other| &graph.inclusions[other]).unique();
        known.filter(|known| known.outer.iter().all(|f| derived.contains(f))).cloned().collect()
    }
}
