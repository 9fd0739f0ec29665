//! A verdict with all that is printed about it, and its form for people.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::{One, Signed};

use super::console::{CYAN, GREEN, YELLOW, note, paint};
use super::derivation::Derivation;
use super::trace::Trace;
use crate::base::{Budget, Result, watch};
use crate::model::nested::{Piece, length};
use crate::model::{Check, Definition, LanguageId, Model};
use crate::solving::{Scope, Verdict, Witness};
use crate::syntax::print;

pub struct Answer<'a> {
    pub model: &'a Arc<Model>,
    pub verdict: Verdict,
    pub wants_shortest: bool,
    pub traces: Vec<Trace>,
    pub derivations: Vec<Derivation>,
    languages: Vec<LanguageId>,
}

impl<'a> Answer<'a> {
    pub fn new(
        model: &'a Arc<Model>,
        check: &Check,
        verdict: Verdict,
        wants_shortest: bool,
    ) -> Self {
        let languages = check.expression.atoms().into_iter().copied().unique().collect();
        Self {
            model,
            verdict,
            wants_shortest,
            traces: Vec::new(),
            derivations: Vec::new(),
            languages,
        }
    }

    /// Past a limit there are none, and the verdict stands.
    pub fn add_traces(&mut self, budget: &Budget) -> Result<()> {
        let Verdict::Nonempty(witness) = &self.verdict else { return Ok(()) };
        let own = (self.model.clone(), self.languages.clone(), witness.clone());
        match watch(budget, move |budget, _| traces(&own.0, &own.1, &own.2, budget)) {
            Err(error) if error.is_inconclusive() => note(format_args!("no trace: {error}")),
            found => (self.traces, self.derivations) = found?,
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
        let word = witness.pieces().iter().map(|word| print::nested(word, letters)).join(", ");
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
        let is_machine = |&id: &LanguageId| {
            matches!(self.model.languages[id].definition, Definition::Machine(_))
        };
        let unit = if self.languages.iter().any(is_machine) { "step" } else { "letter" };
        let size = format!("{length} {unit}{}", if length.is_one() { "" } else { "s" });
        let replay = match (witness.replayed, witness.is_late) {
            (true, _) => "replayed",
            (false, true) => "no time left to replay",
            (false, false) => "too long to replay",
        };
        let shortest = if witness.shortest { "shortest" } else { "maybe not the shortest" };
        let remarks = [&size, replay].into_iter().chain(self.wants_shortest.then_some(shortest));
        remarks.map(str::to_owned).collect()
    }
}

fn traces(
    model: &Model,
    languages: &[LanguageId],
    witness: &Witness,
    budget: &Budget,
) -> Result<(Vec<Trace>, Vec<Derivation>)> {
    let words = witness.pieces();
    let is_written = |piece: &&Piece<_>| length(std::slice::from_ref(piece), &[]).is_positive();
    let word = words.iter().flatten().filter(is_written).cloned().collect_vec();
    let (mut traces, mut derivations) = (Vec::new(), Vec::new());
    for &id in languages {
        let language = &model.languages[id];
        if let Definition::Machine(machine) = &language.definition {
            let (named, hint) = ((&*language.name, machine), witness.hints.get(&id));
            traces.push(Trace::new(named, model, &word, hint, budget)?);
        }
        derivations.extend(Derivation::new(language, &model.letters, &words, budget)?);
    }
    Ok((traces, derivations))
}

/// What follows a claim about all words of a scope.
pub fn extent(scope: &Scope) -> String {
    match scope {
        Scope::Pattern => " within the pattern (other words were not examined)".to_owned(),
        Scope::All { reason } => format!(" for all words ({reason})"),
    }
}
