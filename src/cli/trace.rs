//! One machine's run on a word, for people and for JSON.

use itertools::Itertools;
use num_traits::One;

use crate::base::{Budget, Result};
use crate::interpret::{chosen_variables, run_machine};
use crate::model::hint::{self, Hint};
use crate::model::machine::Kind;
use crate::model::nested::{Amount, Piece, items};
use crate::model::{Letter, Machine, Model};
use crate::syntax::print;

/// Blocks longer than this do not push the other configurations aside.
const WIDEST_COLUMN: usize = 40;

#[derive(serde::Serialize)]
pub struct Trace {
    machine: String,
    /// The first has no block: it is the initial configuration.
    steps: Vec<Step>,
    outcome: String,
}

#[derive(serde::Serialize)]
struct Step {
    #[serde(skip_serializing_if = "Option::is_none")]
    after: Option<String>,
    configuration: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    chosen: Vec<String>,
}

impl Trace {
    /// A run that is too long to follow has no steps, and says so as its outcome.
    pub fn new(
        (name, machine): (&str, &Machine),
        model: &Model,
        word: &[Piece<Letter>],
        hint: Option<&Hint>,
        budget: &Budget,
    ) -> Result<Self> {
        let (steps, outcome) = match run_machine(machine, &model.letters, word, hint, budget) {
            Ok(run) => {
                let configuration = run.initial.to_string();
                let start = Step { after: None, configuration, chosen: Vec::new() };
                let steps = run.blocks.into_iter().map(|(block, configuration)| Step {
                    after: Some(print::nested(
                        &[block.map(&mut |step| step.label)],
                        &model.letters,
                    )),
                    configuration: configuration.to_string(),
                    chosen: items(&[block]).flat_map(|step| choices(machine, step)).collect(),
                });
                ([start].into_iter().chain(steps).collect(), run.outcome.to_string())
            }
            Err(error) if error.is_inconclusive() => (Vec::new(), format!("no trace: {error}")),
            Err(error) => return Err(error),
        };
        Ok(Self { machine: name.to_owned(), steps, outcome })
    }

    pub fn lines(&self) -> Vec<String> {
        let blocks = self.steps.iter().map(|step| step.after.as_deref().unwrap_or("(start)"));
        let widths = blocks.clone().map(|block| block.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0);
        let rows = blocks.zip(&self.steps).map(|(block, step)| {
            let row = format!("  {block:width$}  {}", step.configuration);
            if step.chosen.is_empty() {
                row
            } else {
                format!("{row}  ({})", step.chosen.join(", "))
            }
        });
        let title = format!("trace of {}:", print::plain(&self.machine));
        [title].into_iter().chain(rows).chain([format!("  {}", self.outcome)]).collect()
    }
}

/// Each as an assignment, such as `amount := 5`.
fn choices(machine: &Machine, step: &hint::Step) -> Vec<String> {
    let choice = |(counter, value): (_, &Amount)| {
        let value = match (machine.kinds[counter], value.as_number()) {
            (Kind::Boolean, Some(truth)) => truth.is_one().to_string(),
            _ => print::amount(value),
        };
        format!("{} := {value}", print::plain(&machine.counters[counter]))
    };
    chosen_variables(machine, step).into_iter().zip(&step.chosen).map(choice).collect_vec()
}
