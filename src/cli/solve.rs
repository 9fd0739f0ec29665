//! `mhpda2smt solve`: answer each check.

use std::iter::Peekable;
use std::slice::Iter;
use std::sync::Arc;

use clap::Args;

use super::answer::Answer;
use super::layout::Layout;
use super::output::{is_closed_pipe, print_line};
use super::question::{Checks, Solving, positive};
use super::status::Status;
use super::{certificate, console, jobs};
use crate::base::{Budget, Limits, Result};
use crate::import::{Claim, Imported, Sense};
use crate::model::{Check, Expression, Model};
use crate::portfolio::{self};
use crate::solving::Verdict;
use crate::syntax::print;
use crate::system::Families;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt solve model.mh
  mhpda2smt solve model.mh --check deep --shortest --trace
  mhpda2smt solve net.spec --timeout 5 --json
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
    /// Print how the witness is accepted: a machine's configurations, a derivation or a run
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each check
    #[arg(long)]
    json: bool,
    /// How to print the answers
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t, conflicts_with = "json")]
    format: Layout,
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
        self.format.admit(&claims)?;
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
                let mut answer = Answer::new(&model, check, verdict, search.shortest);
                if self.trace {
                    answer.add_traces(budget)?;
                }
                Ok(answer)
            })
        };
        let mut status = Status::Done;
        let mut claims = claims.iter().peekable();
        let ended = self.report_unsupported(&model, &mut claims, &mut status).and_then(|()| {
            jobs::in_order(&model.checks, jobs, &budget, answer, |check, (answer, stats)| {
                console::stats(&check.name, &stats);
                let sense = claims.next().map(|claim| &claim.sense);
                status = status.max(self.report(check, sense, &answer?)?);
                self.report_unsupported(&model, &mut claims, &mut status)
            })
        });
        match ended {
            Err(error) if is_closed_pipe(&error) => Ok(status.max(Status::CutShort)),
            other => other.map(|()| status),
        }
    }

    /// Answers the properties that come next and have no check.
    fn report_unsupported(
        &self,
        model: &Arc<Model>,
        claims: &mut Peekable<Iter<Claim>>,
        status: &mut Status,
    ) -> Result<()> {
        while let Some(Claim { check, sense: Sense::Unsupported(reason) }) = claims.peek() {
            let check = Check::of(check, Expression::FALSE);
            let verdict = Verdict::Unknown { reason: reason.clone(), empty_up_to: None };
            *status = (*status).max(self.report(
                &check,
                None,
                &Answer::new(model, &check, verdict, false),
            )?);
            claims.next();
        }
        Ok(())
    }

    fn report(&self, check: &Check, sense: Option<&Sense>, answer: &Answer) -> Result<Status> {
        let name = print::plain(&check.name);
        let layout = if self.json { Layout::Json } else { self.format };
        print_line(&layout.answer(&check.name, sense, answer)?)?;
        let hides_reason = matches!(layout, Layout::Contest | Layout::Smtlib);
        if let Verdict::Unknown { reason, .. } = &answer.verdict
            && (check.pattern.is_some() || hides_reason)
        {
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
