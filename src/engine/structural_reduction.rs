//! The verdict of the structural reductions in `system::net::reduce`, and the way back from a
//! reduced net.

use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::Power;
use crate::solving::fold::tidy;
use crate::system::net::Reduced;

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
        Finding::Witness { words } => witness(view, &words.concat(), budget),
        other => Ok(other),
    }
}
