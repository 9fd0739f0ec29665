//! `mhpda2smt compare`: equivalence and inclusion.

use std::ffi::OsString;
use std::sync::Arc;

use clap::{Args, ValueHint};

use super::answer::{Answer, extent};
use super::console::{GREEN, RED, paint};
use super::input::Input;
use super::output::{is_closed_pipe, print_line};
use super::question::{Frame, Solving, note_if_late};
use super::status::Status;
use super::{console, json, sides};
use crate::base::{Budget, Error, Limits, Result, watch};
use crate::model::{LanguageId, Model};
use crate::portfolio::compare::{Inclusion, refute};
use crate::solving::Verdict;
use crate::syntax::{Overrides, print};

const EXAMPLES: &str = "\
Examples:
  mhpda2smt compare answer.jff solution.jff --trace
  mhpda2smt compare old.mh:Expression new.mh
  mhpda2smt compare model.mh Old New --within 'a* b* c*'
  mhpda2smt compare model.mh Impl Spec --inclusion --within '(send ack)* close?'

The exit status is 0 if the relation holds, 1 if a word refutes it, and 3 if that is unknown.";

/// Ask whether two languages are equal, and get a word that tells them apart
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// An automaton, grammar or machine of MODEL. Without B, a second file to compare MODEL with;
    /// FILE:NAME picks a language from a file that has several
    #[arg(value_name = "A", value_hint = ValueHint::FilePath)]
    left: OsString,
    /// Another language of MODEL
    #[arg(value_name = "B")]
    right: Option<String>,
    /// Ask only whether the second language has every word of the first
    #[arg(long)]
    inclusion: bool,
    /// Of two files, let only this one's .jff automaton accept by empty stack
    #[arg(long, value_name = "SIDE", value_enum, conflicts_with_all = ["empty_stack", "right"])]
    #[arg(help_heading = "Other tools' formats")]
    empty_stack_for: Option<sides::Which>,
    #[command(flatten)]
    frame: Frame,
    #[command(flatten)]
    solving: Solving,
    /// Print the derivation or run by which one side accepts the word
    #[arg(long)]
    trace: bool,
    /// Print the answer as a JSON object
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        let budget = Budget::new(limits.clone()).within(self.solving.time());
        let model = watch(&budget, |budget, _| self.load(&budget.limits));
        let model = Arc::new(model.inspect_err(note_if_late)?);
        let [frame] = &model.checks[..] else { return Err(misread()) };
        let [&left, &right] = frame.expression.atoms()[..] else { return Err(misread()) };
        let both =
            [Inclusion { inner: left, outer: right }, Inclusion { inner: right, outer: left }];
        let claims = if self.inclusion { &both[..1] } else { &both };

        let solvers = self.solving.solvers();
        let (result, stats) =
            self.solving.search("compare", &solvers, &budget, |search, budget| {
                refute(&model, frame, claims, search, budget)
            });
        console::stats("compare", &stats);
        let (verdict, broken) = result?;
        let mut answer = Answer::new(&model, frame, verdict, self.solving.shortest);
        if self.trace {
            answer.add_traces(&Budget::new(limits.clone()).within(self.solving.time()))?;
        }

        let (status, verdict) = match &answer.verdict {
            Verdict::Empty(_) => (Status::Done, "holds"),
            Verdict::Nonempty(_) => (Status::Refuted, "fails"),
            Verdict::Unknown { .. } => (Status::NoAnswer, "unknown"),
        };
        let name = |id: LanguageId| model.languages[id].name.as_str();
        let text = match self.json {
            true => json::line(&json::Comparison {
                left: name(left),
                right: name(right),
                relation: if self.inclusion { "inclusion" } else { "equivalence" },
                verdict,
                accepted_by: broken.map(|claim| name(claim.inner)),
                grounds: json::grounds(&answer),
            })?,
            false => self.plain(&model, both[0], &answer, broken),
        };
        print_line(&text)
            .or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
        if let (Verdict::Unknown { reason, .. }, Some(_)) = (&answer.verdict, &frame.pattern) {
            console::no_answer("the comparison", reason);
        }
        Ok(status)
    }

    /// The model has one check, which names the two languages.
    fn load(&self, limits: &Limits) -> Result<Model> {
        let overrides = self.frame.overrides();
        let Some(right) = &self.right else {
            let second = self.left.as_ref();
            return sides::load(&self.input, second, self.empty_stack_for, &overrides, limits);
        };
        let languages = vec![self.left.to_string_lossy().into_owned(), right.clone()];
        self.input.load(&Overrides { languages, ..overrides }, limits)
    }

    fn plain(
        &self,
        model: &Model,
        asked: Inclusion,
        answer: &Answer,
        broken: Option<Inclusion>,
    ) -> String {
        let names = |claim: Inclusion| {
            [claim.inner, claim.outer].map(|id| print::plain(&model.languages[id].name))
        };
        let [left, right] = names(asked);
        let relation = if self.inclusion { "included in" } else { "equivalent to" };
        match &answer.verdict {
            Verdict::Empty(scope) => {
                format!("{left} is {} {right}{}", paint(GREEN, relation), extent(scope))
            }
            Verdict::Nonempty(witness) => {
                let [accepts, rejects] = names(broken.unwrap_or(asked));
                format!(
                    "{left} is {} {right}: {accepts} accepts this word, and {rejects} rejects it{}",
                    paint(RED, &format!("not {relation}")),
                    answer.witness_lines(witness)
                )
            }
            Verdict::Unknown { .. } => {
                format!("whether {left} is {relation} {right} is {}", answer.plain())
            }
        }
    }
}

fn misread() -> Error {
    Error::Internal("the two languages did not become one check".to_owned())
}
