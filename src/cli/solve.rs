//! `mhpda2smt solve`: answer each check.

use std::sync::Arc;

use clap::Args;

use super::question::{Checks, Solving, positive};
use super::report::Report;
use super::status::Status;
use super::{certificate, console, jobs};
use crate::base::{Budget, Limits, Result};
use crate::import::Imported;
use crate::model::Check;
use crate::portfolio;
use crate::system::Families;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt solve model.mh
  mhpda2smt solve model.mh --check deep --shortest --trace
  mhpda2smt solve net.spec --timeout 5 --json
  mhpda2smt solve net.spec --engine karp-miller,state-equation --stats
  mhpda2smt solve net.pnml --properties ReachabilityCardinality.xml --format contest
  mhpda2smt solve clauses.smt2 --format smtlib";

/// Answer each check: nonempty with a witness, empty, or unknown
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    certificate: certificate::Options,
    /// Answer up to N checks side by side [default: the number of cores]
    #[arg(short, long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        let (Imported { model, claims, .. }, budget) =
            self.checks.import(self.solving.time(), &Budget::new(limits.clone()))?;
        let model = Arc::new(model);
        if model.checks.is_empty() && claims.is_empty() {
            return Err(self.checks.lack());
        }
        self.report.admit(&claims)?;
        self.certificate.admit(&model, self.checks.input.paths())?;
        let solvers = self.solving.solvers();
        if !solvers.any_exists() && model.checks.iter().any(|check| check.pattern.is_none()) {
            console::note("no solver was found, so the search only runs the model step by step");
        }
        let jobs = self.jobs.unwrap_or_else(jobs::cores);
        let families = Arc::new(Families::of(&model));
        let answer = |check: &Check, budget: &Budget| {
            self.solving.search(&check.name, &solvers, budget, |search, budget| {
                let verdict = portfolio::decide_among(&families, &model, check, search, budget)?;
                self.certificate.write((&model, check), &verdict, search, budget)?;
                self.report.answer((&model, check), verdict, search.shortest, budget)
            })
        };
        self.report.print(&model, &claims, |print| {
            jobs::in_order(&model.checks, jobs, &budget, answer, |check, (answer, stats)| {
                console::stats(&check.name, &stats);
                print(check, &answer?)
            })
        })
    }
}
