//! Looks for a finite set of claims that rest on each other. It prefers the steps that make claims
//! smaller, and takes another step where a claim fails.

use std::collections::VecDeque;

use itertools::Itertools;

use super::claim::{Claim, Premise};
use super::graph::{ClaimId, Graph, Status};
use super::steps::{self, Product, Step, Window};
use crate::base::{Budget, Map, Result, Set};
use crate::model::Letter;
use crate::model::grammar::Item;
use crate::reduce::rules::{Form, Normal};

/// In items of all claims, of some tens of bytes each.
const MOST_STORED: usize = 8_000_000;

pub enum Outcome {
    Proved,
    Refuted(Vec<Letter>),
    Open,
}

pub struct Search<'a> {
    normal: &'a Normal,
    budget: &'a Budget,
    graph: Graph<'a>,
    room: usize,
    /// The claims that were unfolded, by their inner form.
    unfolded: Map<Form, Vec<ClaimId>>,
}

impl<'a> Search<'a> {
    pub fn new(normal: &'a Normal, budget: &'a Budget) -> Self {
        Self {
            normal,
            budget,
            graph: Graph::new(normal, budget),
            room: 0,
            unfolded: Map::default(),
        }
    }

    /// Unfolds no claim that is larger than the `room`.
    pub fn settle(&mut self, claim: Claim, room: usize) -> Result<Outcome> {
        self.graph.start_over();
        (self.room, self.unfolded) = (room, Map::default());
        let root = self.graph.intern(claim);
        while self.graph.size < MOST_STORED {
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

    /// Takes a step for the open claims that the root needs. True if it met none.
    fn sweep(&mut self, root: ClaimId) -> Result<bool> {
        let (mut pending, mut seen) = (VecDeque::from([root]), Set::from_iter([root]));
        let (mut is_closed, mut failures) = (true, 0);
        while let Some(id) = pending.pop_front() {
            self.budget.check_time()?;
            if matches!(self.graph.status(id), Status::Open) {
                is_closed = false;
                if !self.take_step(id)? && matches!(self.graph.status(id), Status::Open) {
                    self.graph.fail(id, Status::GivenUp)?;
                }
            }
            match self.graph.status(id) {
                Status::Rests(supports) => {
                    pending.extend(supports.iter().map(|s| s.premise).filter(|&p| seen.insert(p)));
                }
                _ => failures += 1,
            }
            // After a failure, much of what is pending may be needed no more.
            if 256 * failures > seen.len() || self.graph.size >= MOST_STORED {
                return Ok(false);
            }
        }
        Ok(is_closed && failures == 0)
    }

    fn take_step(&mut self, id: ClaimId) -> Result<bool> {
        let (normal, claim) = (self.normal, self.graph.claims[id].clone());
        let head = match claim.inner.first() {
            Some(&Item::Nonterminal(head)) => head,
            Some(&Item::Letter(letter)) => {
                return self.graph.rest(
                    id,
                    steps::read(normal, &claim, letter, self.budget)?,
                    false,
                );
            }
            None if claim.outer.iter().any(|form| normal.may_vanish(form)) => {
                return self.graph.rest(id, Step::new(), false);
            }
            None => return self.graph.fail(id, Status::Refuted(Vec::new())).map(|()| false),
        };
        let derived = steps::derived(normal, &claim, self.budget)?;
        if derived.contains(&claim.inner) {
            return self.graph.rest(id, Step::new(), false);
        }
        if !self.graph.is_likely(id)? {
            return Ok(false);
        }
        if self.follow_known(id, &claim, &derived)? || self.split(id, &claim, &derived)? {
            return Ok(true);
        }
        let is_small = claim.inner.len() <= 2 && claim.weight() <= 2;
        if !is_small && self.shorten(id, &claim)? {
            return Ok(true);
        }
        if claim.inner.len() > self.room || claim.weight() > self.room * self.room {
            return Ok(false);
        }
        self.unfolded.entry(claim.inner.clone()).or_default().push(id);
        self.graph.rest(id, steps::unfold(normal, &claim, head), false)
    }

    fn guess(&mut self, id: ClaimId, step: Step) -> Result<bool> {
        Ok(matches!(self.graph.status(id), Status::Open) && self.graph.rest(id, step, true)?)
    }

    /// An earlier claim about the same form may have less on its outer side.
    fn follow_known(&mut self, id: ClaimId, claim: &Claim, derived: &[Form]) -> Result<bool> {
        let derived: Set<&Form> = derived.iter().chain(&claim.outer).collect();
        let known = self.unfolded.get(&claim.inner).into_iter().flatten();
        let known = known.map(|&other| &self.graph.claims[other]);
        let stronger = known.filter(|known| known.outer.iter().all(|form| derived.contains(form)));
        for known in stronger.cloned().collect_vec() {
            if self.guess(id, vec![Premise::whole(known)])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn split(&mut self, id: ClaimId, claim: &Claim, derived: &[Form]) -> Result<bool> {
        let length = claim.inner.len();
        let heads = Product::by_front(derived, 1);
        if self.split_by(id, claim, heads, 1..length.max(2))? {
            return Ok(true);
        }
        if length == 1 {
            return Ok(false);
        }
        let longest = derived.iter().map(Vec::len).max().unwrap_or(0).min(4);
        let fronts = (2..=longest).flat_map(|size| Product::by_front(derived, size));
        let products = Product::by_back(derived).into_iter().chain(fronts).collect();
        self.split_by(id, claim, products, 1..length)
    }

    /// Those products come first whose fronts begin most like the inner form.
    fn split_by(
        &mut self,
        id: ClaimId,
        claim: &Claim,
        products: Vec<Product>,
        cuts: std::ops::Range<usize>,
    ) -> Result<bool> {
        let normal = self.normal;
        let covers = |forms: &[Form], part: &[Item]| {
            forms.iter().any(|form| normal.least(form) <= normal.least(part))
                && normal.first(part).is_subset(&normal.first_of_any(forms))
        };
        for cut in cuts {
            let (front, back) = claim.inner.split_at(cut);
            let fitting =
                products.iter().filter(|p| covers(&p.fronts, front) && covers(&p.backs, back));
            let distance = |product: &&Product| {
                let is_same = product.fronts.iter().any(|form| form == front);
                (!is_same, normal.first_of_any(&product.fronts).count_ones(..))
            };
            for product in fitting.sorted_by_cached_key(distance) {
                if self.guess(id, product.split(claim, cut))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Replaces a stretch by its synonym, or leaves out what the outer side seems not to need.
    fn shorten(&mut self, id: ClaimId, claim: &Claim) -> Result<bool> {
        for window in Window::all(&claim.inner).filter(|w| w.part.len() < claim.inner.len()) {
            if let Some(item) = self.graph.trial.synonym(window.part)?
                && self.guess(id, window.widen_inner(self.normal, claim, item))?
            {
                return Ok(true);
            }
        }
        if claim.weight() <= self.room {
            return Ok(false);
        }
        for stronger in steps::stronger(self.normal, claim) {
            if self.guess(id, vec![Premise::whole(stronger)])? {
                return Ok(true);
            }
        }
        for (place, form) in claim.outer.iter().enumerate() {
            for window in Window::all(form) {
                if let Some(item) = self.graph.trial.synonym(window.part)?
                    && self.guess(id, window.narrow_outer(self.normal, claim, place, item))?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
