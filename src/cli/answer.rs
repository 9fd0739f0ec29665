//! A verdict with all that is printed about it, and its form for people.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::console::{CYAN, GREEN, YELLOW, paint};
use super::derivation::Derivation;
use crate::base::{Budget, Result};
use crate::interpret::run_machine;
use crate::model::{Check, Definition, Language, Machine, Model, Power};
use crate::search::{Scope, Verdict, Witness};
use crate::syntax::print;

/// Blocks longer than this do not push the other configurations aside.
const WIDEST_COLUMN: usize = 40;

pub struct Answer<'a> {
    pub model: &'a Model,
    pub verdict: Verdict,
    pub wants_shortest: bool,
    pub traces: Vec<Trace>,
    pub derivations: Vec<Derivation>,
    languages: Vec<&'a Language>,
}

/// One machine's run on a witness, in words.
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
}

impl<'a> Answer<'a> {
    pub fn new(model: &'a Model, check: &Check, verdict: Verdict, wants_shortest: bool) -> Self {
        let ids = check.expression.atoms().into_iter().unique();
        let languages = ids.map(|&id| &model.languages[id]).collect();
        Self {
            model,
            verdict,
            wants_shortest,
            traces: Vec::new(),
            derivations: Vec::new(),
            languages,
        }
    }

    fn machines(&self) -> impl Iterator<Item = (&'a str, &'a Machine)> {
        self.languages.iter().filter_map(|language| match &language.definition {
            Definition::Machine(machine) => Some((&*language.name, machine)),
            _ => None,
        })
    }

    pub fn add_traces(&mut self, budget: &Budget) -> Result<()> {
        if let Verdict::Nonempty(witness) = &self.verdict {
            let word = witness.words.iter().flatten().filter(|power| !power.count.is_zero());
            let word = word.cloned().collect_vec();
            let trace = |(name, machine)| Trace::new(name, machine, self.model, &word, budget);
            self.traces = self.machines().map(trace).try_collect()?;
            for language in &self.languages {
                let letters = &self.model.letters;
                self.derivations.extend(Derivation::new(
                    language,
                    letters,
                    &witness.words,
                    budget,
                )?);
            }
        }
        Ok(())
    }

    pub fn plain(&self) -> String {
        match &self.verdict {
            Verdict::Nonempty(witness) => paint(CYAN, "nonempty") + &self.witness_lines(witness),
            Verdict::Empty(scope) => paint(GREEN, "empty") + &extent(scope),
            Verdict::Unknown { reason, .. } => format!("{} ({reason})", paint(YELLOW, "unknown")),
        }
    }

    /// Indented lines, each with a line break in front.
    pub fn witness_lines(&self, witness: &Witness) -> String {
        let letters = &self.model.letters;
        let word = witness.words.iter().map(|word| print::word(word, letters)).join(", ");
        let mut lines = vec![format!("{word}    ({})", self.remarks(witness).join(", "))];
        lines.extend(witness.reached.iter().map(|name| format!("reached: {}", print::plain(name))));
        lines.extend(
            witness.pattern.iter().map(|p| format!("within {}", print::pattern(p, letters))),
        );
        lines.extend(self.traces.iter().flat_map(Trace::lines));
        lines.extend(self.derivations.iter().flat_map(Derivation::lines));
        lines.iter().flat_map(|line| ["\n  ", line]).collect()
    }

    fn remarks(&self, witness: &Witness) -> Vec<String> {
        let length = witness.length();
        let unit = if self.machines().next().is_some() { "step" } else { "letter" };
        let size = format!("{length} {unit}{}", if length.is_one() { "" } else { "s" });
        let replay = if witness.replayed { "replayed" } else { "too long to replay" };
        let shortest = if witness.shortest { "shortest" } else { "maybe not the shortest" };
        let remarks = [&size, replay].into_iter().chain(self.wants_shortest.then_some(shortest));
        remarks.map(str::to_owned).collect()
    }
}

/// What follows a claim about all words of a scope.
pub fn extent(scope: &Scope) -> String {
    match scope {
        Scope::Pattern => " within the pattern (other words were not examined)".to_owned(),
        Scope::All { reason } => format!(" for all words ({reason})"),
    }
}

impl Trace {
    /// A run that is too long to follow has no steps, and says so as its outcome.
    pub fn new(
        name: &str,
        machine: &Machine,
        model: &Model,
        word: &[Power],
        budget: &Budget,
    ) -> Result<Self> {
        let (steps, outcome) = match run_machine(machine, &model.letters, word, budget) {
            Ok(run) => {
                let blocks = word.chunks(1).map(|block| Some(print::word(block, &model.letters)));
                let steps = [None]
                    .into_iter()
                    .chain(blocks)
                    .zip([run.initial].into_iter().chain(run.after));
                let steps =
                    steps.map(|(after, state)| Step { after, configuration: state.to_string() });
                (steps.collect(), run.outcome.to_string())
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
        let rows = blocks.zip(&self.steps);
        let rows = rows.map(|(block, step)| format!("  {block:width$}  {}", step.configuration));
        let title = format!("trace of {}:", print::plain(&self.machine));
        [title].into_iter().chain(rows).chain([format!("  {}", self.outcome)]).collect()
    }
}
