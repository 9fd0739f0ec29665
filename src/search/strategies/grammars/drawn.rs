//! Draws words from the inner grammar and asks the outer ones about them.
//!
//! First comes a shortest word for each rule, then one for each rule at each place where it can
//! stand. Later words put a rule into random surroundings, of growing size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::witness::Differences;
use crate::base::{Result, TiVec};
use crate::model::Letter;
use crate::model::grammar::{Item, Nonterminal};
use crate::reduce::rules::{Form, Normal};
use crate::search::forms::grammars::Grammars;
use crate::search::strategies::strategy::{Finding, Job};

/// The random words are this many times as many as the rules.
const DRAWS_PER_RULE: usize = 2_000;
/// In free choices of a rule.
const MOST_FREEDOM: usize = 48;

/// Where a nonterminal stands in a rule.
#[derive(Clone, Copy)]
struct Place<'a> {
    left: Nonterminal,
    before: &'a [Item],
    after: &'a [Item],
}

struct Surroundings<'a> {
    places: TiVec<Nonterminal, Vec<Place<'a>>>,
    /// The place in the shortest word that needs the nonterminal. The root has none.
    best: TiVec<Nonterminal, Option<Place<'a>>>,
    /// The rules that the root leads to, the nearest first.
    rules: Vec<(Nonterminal, &'a Form)>,
}

pub fn try_words(grammars: &Grammars, job: &Job) -> Result<Finding> {
    let normal = &grammars.normal;
    let around = Surroundings::new(normal, normal.rules.roots[0]);
    let (mut differences, mut random) = (Differences::new(grammars), Rng::with_seed(0));
    let mut steady = Rng::with_seed(0);
    let singles = around.rules.iter().map(|&(left, form)| (left, form.clone()));
    let pairs = around.rules.iter().flat_map(|&(left, form)| {
        around.places[left].iter().map(move |place| (place.left, place.around(form)))
    });
    let planned = singles.chain(pairs);
    let planned =
        planned.map(|(left, form)| normal.spell(&around.embed(left, form, 0, &mut steady)));
    let drawn = around.rules.iter().cycle().take(DRAWS_PER_RULE * around.rules.len());
    let drawn = drawn.enumerate().map(|(count, &(left, form))| {
        let most = (2 + count / around.rules.len() / 2).min(MOST_FREEDOM);
        let form = around.embed(left, form.clone(), random.usize(..=most.min(6)), &mut random);
        draw(normal, form, random.usize(..=most), &mut random)
    });
    for word in planned.chain(drawn) {
        job.budget.check_time()?;
        if let Some(witness) = word.map_or(Ok(None), |word| differences.witness(word, job))? {
            return Ok(witness);
        }
    }
    Ok(Finding::Nothing)
}

/// A word of the form, whose derivation takes `freedom` rules at random and else the shortest way.
pub fn draw(
    normal: &Normal,
    mut form: Form,
    freedom: usize,
    random: &mut Rng,
) -> Option<Vec<Letter>> {
    let mut recent = 0..form.len();
    for _ in 0..freedom {
        // Going on in the newest part reaches deep rules, which a fair choice would seldom do.
        let range = if random.bool() { recent.clone() } else { 0..form.len() };
        let open: Vec<_> = range.filter_map(|at| Some((at, form[at].nonterminal()?))).collect();
        let Some((at, own)) = random.choice(open) else { continue };
        let rule = random.choice(&normal.rules.of[own])?;
        form.splice(at..=at, rule.iter().copied());
        recent = at..at + rule.len();
    }
    normal.spell(&form)
}

impl Place<'_> {
    fn around(self, form: &[Item]) -> Form {
        [self.before, form, self.after].concat()
    }
}

impl<'a> Surroundings<'a> {
    fn new(normal: &'a Normal, root: Nonterminal) -> Self {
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
    fn embed(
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
