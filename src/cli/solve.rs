//! `mhpda2smt solve`: answer each check.

use clap::Args;

use super::answer::Answer;
use super::output::{is_closed_pipe, print_line};
use super::question::{Checks, Solving, positive};
use super::{Status, console, jobs, json};
use crate::base::{Budget, Limits, Result};
use crate::model::Check;
use crate::search::{self, Verdict};
use crate::syntax::print;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt solve model.mh
  mhpda2smt solve model.mh --check deep --shortest --trace
  mhpda2smt solve net.spec --timeout 5 --json";

/// Answer each check: nonempty with a witness, empty, or unknown
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    solving: Solving,
    /// Print how the witness is accepted: a machine's configurations, a derivation or a run
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each check
    #[arg(long)]
    json: bool,
    /// Answer up to N checks side by side [default: the number of cores]
    #[arg(short, long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
}

impl Arguments {
    pub fn run(self, limits: &Limits) -> Result<Status> {
        let model = self.checks.load(limits)?;
        let solvers = self.solving.solvers();
        if !solvers.any_exists() && model.checks.iter().any(|check| check.pattern.is_none()) {
            console::note("no solver was found, so the search only runs the model step by step");
        }
        let jobs = self.jobs.unwrap_or_else(jobs::cores);
        let answer = |check: &Check, budget: &Budget| {
            self.solving.search(&check.name, &solvers, budget, |search, budget| {
                let verdict = search::decide(&model, check, search, budget)?;
                let mut answer = Answer::new(&model, check, verdict, search.shortest);
                if self.trace {
                    answer.add_traces(budget)?;
                }
                Ok(answer)
            })
        };
        let mut status = Status::Done;
        let budget = Budget::new(limits.clone());
        let ended =
            jobs::in_order(&model.checks, jobs, &budget, answer, |check, (answer, stats)| {
                console::stats(&check.name, &stats);
                status = status.max(self.report(check, &answer?)?);
                Ok(())
            });
        match ended {
            Err(error) if is_closed_pipe(&error) => Ok(status.max(Status::CutShort)),
            other => other.map(|()| status),
        }
    }

    fn report(&self, check: &Check, answer: &Answer) -> Result<Status> {
        let name = print::plain(&check.name);
        print_line(&match self.json {
            true => json::check(&check.name, answer)?,
            false => format!("{name}: {}", answer.plain()),
        })?;
        if let (Verdict::Unknown { reason, .. }, Some(_)) = (&answer.verdict, &check.pattern) {
            console::no_answer(&format!("check {name}"), reason);
        }
        Ok(match (check.expect, answer.verdict.meets()) {
            (_, None) => Status::NoAnswer,
            (Some(expected), Some(found)) if expected != found => {
                let (expected, found) = (expected.name(), found.name());
                console::diagnostic(&format!(
                    "error: check {name} expects {expected}, but is {found}"
                ));
                Status::Refuted
            }
            _ => Status::Done,
        })
    }
}
