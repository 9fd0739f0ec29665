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
use num_traits::Signed;

pub use derivation::{derivation, run};
pub use machine::{chosen_variables, is_satisfiable, machine_outcome, run_machine};

use crate::base::{Budget, Error, Limit, Map, Result, Set};
use crate::model::hint::{Hint, Hints};
use crate::model::nested::{
    NestedWord, Piece, is_well_formed, items, length, nest, projected, spelled,
};
use crate::model::{Definition, Expression, LanguageId, Letter, Model, Word};

/// What the interpreter says about one word. `None` means that it could not tell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replay {
    pub accepted: Option<bool>,
    pub by_language: Vec<(LanguageId, Option<bool>)>,
    /// The name of a `reach` line that the word meets.
    pub reached: Option<String>,
    /// For each machine that accepts, and that has open initial values or chooses: all its values.
    pub hints: Hints,
}

/// How a language holds a word.
#[derive(Default)]
struct Membership<'m> {
    reached: Option<&'m str>,
    values: Hint,
}

/// Whether the language holds the words, one for each tape.
pub fn accepts_nested(
    model: &Model,
    language: LanguageId,
    words: &[NestedWord],
    budget: &Budget,
) -> Result<bool> {
    Ok(judge(model, language, words, None, budget)?.is_some())
}

#[cfg(test)]
pub fn accepts(model: &Model, id: LanguageId, words: &[Word], budget: &Budget) -> Result<bool> {
    accepts_nested(model, id, &words.iter().map(|word| nest(word)).collect_vec(), budget)
}

pub fn replay(model: &Model, expression: &Expression, words: &[Word], budget: &Budget) -> Replay {
    let words = words.iter().map(|word| nest(word)).collect_vec();
    replay_hinted(model, expression, &words, &Hints::new(), budget)
}

pub fn replay_hinted(
    model: &Model,
    expression: &Expression,
    words: &[NestedWord],
    given: &Hints,
    budget: &Budget,
) -> Replay {
    let (mut reached, mut by_language, mut hints) = (None, Vec::new(), Hints::new());
    for &language in expression.atoms().into_iter().unique() {
        let verdict = judge(model, language, words, given.get(&language), budget).ok();
        by_language.push((language, verdict.as_ref().map(Option::is_some)));
        if let Some(Membership { reached: line, values }) = verdict.flatten() {
            reached = reached.or(line);
            hints.extend((values != Hint::default()).then_some((language, values)));
        }
    }
    let verdicts: Map<_, _> = by_language.iter().copied().collect();
    let accepted = expression.evaluate(&|id| verdicts[id]);
    Replay { accepted, by_language, reached: reached.map(str::to_owned), hints }
}

fn judge<'m>(
    model: &'m Model,
    language: LanguageId,
    words: &[NestedWord],
    hint: Option<&Hint>,
    budget: &Budget,
) -> Result<Option<Membership<'m>>> {
    let (name, definition) =
        (&model.languages[language].name, &model.languages[language].definition);
    if words.len() != definition.tapes() {
        let (tapes, given) = (definition.tapes(), words.len());
        return Err(Error::Usage(format!("{name} reads {tapes} tape(s), but got {given} word(s)")));
    }
    if !words.iter().all(|word| is_well_formed(word)) {
        return Err(Error::Usage("a count of the word can be negative".to_owned()));
    }
    if has_foreign_letter(definition, words) {
        return Ok(None);
    }
    let accepted = match definition {
        Definition::Automaton(automaton) => {
            let tapes: Vec<_> = words.iter().map(|word| spell(word, budget)).try_collect()?;
            automaton::accepts(automaton, &tapes, budget)?
        }
        Definition::Grammar(grammar) => {
            grammar::derives(grammar, &spell(&words[0], budget)?, budget)?
        }
        Definition::Machine(machine) => {
            return Ok(machine::acceptance(machine, &words[0], hint, budget)?.map(|mut found| {
                if items(&found.values.run).all(|step| step.chosen.is_empty()) {
                    found.values.run = Vec::new();
                }
                let reached = machine.goals()[found.goal].name.as_deref();
                Membership { reached, values: found.values }
            }));
        }
    };
    Ok(accepted.then(Membership::default))
}

fn has_foreign_letter(definition: &Definition, words: &[NestedWord]) -> bool {
    let known: Set<Letter> = definition.letters().into_iter().collect();
    let foreign = |word: &NestedWord| projected(word, &|letter| !known.contains(letter));
    !definition.reads_any_letter()
        && words.iter().any(|word| length(&foreign(word), &[]).is_positive())
}

/// The word, letter by letter.
pub fn spell(word: &[Piece<Letter>], budget: &Budget) -> Result<Vec<Letter>> {
    budget.check_time()?;
    let letters = spelled(word, &[], budget.limits.get(Limit::Replay));
    letters.ok_or_else(|| budget.limits.exceeded(Limit::Replay))
}
