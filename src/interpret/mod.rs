//! Membership, decided on the model itself. Shares no code with the encoders.
//!
//! An answer is exact. What would take too long is an inconclusive error.

mod automaton;
mod derivation;
mod grammar;
mod machine;
mod path;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

pub use derivation::{derivation, run};
pub use machine::{machine_outcome, run_machine};

use crate::base::{Budget, Error, Limit, Result, Set};
use crate::model::pattern::length;
use crate::model::{Definition, Expression, LanguageId, Letter, Model, Power, Word};

/// What the interpreter says about one word. `None` means that it could not tell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replay {
    pub accepted: Option<bool>,
    pub by_language: Vec<(LanguageId, Option<bool>)>,
    /// The name of a `reach` line that the word meets.
    pub reached: Option<String>,
}

/// Whether the language holds the words, one for each tape.
pub fn accepts(
    model: &Model,
    language: LanguageId,
    words: &[Word],
    budget: &Budget,
) -> Result<bool> {
    Ok(judge(model, language, words, budget)?.0)
}

pub fn replay(model: &Model, expression: &Expression, words: &[Word], budget: &Budget) -> Replay {
    let mut reached = None;
    let mut by_language = Vec::new();
    for &language in expression.atoms().into_iter().unique() {
        let verdict = judge(model, language, words, budget).ok();
        reached = reached.or(verdict.and_then(|(_, line)| line));
        by_language.push((language, verdict.map(|(accepted, _)| accepted)));
    }
    let verdict = |id: &LanguageId| by_language.iter().find(|entry| entry.0 == *id)?.1;
    let accepted = expression.evaluate(&verdict);
    Replay { accepted, by_language, reached: reached.map(str::to_owned) }
}

/// The verdict, and the name of the `reach` line met.
fn judge<'m>(
    model: &'m Model,
    language: LanguageId,
    words: &[Word],
    budget: &Budget,
) -> Result<(bool, Option<&'m str>)> {
    let (name, definition) =
        (&model.languages[language].name, &model.languages[language].definition);
    if words.len() != definition.tapes() {
        let (tapes, given) = (definition.tapes(), words.len());
        return Err(Error::Usage(format!("{name} reads {tapes} tape(s), but got {given} word(s)")));
    }
    if has_foreign_letter(definition, words) {
        return Ok((false, None));
    }
    match definition {
        Definition::Automaton(automaton) => {
            let tapes: Vec<_> = words.iter().map(|word| spell(word, budget)).try_collect()?;
            Ok((automaton::accepts(automaton, &tapes, budget)?, None))
        }
        Definition::Grammar(grammar) => {
            Ok((grammar::derives(grammar, &spell(&words[0], budget)?, budget)?, None))
        }
        Definition::Machine(machine) => {
            let goal = machine::goal_met(machine, &words[0], budget)?;
            Ok((goal.is_some(), goal.and_then(|goal| machine.goals()[goal].name.as_deref())))
        }
    }
}

fn has_foreign_letter(definition: &Definition, words: &[Word]) -> bool {
    let known: Set<Letter> = definition.letters().into_iter().collect();
    let written = words.iter().flatten().filter(|power| power.count.is_positive());
    !definition.reads_any_letter()
        && written.flat_map(|power| &power.word).any(|letter| !known.contains(letter))
}

/// The word, letter by letter.
pub fn spell(word: &[Power], budget: &Budget) -> Result<Vec<Letter>> {
    budget.check(Limit::Replay, length(word).to_usize().unwrap_or(usize::MAX))?;
    let letters = |power: &Power| power.word.repeat(power.count.to_usize().unwrap_or(0));
    Ok(word.iter().flat_map(letters).collect())
}
