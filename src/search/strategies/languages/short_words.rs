//! Asks the interpreter about the shortest words that the outline allows.
//!
//! This serves where approximations never become exact, as with several heads.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::base::{Budget, Limit, Result};
use crate::model::Letter;
use crate::search::forms::finite::Languages;
use crate::search::forms::finite::outline::Outline;
use crate::search::solving::fold::fold;
use crate::search::strategies::strategy::{Finding, Job};

/// In words, or tuples of words.
const MOST: usize = 100_000;
const LONGEST: usize = 200;

pub fn try_all(languages: &Languages, job: &Job) -> Result<Finding> {
    let outlines = Outline::for_witnesses(languages, &[2, 1, 0], job.budget)?;
    if outlines.is_empty() {
        return Ok(Finding::Nothing);
    }
    let each = (MOST as f64).powf(1.0 / outlines.len() as f64) as usize;
    let lists: Vec<_> = outlines.iter().map(|all| shortest(all, each, job.budget)).try_collect()?;
    let quick = job.budget.capped(Limit::Replay, 100_000);
    for tuple in lists.iter().multi_cartesian_product() {
        job.budget.check_time()?;
        let words = tuple.into_iter().map(|letters| fold(letters)).collect_vec();
        if job.question.holds(&words, &quick)? {
            return Ok(Finding::Witness { words, pattern: None });
        }
    }
    Ok(Finding::Nothing)
}

fn shortest(outline: &Outline, count: usize, budget: &Budget) -> Result<Vec<Vec<Letter>>> {
    let mut queue = VecDeque::from([(Outline::START, Vec::new())]);
    let mut words = Vec::new();
    while let Some((node, letters)) = queue.pop_front().filter(|_| words.len() < count) {
        budget.check_time()?;
        words.extend(outline.accepting[node].then(|| letters.clone()));
        if letters.len() < LONGEST && queue.len() < count {
            let longer = |&(letter, to)| (to, [&letters[..], &[letter]].concat());
            queue.extend(outline.edges[node].iter().map(longer));
        }
    }
    Ok(words)
}
