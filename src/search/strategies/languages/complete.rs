//! If the outline of a check has no node on two cycles, one pattern holds all its words, and the
//! answer within that pattern is the whole answer. This covers flat machines and grammars such as
//! a^n b^n, whatever they are intersected with, negations too.

use crate::base::Result;
use crate::model::Pattern;
use crate::search::forms::finite::Languages;
use crate::search::forms::finite::outline::Outline;
use crate::search::strategies::strategy::{Finding, Job};

/// Shallow outlines give short patterns, but are less often flat.
const DEEPEST: usize = 3;

pub fn decide(languages: &Languages, job: &Job) -> Result<Finding> {
    // Where the storage of machines matters, exploring it is the better way.
    let deepest = if languages.are_all_machines() { 0 } else { DEEPEST };
    for depth in 0..=deepest {
        let Some(outlines) = Outline::of_tapes(languages, depth, job.budget)? else { break };
        if let Some(pattern) = covering_pattern(languages, &outlines) {
            let witness = job.witness_in(pattern, job.budget)?;
            return Ok(witness.unwrap_or_else(|| Finding::proof("complete pattern")));
        }
    }
    Ok(Finding::Nothing)
}

fn covering_pattern(languages: &Languages, outlines: &[Outline]) -> Option<Pattern> {
    let foreign = languages.foreign_letter();
    let row = |outline: &Outline| outline.covering_row().filter(|_| !outline.uses(foreign));
    let rows: Vec<_> = outlines.iter().map(row).collect::<Option<_>>()?;
    Some(Pattern::on_tapes(rows.into_iter().map(|row| [row])))
}
