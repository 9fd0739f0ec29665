//! Text to syntax tree. `layout` finds the statements, and a nom parser reads each.

mod action;
mod arithmetic;
mod automaton;
mod check;
mod grammar;
mod layout;
mod logic;
mod lookahead;
mod machine;
mod namesakes;
mod pattern;
mod reader;
mod token;

use nom::Parser;
use nom::sequence::terminated;

use super::ast::{Constant, Constraint, File, WrittenPattern};
use super::report::{Diagnostic, Report};
use super::scan::{Fault, outcome};
use crate::base::Limits;
use layout::Cursor;
use reader::Reader;
use token::{Depth, end, name, need};

pub fn file<'a>(text: &'a str, limits: &Limits, report: &mut Report<'a>) -> File<'a> {
    let mut reader = Reader { cursor: Cursor(text), depth: Depth::of(limits), report };
    let file = reader.file();
    if file.languages.is_empty() && file.checks.is_empty() && !report.has_errors() {
        report.error(|| {
            Diagnostic::new(&text[..0], "the file is empty: it declares no language")
                .help("begin with `automaton NAME {`, `grammar NAME {` or `machine NAME {`")
        });
    }
    file
}

/// A text that holds a pattern and nothing else.
pub fn pattern<'a>(text: &'a str, limits: &Limits) -> Result<WrittenPattern<'a>, Fault<'a>> {
    let pattern = |input| pattern::pattern(input, Depth::of(limits), &[]);
    outcome(terminated(pattern, pattern::end_of_pattern).parse(text))
}

/// A text that holds a constraint and nothing else.
pub fn constraint<'a>(text: &'a str, limits: &Limits) -> Result<Constraint<'a>, Fault<'a>> {
    let constraint = |input| check::constraint(input, Depth::of(limits));
    outcome(terminated(constraint, end("`and` or `or`")).parse(text))
}

/// A text that holds `NAME=VALUE` and nothing else.
pub fn setting<'a>(text: &'a str, limits: &Limits) -> Result<Constant<'a>, Fault<'a>> {
    let value = |input| reader::value(input, Depth::of(limits));
    let (name, value) = outcome((need("the name of a constant", name), value).parse(text))?;
    Ok(Constant { name, value: Some(value) })
}
