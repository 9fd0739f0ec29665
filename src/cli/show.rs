//! `mhpda2smt show`: a stage between the model and its formula.

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::console;
use super::input::answerable;
use super::output::Destination;
use super::question::{Checks, Compiling};
use super::status::Status;
use crate::base::{Budget, Error, Limits, Result};
use crate::show::{self, Form};
use crate::syntax::print;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt show model.mh --stage grammar --check deep
  mhpda2smt show model.mh --stage model --dot | dot -Tsvg > model.svg";

/// Print a stage between the model and its formula, as text or as a picture
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// What to print
    #[arg(long, value_enum, default_value = "model")]
    stage: Stage,
    /// Print Graphviz DOT
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    compiling: Compiling,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    /// The model as it was understood
    Model,
    /// Machines and grammars as the automata of the paper's route
    Automata,
    /// Each automaton's product with the pattern, as far as accepting runs use it
    Product,
    /// The product's grammar, simplified
    Grammar,
    /// The formula; as a picture, its outline
    Formula,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        self.destination.spare_all(self.checks.input.paths())?;
        let budget = Budget::new(limits.clone());
        let model = match self.stage {
            Stage::Model | Stage::Automata => {
                answerable(self.checks.import(None, &budget)?.0).into()
            }
            _ => self.checks.load(None, &budget)?.0,
        };
        let form = if self.dot { Form::Dot } else { Form::Text };
        let checks = || match model.checks.iter().filter(|c| c.pattern.is_none()).collect_vec()[..]
        {
            [] => Ok(&model.checks),
            [open, ..] => Err(Error::Usage(format!(
                "this stage needs a pattern, and check {} has none; give --within, or --check",
                open.name
            ))),
        };
        let left_out = show::counters_without_automata(&model);
        if !left_out.is_empty() && !matches!(self.stage, Stage::Model | Stage::Formula) {
            console::note(format_args!(
                "no automaton follows {}: large constants, transfers and guards on several \
                 counters are encoded directly",
                left_out.into_iter().map(print::plain).join(", ")
            ));
        }
        let encoding = self.compiling.encoding;
        self.destination.write_text(&match self.stage {
            Stage::Model => show::model(&model, form),
            Stage::Automata => show::automata(&model, form),
            Stage::Product => show::product(&model, checks()?, form, &budget)?,
            Stage::Grammar => show::grammar(&model, checks()?, form, &budget)?,
            Stage::Formula => show::formula(&model, checks()?, encoding, form, &budget)?,
        })?;
        Ok(Status::Done)
    }
}
