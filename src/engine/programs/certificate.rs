//! The plain check of an invariant, which knows nothing of how it was found.

use crate::arith::denied;
use crate::base::{Error, Result};
use crate::engine::interface::Finding;
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::machine::Condition;
use crate::system::Evidence;
use crate::system::program::{Invariant, Location, Program};

/// Fails unless the invariant holds at the start and every rule keeps it.
pub fn check_inductive(
    program: &Program,
    invariant: &Invariant,
    oracle: &mut Oracle,
) -> Result<()> {
    refute([program.start(), denied(&invariant[Location::START])], oracle)?;
    program.rules().try_for_each(|(from, rule)| {
        let escape = denied(&rule.leads_to(&invariant[rule.to]));
        refute([program.domain(from), invariant[from].clone(), rule.guard.clone(), escape], oracle)
    })
}

/// Fails unless the invariant is inductive and excludes every goal.
pub fn proof(
    program: &Program,
    invariant: &Invariant,
    reason: &str,
    oracle: &mut Oracle,
) -> Result<Finding> {
    check_inductive(program, invariant, oracle)?;
    for (at, site) in program.sites.iter_enumerated() {
        refute([program.domain(at), invariant[at].clone(), site.goal.clone()], oracle)?;
    }
    let evidence = Evidence::of_program(program, Some(invariant), String::new(), |_| None);
    Ok(Finding::Invariant(reason.to_owned(), evidence))
}

fn refute(parts: impl IntoIterator<Item = Condition>, oracle: &mut Oracle) -> Result<()> {
    match oracle.solve(&Logic::conjunction(parts))? {
        Some(_) => Err(Error::Internal("an invariant fails its check".to_owned())),
        None => Ok(()),
    }
}
