//! `mhpda2smt import`: another tool's file as `.mh`.

use clap::Args;

use super::input::{Input, answerable, source};
use super::output::Destination;
use super::status::Status;
use crate::base::{Limits, Result};
use crate::import::{Claim, Sense};
use crate::model::Expectation;
use crate::syntax::{Overrides, print};

const EXAMPLES: &str = "\
Examples:
  mhpda2smt import net.spec -o net.mh
  mhpda2smt import net.pnml --properties ReachabilityCardinality.xml
  mhpda2smt import protocol.txt --from fsm";

/// Print another tool's file as .mh
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(&self, limits: &Limits) -> Result<Status> {
        self.destination.spare_all(self.input.paths())?;
        let imported =
            self.input.import(&source(&self.input.path)?, &Overrides::default(), limits)?;
        let comments: String = imported.claims.iter().filter_map(comment).collect();
        self.destination.write_text(&(print::model(&answerable(imported)) + &comments))?;
        Ok(Status::Done)
    }
}

/// What `.mh` cannot say, if it is not what one would expect.
fn comment(Claim { check, sense }: &Claim) -> Option<String> {
    let name = print::plain(check);
    match sense {
        Sense::HoldsIf(Expectation::Empty) => {
            Some(format!("# {name} holds if its check is empty.\n"))
        }
        Sense::SatIf(verdict) => {
            Some(format!("# `sat` means that {name} is {}.\n", verdict.name()))
        }
        _ => None,
    }
}
