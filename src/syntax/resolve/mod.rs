//! Syntax tree to model: constants get their values, families are written out, names become
//! indices, and what cannot be meant is reported.
//!
//! After an error the work goes on with a stand-in, to find more. That model is never handed out.

mod automaton;
mod check;
mod complaints;
mod constants;
mod counts;
mod evaluate;
mod grammar;
mod machine;
mod operand;
mod pattern;
mod scope;
mod term;
mod words;

pub use check::{checks, select};
pub use constants::define;
pub use operand::operand_named;
pub use pattern::words;
pub use scope::Scope;

use super::ast::{self, Body};
use super::mentions::Mention;
use crate::base::{Result, Set};
use crate::model::{Definition, Language, Model};
use complaints::declared_twice;

/// The model without checks, and for each language what its warnings need.
pub fn languages<'a>(
    languages: &[ast::Language<'a>],
    scope: &mut Scope<'a, '_>,
) -> Result<(Model, Vec<Vec<Mention<'a>>>)> {
    let (mut model, mut all_mentions) = (Model::default(), Vec::new());
    let mut taken = Set::default();
    for ast::Language { name, body, .. } in languages {
        if !taken.insert(&name.text) {
            scope.report.error(|| declared_twice("language", name));
        }
        let (letters, mut mentions) = (&mut model.letters, Vec::new());
        let definition = match body {
            Body::Automaton(lines) => {
                Definition::Automaton(automaton::resolve(name, lines, letters, scope)?)
            }
            Body::Grammar(rules) => {
                Definition::Grammar(grammar::resolve(name, rules, letters, scope.report))
            }
            Body::Machine(body) => {
                Definition::Machine(machine::resolve(body, letters, &mut mentions, scope))
            }
        };
        model.languages.push(Language { name: name.text.to_string(), definition });
        all_mentions.push(mentions);
    }
    Ok((model, all_mentions))
}

/// Finds the errors in those parts of a file that its syntax errors cannot have affected.
pub fn intact_parts<'a>(mut file: ast::File<'a>, scope: &mut Scope<'a, '_>) {
    let broken = file.languages.extract_if(.., |language| language.has_gaps);
    let broken: Set<_> = broken.map(|language| language.name.text).collect();
    let is_intact = |check: &ast::WrittenCheck| {
        let operands = check.expression.atoms();
        !file.has_gaps && operands.iter().all(|operand| !broken.contains(&operand.language.text))
    };
    file.checks.retain(is_intact);
    // A size limit can wait until the errors are mended.
    let _ = languages(&file.languages, scope)
        .and_then(|(mut model, _)| checks(file.checks, &mut model, scope));
}
