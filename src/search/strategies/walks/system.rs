//! Walks on a system, which every kind of machine has.

use super::compile::program;
use super::restarts::{patience, search};
use crate::base::Result;
use crate::model::Power;
use crate::search::forms::system::System;
use crate::search::solving::fold::tidy;
use crate::search::strategies::strategy::{Finding, Job};

pub fn walk(system: &System, job: &Job) -> Result<Finding> {
    if system.goals.is_empty() {
        return Ok(Finding::Nothing);
    }
    let Some(program) = program(system, job.budget)? else { return Ok(Finding::Nothing) };
    let Some(trail) = search(&program, patience(job.budget), job.budget)? else {
        return Ok(Finding::Nothing);
    };
    let powers = trail.steps.iter().filter_map(|step| {
        let letter = system.steps.raw[step.id.index()].letter?;
        Some(Power { word: vec![letter], count: step.times.into() })
    });
    Ok(Finding::word(tidy(powers.collect())))
}
