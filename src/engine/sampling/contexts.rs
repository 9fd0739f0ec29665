//! Where each nonterminal can stand in a word of a root.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::base::TiVec;
use crate::grammar::{Form, Normal};
use crate::model::grammar::{Item, Nonterminal};

/// Where a nonterminal stands in a rule.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub left: Nonterminal,
    before: &'a [Item],
    after: &'a [Item],
}

pub struct Contexts<'a> {
    pub places: TiVec<Nonterminal, Vec<Place<'a>>>,
    /// The place in the shortest word that needs the nonterminal. The root has none.
    best: TiVec<Nonterminal, Option<Place<'a>>>,
    /// The rules that the root leads to, the nearest first.
    pub rules: Vec<(Nonterminal, &'a Form)>,
}

impl Place<'_> {
    pub fn around(self, form: &[Item]) -> Form {
        [self.before, form, self.after].concat()
    }
}

impl<'a> Contexts<'a> {
    pub fn new(normal: &'a Normal, root: Nonterminal) -> Self {
        let size = normal.rules.of.len();
        let mut around = Self {
            places: vec![Vec::new(); size].into(),
            best: vec![None; size].into(),
            rules: Vec::new(),
        };
        let mut costs: TiVec<Nonterminal, usize> = vec![usize::MAX; size].into();
        costs[root] = 0;
        let mut pending = BinaryHeap::from([Reverse((0, root))]);
        while let Some(Reverse((cost, left))) = pending.pop() {
            for form in
                normal.rules.of[left].iter().filter(|_| cost == costs[left]).collect::<Vec<_>>()
            {
                around.rules.push((left, form));
                let whole = cost.saturating_add(normal.least(form));
                for (at, item) in form.iter().enumerate() {
                    let Some(child) = item.nonterminal() else { continue };
                    let place = Place { left, before: &form[..at], after: &form[at + 1..] };
                    around.places[child].push(place);
                    let cost = whole - normal.least(&[*item]);
                    if whole < usize::MAX && cost < costs[child] {
                        (costs[child], around.best[child]) = (cost, Some(place));
                        pending.push(Reverse((cost, child)));
                    }
                }
            }
        }
        around
    }

    /// A form of the root that holds a form of `own`. It climbs out by `detours` random places.
    pub fn embed(
        &self,
        mut own: Nonterminal,
        mut form: Form,
        detours: usize,
        random: &mut Rng,
    ) -> Form {
        for step in 0.. {
            let detour = (step < detours).then(|| random.choice(&self.places[own]).copied());
            let Some(place) = detour.flatten().or(self.best[own]) else { break };
            (own, form) = (place.left, place.around(&form));
        }
        form
    }
}
