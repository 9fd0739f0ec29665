//! Asks the interpreter about the shortest words that the DFA allows.
//!
//! This serves where approximations never become exact, as with several heads.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::base::{Budget, Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::interpret::replay;
use crate::model::Letter;
use crate::solving::Question;
use crate::solving::fold::fold;
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;

/// In words, or tuples of words.
const MOST: usize = 100_000;
const LONGEST: usize = 200;

pub fn try_all(languages: &Languages, job: &Job) -> Result<Finding> {
    let dfas = Dfa::for_witnesses(languages, &[2, 1, 0], job.budget)?;
    if dfas.is_empty() {
        return Ok(Finding::Nothing);
    }
    let each = (MOST as f64).powf(1.0 / dfas.len() as f64) as usize;
    let lists: Vec<_> = dfas.iter().map(|all| shortest(all, each, job.budget)).try_collect()?;
    let mut open = usize::MAX;
    let finding = try_tuples(&lists, &mut open, job);
    if let ([list], Ok(Finding::Nothing) | Err(_)) = (&lists[..], &finding)
        && let Some(length) = open.min(list.first_gap).checked_sub(1)
    {
        job.cover_length(length);
    }
    finding
}

/// Leaves in `open` the length of the first word that got no verdict.
fn try_tuples(lists: &[Words], open: &mut usize, job: &Job) -> Result<Finding> {
    let Question { model, expression, .. } = job.question;
    let quick = job.budget.capped(Limit::Replay, 100_000);
    for tuple in lists.iter().map(|list| &list.words).multi_cartesian_product() {
        let words = tuple.iter().map(|letters| fold(letters)).collect_vec();
        let (accepted, time) =
            (replay(model, expression, &words, &quick).accepted, quick.check_time());
        if accepted == Some(true) {
            return Ok(Finding::Witness { words });
        }
        if accepted.is_none() || time.is_err() {
            *open = tuple[0].len().min(*open);
        }
        time?;
    }
    Ok(Finding::Nothing)
}

struct Words {
    /// The shorter ones first.
    words: Vec<Vec<Letter>>,
    /// No shorter word of the DFA is missing.
    first_gap: usize,
}

fn shortest(dfa: &Dfa, count: usize, budget: &Budget) -> Result<Words> {
    let mut queue = VecDeque::from([(Dfa::START, Vec::new())]);
    let (mut words, mut first_gap) = (Vec::new(), LONGEST + 1);
    while let Some((node, letters)) = queue.pop_front() {
        budget.check_time()?;
        if words.len() == count {
            return Ok(Words { words, first_gap: first_gap.min(letters.len()) });
        }
        words.extend(dfa.accepting[node].then(|| letters.clone()));
        if letters.len() < LONGEST && queue.len() < count {
            let longer = |&(letter, to)| (to, [&letters[..], &[letter]].concat());
            queue.extend(dfa.edges[node].iter().map(longer));
        } else {
            first_gap = first_gap.min(letters.len() + 1);
        }
    }
    Ok(Words { words, first_gap })
}
