//! `mhpda2smt MODEL`: write the SMT-LIB script.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueHint};
use itertools::Itertools;

use super::build::only_check;
use super::output::Destination;
use super::progress::Activity;
use super::question::{Checks, Compiling, Timeout, Unbounded, seconds};
use super::status::Status;
use super::{benchmark, console, family};
use crate::base::{Budget, Limits, Result, Stats, watch};
use crate::eliminate;
use crate::encode::Family;
use crate::model::{Check, Model};
use crate::portfolio::horn;
use crate::portfolio::script::{self, Compiled};
use crate::presburger::Script;
use crate::solver::Solvers;
use crate::solver::transcript::Request;
use crate::solving::DEFAULT_TIMEOUT;
use crate::syntax::print;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    compiling: Compiling,
    /// Let the script ask, after each (check-sat), for the values that `decode` needs
    #[arg(long)]
    get_model: bool,
    #[command(flatten)]
    unbounded: Unbounded,
    /// Write one check on counter machines as linear Horn clauses: `sat` means empty for all words
    #[arg(long, conflicts_with_all = ["get_model", "rounds", "benchmark", "eliminate", "folder", "encoding"])]
    horn: bool,
    #[command(flatten)]
    library: benchmark::Options,
    /// Let a solver remove the quantifiers that `not` leaves, so that the script is in QF_LIA
    #[arg(long)]
    eliminate: bool,
    /// The solver for --eliminate: z3, cvc5, or an executable [default: a race of z3 and cvc5]
    #[arg(long, value_hint = ValueHint::CommandName)]
    solver: Option<OsString>,
    /// Give up on compiling a check after this long, or `none` [default: none; with --eliminate 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Timeout>,
    #[command(flatten)]
    family: family::Arguments,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        self.destination.spare_all(self.checks.input.paths())?;
        let (model, budget) = self.checks.load(self.time(), &Budget::new(limits.clone()))?;
        self.library.admit(&model.checks)?;
        if self.horn {
            let clauses = watch(&budget, move |budget, _| {
                horn::compile(&model, only_check(&model, "--horn")?, budget)
            });
            return self.destination.write_text(&clauses?).map(|()| Status::Done);
        }
        if let Some(folder) = &self.family.folder {
            return watch(&budget, move |budget, _| self.write_family(&model, folder, budget));
        }
        let scripts = model.checks.iter().map(|check| self.compile(&model, check, &budget));
        let scripts: Vec<_> = scripts.try_collect()?;
        match &scripts[..] {
            [(only, _)] if self.library.benchmark => {
                // The file's `expect` says nothing about another pattern.
                let expect = model.checks[0].expect.filter(|_| !self.checks.is_reframed());
                self.library.write(
                    &Check { expect, ..model.checks[0].clone() },
                    only,
                    &self.destination,
                )?;
            }
            _ => self.destination.write(|out| script::write(&scripts, out))?,
        }
        Ok(Status::Done)
    }

    fn time(&self) -> Option<Duration> {
        self.timeout.map_or(self.eliminate.then_some(DEFAULT_TIMEOUT), |timeout| timeout.0)
    }

    fn finish(&self, script: Script, budget: &Budget, stats: &Stats) -> Result<Script> {
        match self.eliminate {
            true => {
                eliminate::script(script, &Solvers::find(self.solver.as_deref()), budget, stats)
            }
            false => Ok(script),
        }
    }

    fn write_family(&self, model: &Model, folder: &Path, budget: &Budget) -> Result<Status> {
        let (check, stats) = (only_check(model, "--family")?, self.compiling.stats());
        let members = Family::new(model, check, budget, &stats)?;
        let finish = |script| self.finish(script, budget, &stats);
        let status = self.family.write(folder, members, self.get_model, finish);
        console::stats(&check.name, &stats);
        status
    }

    fn compile(
        &'static self,
        model: &Arc<Model>,
        check: &Check,
        budget: &Budget,
    ) -> Result<(Script, Request)> {
        let _activity = Activity::begin(&check.name, "compiling");
        let (rounds, stats) = (self.unbounded.rounds(), self.compiling.stats());
        let own = (model.clone(), check.clone(), stats.clone());
        let script = watch(&budget.within(self.time()), move |budget, _| {
            let (model, check, stats) = &own;
            let compiled =
                script::compile(model, check, rounds, self.compiling.encoding, budget, stats)?;
            let request = if self.get_model { compiled.request() } else { Request::new() };
            let Compiled { encoded, caveat, .. } = compiled;
            let asked = if self.get_model { encoded.choices() } else { Vec::new() };
            let mut script = self.finish(encoded.script, budget, stats)?;
            // `decode` expects them, even if the elimination has left some without a use.
            script.declared = script.declared.into_iter().merge(asked).dedup().collect();
            Ok(((script, request), caveat))
        });
        console::stats(&check.name, &stats);
        let name = print::plain(&check.name);
        if script.is_err() && model.checks.len() > 1 {
            console::note(format_args!("check {name} does not compile; --check takes another"));
        } else if let Ok((_, Some(caveat))) = &script {
            console::note(format_args!("check {name} {caveat}"));
        }
        Ok(script?.0)
    }
}
