//! Tries ever finer templates. If none excludes the goals, Spacer may go on from the first
//! invariant.

use super::fixpoint::Fixpoint;
use super::template::{Detail, templates};
use crate::base::{Budget, Error, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::programs::oracle::Oracle;
use crate::engine::programs::{certificate, spacer};
use crate::solver::Solvers;
use crate::system::program::{Invariant, Program};

const PLAIN: Detail = Detail { guards: false, remainders: false, signs: false, pairs: false };
const PHASES: Detail = Detail { guards: true, ..PLAIN };
const REFINEMENTS: [Detail; 7] = [
    PLAIN,
    PHASES,
    Detail { remainders: true, ..PLAIN },
    Detail { pairs: true, ..PLAIN },
    Detail { remainders: true, ..PHASES },
    Detail { signs: true, ..PHASES },
    Detail { pairs: true, ..PHASES },
];

pub fn find(program: &Program, then_spacer: bool, job: &Job) -> Result<Finding> {
    let mut oracle = Oracle::new(job.question.solvers, job.budget);
    let (mut tried, mut known) = (Vec::new(), None);
    for detail in REFINEMENTS {
        let templates = templates(program, detail, job.budget)?;
        if tried.contains(&templates) {
            continue;
        }
        let mut fixpoint = Fixpoint::new(program, &templates);
        match fixpoint.run(known.is_some(), &mut oracle)? {
            Some(invariant) if !fixpoint.meets_goal => {
                return certificate::proof(program, &invariant, "inductive invariant", &mut oracle);
            }
            weak => known = known.or(weak),
        }
        tried.push(templates);
    }
    let Some(known) = known.filter(|_| then_spacer) else { return Ok(Finding::Nothing) };
    certificate::check_inductive(program, &known, &mut oracle)?;
    drop(oracle);
    spacer::given(program, Some(&known), job)
}

/// The best invariant of the first templates that needs no solver.
pub fn known(program: &Program, budget: &Budget) -> Result<Option<Invariant>> {
    let (solvers, mut known) = (Solvers::none(), None);
    for detail in [PLAIN, PHASES] {
        let (templates, mut oracle) =
            (templates(program, detail, budget)?, Oracle::new(&solvers, budget));
        let mut fixpoint = Fixpoint::new(program, &templates);
        let checked = fixpoint.run(known.is_some(), &mut oracle).and_then(|found| {
            found
                .iter()
                .try_for_each(|it| certificate::check_inductive(program, it, &mut oracle))?;
            Ok(found)
        });
        match checked {
            Ok(Some(invariant)) if !fixpoint.meets_goal => return Ok(Some(invariant)),
            Ok(weak) => known = known.or(weak),
            Err(Error::Solver { .. } | Error::Size { .. }) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(known)
}
