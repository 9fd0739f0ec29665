//! Grammar-based test generation: samples words of the inner grammar, and parses them with the
//! outer.
//!
//! First comes a shortest word for each rule (rule coverage; Purdom, 1972), then one for each rule
//! at each place where it can stand. Later words put a rule into random contexts, of growing size.

mod contexts;

use contexts::Contexts;
use fastrand::Rng;

use crate::base::{Limit, Result};
use crate::engine::grammars::Differences;
use crate::engine::interface::{Finding, Job};
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::system::grammars::Grammars;

/// The random words are this many times as many as the rules.
const DRAWS_PER_RULE: usize = 2_000;
/// A word counts as so many units of [`Limit::Product`].
const WORD_WEIGHT: usize = 16;
/// In free choices of a rule.
const MOST_FREEDOM: usize = 48;

pub fn try_words(grammars: &Grammars, job: &Job) -> Result<Finding> {
    let normal = &grammars.normal;
    let around = Contexts::new(normal, normal.rules.roots[0]);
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
    for word in planned.chain(drawn).take(job.budget.limits.get(Limit::Product) / WORD_WEIGHT) {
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
