//! What the formats in XML share. Namespaces play no part in any of them.

use std::borrow::Cow;

use itertools::Itertools;
use roxmltree::{Document, Error, Node};

use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::unexpected;

/// Entities can only be defined in a DTD, and by default the XML parser refuses any.
pub fn parse<'a>(text: &'a str, report: &mut Report<'a>) -> Option<Document<'a>> {
    Document::parse(text).map_err(|error| report.error(|| malformed(text, &error))).ok()
}

fn malformed<'a>(text: &'a str, error: &Error) -> Diagnostic<'a> {
    if matches!(error, Error::DtdDetected) {
        let at = text.matches("<!DOCTYPE").next().unwrap_or(&text[..0]);
        return Diagnostic::new(at, "this file cannot have a DTD")
            .help("its entities could expand without bound; remove it");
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

/// The tag of the first element, found without parsing the rest.
pub fn root_tag(mut text: &str) -> Option<&str> {
    loop {
        text = text.split_once('<')?.1;
        if text.starts_with("!--") {
            text = text.split_once("-->")?.1;
        } else if !text.starts_with(['?', '!']) {
            let name = text.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
            return name.rsplit(':').next();
        }
    }
}

pub fn tag<'a>(node: Node<'_, 'a>) -> &'a str {
    node.tag_name().name()
}

pub fn place<'a>(node: Node<'_, 'a>) -> &'a str {
    let text = node.document().input_text();
    text.get(node.range()).unwrap_or(&text[..0])
}

pub fn elements<'d, 'a>(node: Node<'d, 'a>) -> impl DoubleEndedIterator<Item = Node<'d, 'a>> {
    node.children().filter(Node::is_element)
}

pub fn children<'d, 'a>(
    node: Node<'d, 'a>,
    wanted: &'static str,
) -> impl Iterator<Item = Node<'d, 'a>> {
    elements(node).filter(move |child| tag(*child) == wanted)
}

/// The element's own text, without the spaces around it. Comments may cut it into pieces.
pub fn trimmed_text<'d>(node: Node<'d, '_>) -> Cow<'d, str> {
    match node.children().filter(Node::is_text).filter_map(|part| part.text()).at_most_one() {
        Ok(only) => only.unwrap_or_default().trim().into(),
        Err(pieces) => pieces.collect::<String>().trim().to_owned().into(),
    }
}
