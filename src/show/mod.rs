//! The stages between a model and its formula, as text or as Graphviz pictures.

mod models;
mod picture;
mod reductions;

use itertools::Itertools;

use crate::base::{Budget, Result, Stats};
use crate::encode::{self, Encoding};
use crate::model::{Check, Definition, Model};
use crate::reduce::family;
use crate::syntax::print;
use picture::Picture;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Text,
    Dot,
}

impl Form {
    fn render(self, pictures: &[Picture]) -> String {
        match self {
            Self::Text => pictures.iter().map(Picture::text).collect::<Vec<_>>().join("\n"),
            Self::Dot => picture::dot(pictures),
        }
    }
}

pub fn model(model: &Model, form: Form) -> String {
    match form {
        Form::Text => print::model(model),
        Form::Dot => {
            let narrowed = print::narrowed(model);
            let declared =
                model.languages.iter_enumerated().filter(|(id, _)| !narrowed.contains_key(id));
            let pictures = declared.flat_map(|(_, each)| models::language(each, &model.letters));
            picture::dot(&pictures.collect::<Vec<_>>())
        }
    }
}

/// Each language as the automata of the paper's route.
pub fn automata(model: &Model, form: Form) -> String {
    let members = model.languages.iter().flat_map(reductions::members);
    match form {
        Form::Text => {
            let text =
                |m: reductions::Named| print::automaton(&m.title, &m.automaton, &model.letters);
            members.map(text).collect::<Vec<_>>().join("\n")
        }
        Form::Dot => {
            let pictures =
                members.map(|m| models::automaton(m.title, &m.automaton, &model.letters));
            picture::dot(&pictures.collect::<Vec<_>>())
        }
    }
}

/// The counters that [`automata`] and the stages up to the formula leave out.
pub fn counters_without_automata(model: &Model) -> Vec<&str> {
    let machines = model.languages.iter().filter_map(|language| match &language.definition {
        Definition::Machine(machine) => Some(machine),
        _ => None,
    });
    let names = machines.flat_map(|machine| {
        let uncovered = family::uncovered_counters(machine).into_iter().sorted();
        uncovered.map(|counter| &machine.counters[counter][..])
    });
    names.collect()
}

/// The checks of this and the later stages must have patterns.
pub fn product(model: &Model, checks: &[Check], form: Form, budget: &Budget) -> Result<String> {
    Ok(form.render(&reductions::each(model, checks, budget, reductions::product)?))
}

pub fn grammar(model: &Model, checks: &[Check], form: Form, budget: &Budget) -> Result<String> {
    Ok(match form {
        Form::Text => reductions::each(model, checks, budget, reductions::grammar_text)?.join("\n"),
        Form::Dot => picture::dot(&reductions::each(model, checks, budget, reductions::grammar)?),
    })
}

pub fn formula(
    model: &Model,
    checks: &[Check],
    encoding: Encoding,
    form: Form,
    budget: &Budget,
) -> Result<String> {
    let compile =
        |check: &Check| encode::compile(model, check, encoding, budget, &Stats::default());
    let scripts = checks.iter().map(compile).collect::<Result<Vec<_>>>()?;
    Ok(match form {
        Form::Text => scripts.iter().map(|script| script.body()).collect(),
        Form::Dot => {
            let pictures =
                checks.iter().zip(&scripts).map(|(c, s)| reductions::outline(&c.name, s));
            picture::dot(&pictures.collect::<Vec<_>>())
        }
    })
}
