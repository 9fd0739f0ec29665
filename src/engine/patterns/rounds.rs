//! Rounds over all transitions that matter, and over the loops that can be found. With these
//! patterns the formula finds witnesses that are too long for any explicit search.

use itertools::Itertools;

use super::deepening::{Deepening, Round, letters_of};
use super::loops::{control_cycles, scaled_down_run, walked_loops};
use crate::base::{Int, Map, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::{Definition, Letter};
use crate::system::net::Net;
use crate::system::net::order::producers_first;

pub fn deepen(net: &Net<Int>, job: &Job) -> Result<Finding> {
    let small_run = scaled_down_run(net, job.budget)?;
    if !small_run.is_empty()
        && let found @ Finding::Witness { .. } = Deepening::new(small_run.clone(), 2).deepen(job)?
    {
        return Ok(found);
    }
    let mut deepening = Deepening::new(whole_round(net, small_run, job)?, usize::MAX);
    let result = deepening.deepen(job);
    job.cover_count(deepening.refuted, "round");
    result
}

/// What `deepen` would try: the blocks of a run of the scaled-down net, and those of a round.
pub fn guess(net: &Net<Int>, job: &Job) -> Result<(Round, Round)> {
    let small_run = scaled_down_run(net, job.budget)?;
    Ok((small_run.clone(), whole_round(net, small_run, job)?))
}

fn whole_round(net: &Net<Int>, mut loops: Round, job: &Job) -> Result<Round> {
    let letters = letters_of(net, producers_first(net, |_| true));
    let position: Map<Letter, usize> =
        letters.iter().copied().zip(0..letters.len()).rev().collect();
    for &id in job.question.expression.atoms().into_iter().unique() {
        if let Definition::Machine(machine) = &job.question.model.languages[id].definition {
            loops.extend(control_cycles(machine, &letters, job.budget)?);
        }
    }
    loops.extend(walked_loops(net, job.budget)?);
    // A loop stands before the earliest of its letters, and starts with that.
    let rotated = loops.into_iter().filter(|word| word.len() > 1).filter_map(|mut word| {
        let first = word.iter().position_min_by_key(|letter| position.get(letter))?;
        word.rotate_left(first);
        Some((position.get(&word[0]).copied(), word))
    });
    let singles = letters.iter().enumerate().map(|(place, &letter)| (Some(place), vec![letter]));
    let blocks = rotated.unique().take(8 + letters.len() / 2).chain(singles);
    Ok(blocks.sorted_by_key(|block| block.0).map(|block| block.1).collect())
}
