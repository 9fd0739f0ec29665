//! Model to `.mh` text that parses back to the same languages, whatever their names.

mod automaton;
mod check;
mod condition;
mod grammar;
mod layout;
mod machine;
mod narrowed;
mod nested;
mod spelling;
mod term;

pub use automaton::{action as automaton_action, automaton};
pub use check::pattern;
pub use machine::{action, condition, declarations};
pub use narrowed::narrowed;
pub use nested::{amount, nested};

use itertools::Itertools;

pub use super::names::{name, plain};
use crate::model::{Definition, Model};

pub fn model(model: &Model) -> String {
    let narrowed = narrowed(model);
    let declared = model.languages.iter_enumerated().filter(|(id, _)| !narrowed.contains_key(id));
    let languages = declared.map(|(_, language)| match &language.definition {
        Definition::Automaton(body) => automaton(&language.name, body, &model.letters),
        Definition::Grammar(body) => grammar::grammar(&language.name, body, &model.letters),
        Definition::Machine(body) => machine::machine(&language.name, body, &model.letters),
    });
    let checks = model.checks.iter().enumerate();
    let checks: String =
        checks.map(|(index, each)| check::check(index, each, model, &narrowed)).collect();
    languages.chain((!checks.is_empty()).then_some(checks)).join("\n")
}
