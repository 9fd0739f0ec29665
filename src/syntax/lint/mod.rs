//! Warnings about slips that would make `empty` mean nothing. Each claim is certain, but not
//! every slip is found.

mod automaton;
mod check;
mod feasible;
mod grammar;
mod machine;
mod prospects;
mod stack;

pub use automaton::accepting_states;
pub(super) use check::checks;
pub use grammar::{barren_nonterminals, empty_letter};
pub use prospects::Prospects;

use itertools::izip;

use super::ast::{self, Body};
use super::mentions::Mention;
use super::report::Report;
use crate::model::{Definition, Model};

pub(super) fn languages<'a>(
    written: &[ast::Language<'a>],
    mentions: &[Vec<Mention<'a>>],
    model: &Model,
    report: &mut Report<'a>,
) {
    for (ast::Language { name, body, .. }, mentions, language) in
        izip!(written, mentions, &model.languages)
    {
        match (body, &language.definition) {
            (Body::Automaton(lines), Definition::Automaton(resolved)) => {
                automaton::lint(name, lines, resolved, report);
            }
            (Body::Grammar(rules), Definition::Grammar(resolved)) => {
                grammar::lint(rules, resolved, report);
            }
            (Body::Machine(body), Definition::Machine(resolved)) => {
                machine::lint(body, mentions, resolved, report);
            }
            _ => {}
        }
    }
}
