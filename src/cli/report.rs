//! Prints the answers of a model's checks in order, and works out the exit status.

use std::iter::Peekable;
use std::slice::Iter;
use std::sync::Arc;

use clap::Args;

use super::answer::Answer;
use super::console;
use super::layout::Layout;
use super::output::{is_closed_pipe, print_line};
use super::status::Status;
use crate::base::{Budget, Result};
use crate::import::{Claim, Sense};
use crate::model::{Check, Expression, Model};
use crate::solving::Verdict;
use crate::syntax::print;

#[derive(Args)]
#[group(skip)]
pub struct Report {
    /// Print how the witness is accepted: a machine's configurations, a derivation or a run
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each check
    #[arg(long)]
    json: bool,
    /// How to print the answers
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t, conflicts_with = "json")]
    format: Layout,
}

impl Report {
    pub fn admit(&self, claims: &[Claim]) -> Result<()> {
        self.format.admit(claims)
    }

    pub fn answer<'m>(
        &self,
        (model, check): (&'m Arc<Model>, &Check),
        verdict: Verdict,
        wants_shortest: bool,
        budget: &Budget,
    ) -> Result<Answer<'m>> {
        let mut answer = Answer::new(model, check, verdict, wants_shortest);
        if self.trace {
            answer.add_traces(budget)?;
        }
        Ok(answer)
    }

    /// `answers` must hand over each check of the model with its answer, in order.
    pub fn print(
        &self,
        model: &Arc<Model>,
        claims: &[Claim],
        answers: impl FnOnce(&mut dyn FnMut(&Check, &Answer) -> Result<()>) -> Result<()>,
    ) -> Result<Status> {
        let mut status = Status::Done;
        let mut claims = claims.iter().peekable();
        let ended = self.report_unsupported(model, &mut claims, &mut status).and_then(|()| {
            answers(&mut |check, answer| {
                let sense = claims.next().map(|claim| &claim.sense);
                status = status.max(self.report(check, sense, answer)?);
                self.report_unsupported(model, &mut claims, &mut status)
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
