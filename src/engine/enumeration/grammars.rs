//! Compares all words, the shorter ones first.
//!
//! After some letters, what is left of a derivation is one form, and what is left of the outer
//! languages a set of forms. Beginnings that leave the same are followed once, and one whose form
//! is in the set is not followed at all. So this gets far beyond the lengths that could be listed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{Budget, Interner, Limit, Map, Result, TiVec, index_type};
use crate::engine::grammars::Differences;
use crate::engine::interface::{Finding, Job};
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::system::grammars::Grammars;

/// A stored symbol takes as much memory as so many units of [`Limit::Product`].
const SYMBOL_WEIGHT: usize = 2;

index_type!(SetId);
index_type!(PairId);

struct Walk<'a> {
    normal: &'a Normal,
    sets: Interner<SetId, Vec<Form>>,
    after: Map<(SetId, Letter), SetId>,
    pairs: Interner<PairId, (Form, SetId)>,
    /// The fewest letters known to lead to a pair, and the last step on that way.
    ways: TiVec<PairId, (usize, Option<(PairId, Letter)>)>,
    /// By the length of the shortest word through the pair.
    pending: BinaryHeap<Reverse<(usize, PairId)>>,
    stored: usize,
}

pub fn compare(grammars: &Grammars, job: &Job) -> Result<Finding> {
    let normal = &grammars.normal;
    let (sets, after, pairs, ways, pending) = Default::default();
    let mut walk = Walk { normal, sets, after, pairs, ways, pending, stored: 0 };
    let (mut inner, mut outer) = grammars.sides(normal);
    outer.sort_unstable();
    let outer = walk.sets.intern(outer);
    walk.reach(inner.swap_remove(0), outer, (0, None));
    let mut length = 0;
    let finding = walk.run(grammars, &mut length, job);
    if let Some(length) = length.checked_sub(1) {
        job.cover_length(length);
    }
    finding
}

impl Walk<'_> {
    /// No word below `length` is a witness.
    fn run(&mut self, grammars: &Grammars, length: &mut usize, job: &Job) -> Result<Finding> {
        let (mut is_whole, most) = (true, job.budget.limits.get(Limit::Product) / SYMBOL_WEIGHT);
        while let Some(Reverse((least, pair))) = self.pending.pop() {
            job.budget.check_time()?;
            let (form, set) = self.pairs[pair].clone();
            let depth = self.ways[pair].0;
            if least == usize::MAX || self.stored > most {
                return Ok(Finding::Nothing);
            }
            if least > depth + self.normal.least(&form) {
                continue;
            }
            *length = least;
            if least == depth && !self.sets[set].iter().any(|form| self.normal.may_vanish(form)) {
                let witness = Differences::new(grammars).witness(self.word(pair), job)?;
                return Ok(witness.unwrap_or(Finding::Nothing));
            }
            for letter in self.normal.first(&form).ones().map(Letter::from) {
                if letter == grammars.foreign {
                    is_whole = false;
                    continue;
                }
                let outer = self.set_after(set, letter, job.budget)?;
                for rest in self.normal.after(std::slice::from_ref(&form), letter, job.budget)? {
                    self.reach(rest, outer, (depth + 1, Some((pair, letter))));
                }
            }
        }
        Ok(match self.pairs.len() {
            _ if !is_whole => Finding::Nothing,
            0 => Finding::proof("the same normal form"),
            _ => Finding::proof("exhausted state space"),
        })
    }

    fn set_after(&mut self, set: SetId, letter: Letter, budget: &Budget) -> Result<SetId> {
        if let Some(&known) = self.after.get(&(set, letter)) {
            return Ok(known);
        }
        let forms = self.normal.after(&self.sets[set], letter, budget)?;
        let size: usize = forms.iter().map(|form| 3 + form.len()).sum();
        let (next, is_new) = self.sets.insert(forms);
        self.stored += 2 + size * usize::from(is_new);
        self.after.insert((set, letter), next);
        Ok(next)
    }

    fn reach(&mut self, form: Form, set: SetId, way: (usize, Option<(PairId, Letter)>)) {
        if self.sets[set].binary_search(&form).is_ok() {
            return;
        }
        let (least, size) = (self.normal.least(&form).saturating_add(way.0), form.len());
        match self.pairs.insert((form, set)) {
            (pair, true) => {
                self.stored += 10 + size;
                self.ways.push(way);
                self.pending.push(Reverse((least, pair)));
            }
            (pair, false) if way.0 < self.ways[pair].0 => {
                self.ways[pair] = way;
                self.pending.push(Reverse((least, pair)));
            }
            _ => {}
        }
    }

    fn word(&self, pair: PairId) -> Vec<Letter> {
        let steps = std::iter::successors(self.ways[pair].1, |step| self.ways[step.0].1);
        let mut word: Vec<Letter> = steps.map(|step| step.1).collect();
        word.reverse();
        word
    }
}
