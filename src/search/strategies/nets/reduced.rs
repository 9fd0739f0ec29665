//! What the reductions have found, and the way back from a reduced net.

use crate::base::{Budget, Result};
use crate::model::Power;
use crate::search::forms::net::Reduced;
use crate::search::solving::fold::tidy;
use crate::search::strategies::strategy::{Finding, Job};

/// The reductions may have left no goal.
pub fn conclude(view: &Reduced, _: &Job) -> Result<Finding> {
    Ok(view.refutation.map_or(Finding::Nothing, Finding::proof))
}

/// The user's word for a run of the reduced net.
pub fn witness(view: &Reduced, run: &[Power], budget: &Budget) -> Result<Finding> {
    Ok(Finding::word(tidy(view.origin.word(run, budget)?)))
}

/// The same finding, in the user's letters.
pub fn mapped_back(view: &Reduced, finding: Finding, budget: &Budget) -> Result<Finding> {
    match finding {
        Finding::Witness { words, .. } => witness(view, &words.concat(), budget),
        other => Ok(other),
    }
}
