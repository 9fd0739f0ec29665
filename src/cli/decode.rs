//! `mhpda2smt decode`: answer each check from what a solver has printed for its script.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueHint};
use itertools::{Itertools, izip};

use super::console;
use super::input::source;
use super::progress::Activity;
use super::question::{Checks, Compiling, Timeout, Unbounded, seconds};
use super::report::Report;
use super::status::Status;
use crate::base::{Budget, Error, Limits, Result, watch};
use crate::import::Imported;
use crate::model::Check;
use crate::portfolio::{decode, script};
use crate::solver::Solvers;
use crate::solving::{Search, Verdict};
use crate::syntax::Source;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt model.mh --get-model | z3 -in | mhpda2smt decode model.mh
  mhpda2smt decode model.mh replies.txt --check deep --rounds auto --trace

Give it the options that the script was written with.";

/// Answer each check as `solve` does, from a solver's replies to the script of --get-model
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    checks: Checks,
    /// What the solver has printed [default: standard input]
    #[arg(value_name = "REPLIES", value_hint = ValueHint::FilePath)]
    replies: Option<PathBuf>,
    #[command(flatten)]
    compiling: Compiling,
    #[command(flatten)]
    unbounded: Unbounded,
    #[command(flatten)]
    report: Report,
    /// The solver that confirms a word which is too long to replay: z3, cvc5, or an executable
    #[arg(long, value_hint = ValueHint::CommandName)]
    solver: Option<OsString>,
    /// Give up on compiling a check, and on replaying it, after this long [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Timeout>,
    // These two change nothing here. They are taken so that both sides can share their options.
    #[arg(long, hide = true)]
    get_model: bool,
    #[arg(long, hide = true)]
    eliminate: bool,
}

impl Arguments {
    /// Nothing is printed before all replies are known to fit.
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        let (replies, time) = (self.read_replies()?, self.timeout.unwrap_or_default().0);
        let (Imported { model, claims, .. }, budget) =
            self.checks.import(time, &Budget::new(limits.clone()))?;
        let model = Arc::new(model);
        if model.checks.is_empty() && claims.is_empty() {
            return Err(self.checks.lack());
        }
        self.report.admit(&claims)?;
        let all_stats = model.checks.iter().map(|_| self.compiling.stats()).collect_vec();
        let compile = |(check, stats): (&Check, &_)| {
            let _activity = Activity::begin(&check.name, "compiling");
            let own = (model.clone(), check.clone(), Clone::clone(stats));
            watch(&budget.within(time), move |budget, _| {
                let (rounds, encoding) = (self.unbounded.rounds(), self.compiling.encoding);
                script::compile(&own.0, &own.1, rounds, encoding, budget, &own.2)
            })
        };
        let compiled: Vec<_> = model.checks.iter().zip(&all_stats).map(compile).try_collect()?;
        let outcomes = decode::outcomes(&replies, &model.checks, &compiled)?;
        let (solvers, mut answers) = (Solvers::find(self.solver.as_deref()), Vec::new());
        for (check, compiled, outcome, stats) in izip!(&model.checks, compiled, outcomes, all_stats)
        {
            let _activity = Activity::begin(&check.name, "replaying");
            let search = Search { stats: stats.clone(), ..Search::new(solvers.clone()) };
            let (own, budget) = ((model.clone(), check.clone()), budget.within(time));
            let verdict = watch(&budget, move |budget, _| {
                decode::verdict((&own.0, &own.1), &compiled, &outcome, &search, budget)
            });
            console::stats(&check.name, &stats);
            let verdict = Verdict::or_unknown(verdict)?;
            answers.push((check, self.report.answer((&model, check), verdict, false, &budget)?));
        }
        self.report.print(&model, &claims, |print| {
            answers.iter().try_for_each(|(check, answer)| print(check, answer))
        })
    }

    fn read_replies(&self) -> Result<Source> {
        let path = self.replies.clone().unwrap_or_else(|| "-".into());
        let refusal = match self.replies {
            _ if path == *"-" && self.checks.input.paths().any(|path| path == "-") => {
                "only one file can come from standard input; give REPLIES as a file"
            }
            None if io::stdin().is_terminal() => {
                "pipe the solver's output into `decode`, or name a file that holds it"
            }
            _ => return source(&path),
        };
        Err(Error::Usage(refusal.to_owned()))
    }
}
