//! The forms in which `solve` prints an answer: ours, and those of other tools.

use clap::ValueEnum;

use super::answer::Answer;
use super::json;
use crate::base::{Error, Result};
use crate::import::{Claim, Sense};
use crate::model::Expectation;
use crate::solving::{Scope, Verdict};
use crate::syntax::print;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Layout {
    /// For people
    #[default]
    Plain,
    /// The same as --json
    Json,
    /// The Model Checking Contest's `FORMULA` lines, for a .pnml net
    Contest,
    /// Only `sat`, `unsat` or `unknown`, as z3 answers a .smt2 file
    Smtlib,
}

impl Layout {
    /// Another tool's answers mean something only for that tool's questions.
    pub fn admit(self, claims: &[Claim]) -> Result<()> {
        let is_horn = claims.first().map(|claim| matches!(claim.sense, Sense::SatIf(_)));
        let refusal = match self {
            Self::Contest if is_horn != Some(false) => "--format contest is for a net in PNML",
            Self::Smtlib if is_horn != Some(true) => "--format smtlib is for Horn clauses",
            _ => return Ok(()),
        };
        Err(Error::Usage(refusal.to_owned()))
    }

    pub fn answer(self, name: &str, sense: Option<&Sense>, answer: &Answer) -> Result<String> {
        let agrees = |wanted| for_all_words(&answer.verdict).map(|found| found == wanted);
        let (holds, is_sat) = match sense {
            Some(&Sense::HoldsIf(wanted)) => (agrees(wanted), None),
            Some(Sense::Examination(_)) => (agrees(Expectation::Nonempty), None),
            Some(&Sense::SatIf(wanted)) => (None, agrees(wanted)),
            _ => (None, None),
        };
        Ok(match self {
            Self::Json => json::check(name, answer, holds)?,
            Self::Contest => match sense {
                Some(Sense::Examination(examination)) => formula_line(examination, holds),
                _ => formula_line(name, holds),
            },
            Self::Smtlib => {
                is_sat.map_or("unknown", |is| if is { "sat" } else { "unsat" }).to_owned()
            }
            Self::Plain => {
                // Otherwise `nonempty` says it all.
                let is_reversed = matches!(sense, Some(Sense::HoldsIf(Expectation::Empty)));
                let remark = match holds.filter(|_| is_reversed) {
                    Some(true) => "\n  so the property holds",
                    Some(false) => "\n  so the property does not hold",
                    None => "",
                };
                format!("{}: {}{remark}", print::plain(name), answer.plain())
            }
        })
    }
}

/// That a pattern has no witness settles nothing.
fn for_all_words(verdict: &Verdict) -> Option<Expectation> {
    verdict.meets().filter(|_| !matches!(verdict, Verdict::Empty(Scope::Pattern)))
}

fn formula_line(name: &str, holds: Option<bool>) -> String {
    let id = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    match holds {
        Some(holds) => {
            let truth = if holds { "TRUE" } else { "FALSE" };
            format!("FORMULA {id} {truth} TECHNIQUES EXPLICIT SAT_SMT")
        }
        None => format!("FORMULA {id} CANNOT_COMPUTE"),
    }
}
