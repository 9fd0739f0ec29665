//! JFLAP's XML files: automata, grammars and regular expressions.

mod automaton;
mod eight;
mod expression;
mod grammar;
mod label;
mod reader;

use super::options::Options;
use super::xml;
use crate::base::{Limits, Result};
use crate::model::Model;
use crate::syntax::report::{Report, shown};
use reader::{Reader, children, content};

pub fn read<'a>(
    text: &'a str,
    options: &Options,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Model> {
    let Some(document) = xml::parse(text, report) else { return Ok(Model::default()) };
    let mut reader = Reader { text, report };
    let root = document.root_element();
    let model = match (children(root, "type").next(), content(root, "type").trim()) {
        (_, kind @ ("fa" | "pda")) => {
            let body = children(root, "automaton").next().unwrap_or(root);
            reader.inspect_labels(body, kind == "pda", limits)?;
            reader.automaton(body, kind == "pda", options)
        }
        (_, "grammar") => reader.grammar(root),
        (_, "re") => reader.expression(root),
        (Some(node), other) => {
            let help = "only the types `fa`, `pda`, `grammar` and `re` can be read";
            reader.error(node, format!("unsupported type {}", shown(other)), help);
            None
        }
        (None, _) => reader.of_version_eight(root),
    };
    Ok(model.unwrap_or_default())
}
