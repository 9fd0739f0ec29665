//! JFLAP's XML files: automata, grammars and regular expressions.

mod automaton;
mod eight;
mod expression;
mod grammar;
mod label;
mod reader;

use roxmltree::{Document, Error};

use super::Options;
use crate::base::{Limits, Result};
use crate::model::Model;
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::scan::unexpected;
use reader::{Reader, children, content};

pub fn read<'a>(
    text: &'a str,
    options: &Options,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Model> {
    // Entities can only be defined in a DTD, and by default the XML parser refuses any.
    let document = Document::parse(text).map_err(|error| report.error(|| malformed(text, &error)));
    let Ok(document) = document else { return Ok(Model::default()) };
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

fn malformed<'a>(text: &'a str, error: &Error) -> Diagnostic<'a> {
    if matches!(error, Error::DtdDetected) {
        let at = text.matches("<!DOCTYPE").next().unwrap_or(&text[..0]);
        return Diagnostic::new(at, "a `.jff` file cannot have a DTD")
            .help("JFLAP writes none, and its entities could expand without bound; remove it");
    }
    let (row, column) = (error.pos().row as usize, error.pos().col as usize);
    let line = text.split('\n').nth(row.saturating_sub(1)).unwrap_or(&text[..0]);
    let offset = line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |(at, _)| at);
    let rest = &line[offset..];
    let at = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            &text[text.trim_end().len()..][..0]
        }
        Error::InvalidChar(..) | Error::InvalidChar2(..)
            if !rest.starts_with(|c: char| c.is_ascii()) =>
        {
            return unexpected(rest, "XML markup");
        }
        _ => &rest[..0],
    };
    Diagnostic::new(at, format!("malformed XML: {error}"))
}
