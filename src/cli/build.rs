//! `mhpda2smt build`: one automaton for a check.

use std::ffi::OsString;

use clap::{Args, ValueHint};
use itertools::Itertools;

use super::console;
use super::output::Destination;
use super::progress::Activity;
use super::question::{Checks, Compiling, Timeout, seconds};
use super::status::Status;
use crate::base::{Budget, Error, Limits, Result, watch};
use crate::construct::Construction;
use crate::model::{Check, Model};
use crate::solver::Solvers;
use crate::solving::DEFAULT_TIMEOUT;
use crate::syntax::print;

const AFTER_HELP: &str = "\
Examples:
  mhpda2smt build model.mh --check both -o result.mh
  mhpda2smt build model.mh --check others --within 'a* b* c*'";

/// Print one `automaton Result` whose language is that of a check
#[derive(Args)]
#[group(skip)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    compiling: Compiling,
    /// z3, cvc5, or an executable, for eliminating quantifiers and saving heads [default: z3 and
    /// cvc5, as far as they are found]
    #[arg(long, value_hint = ValueHint::CommandName)]
    solver: Option<OsString>,
    /// Give up after this long, or `none` [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Timeout>,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        self.destination.spare_all(self.checks.input.paths())?;
        let time = self.timeout.map_or(Some(DEFAULT_TIMEOUT), |timeout| timeout.0);
        let (model, budget) = self.checks.load(time, &Budget::new(limits.clone()))?;
        let check = only_check(&model, "build")?;
        let activity = Activity::begin(&check.name, "building");
        let stats = self.compiling.stats();
        let own = (model.clone(), stats.clone());
        let automaton = watch(&budget, move |budget, _| {
            let ((model, stats), encoding) = (&own, self.compiling.encoding);
            let solvers = &Solvers::find(self.solver.as_deref());
            Construction { model, encoding, solvers, budget, stats }.automaton(&model.checks[0])
        });
        drop(activity);
        console::stats(&check.name, &stats);
        self.destination.write_text(&print::automaton("Result", &automaton?, &model.letters))?;
        Ok(Status::Done)
    }
}

pub fn only_check<'a>(model: &'a Model, job: &str) -> Result<&'a Check> {
    let [check] = &model.checks[..] else {
        let names = model.checks.iter().map(|check| print::plain(&check.name)).join(", ");
        return Err(Error::Usage(format!(
            "{job} takes one check; name one of {names} with --check"
        )));
    };
    Ok(check)
}
