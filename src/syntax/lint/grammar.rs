//! Warnings about a `grammar`.

use itertools::Itertools;

use crate::model::Grammar;
use crate::syntax::ast::{self, Name};
use crate::syntax::report::{Diagnostic, Report, shown};

/// How textbooks write the empty word. Here these are letters.
const LIKE_EPS: [&str; 6] = ["ϵ", "λ", "Λ", "epsilon", "lambda", "EPS"];

pub fn lint<'a>(rules: &[ast::Rule<'a>], grammar: &Grammar, report: &mut Report<'a>) {
    let places = rules.iter().map(|rule| rule.left.at).unique().collect_vec();
    barren_nonterminals(grammar, &places, report);

    let symbols = || rules.iter().flat_map(ast::Rule::symbols);
    if let Some(name) = symbols().find(|name| name.text.is_empty()) {
        report.warn(|| empty_letter(name.at, "the empty word is `eps` or `ε`"));
    }
    let is_nonterminal =
        |name| grammar.nonterminals.find(name).is_some_and(|id| id.index() < places.len());
    let is_bare_letter =
        |name: &&Name<'a>| !name.is_quoted() && !name.is_eps() && !is_nonterminal(name.at);
    let letters = symbols().filter(is_bare_letter).map(|name| name.at).unique().collect_vec();
    let is_capital = |name: &&str| name.starts_with(char::is_uppercase);
    let capitals_are_nonterminals = places.iter().all(is_capital)
        && letters.iter().filter(|name| !is_capital(name)).count() * 2 > letters.len();
    for letter in letters {
        let help = if LIKE_EPS.contains(&letter) {
            "the empty word is `eps` or `ε`; quote a letter of this name"
        } else if capitals_are_nonterminals && is_capital(&letter) {
            "give it a rule to make it a nonterminal, or quote it"
        } else {
            continue;
        };
        report.warn(|| Diagnostic::new(letter, format!("`{letter}` is a letter here")).help(help));
    }
}

pub fn empty_letter<'a>(at: &'a str, help: &str) -> Diagnostic<'a> {
    Diagnostic::new(at, "`\"\"` is a letter here, not the empty word").help(help)
}

/// `places` has the first mention of each nonterminal.
pub fn barren_nonterminals<'a>(grammar: &Grammar, places: &[&'a str], report: &mut Report<'a>) {
    let barren = places.iter().zip(grammar.productive()).enumerate().filter(|(_, (_, ok))| !ok);
    for (index, (at, _)) in barren {
        report.warn(|| {
            let name = shown(&grammar.nonterminals[index.into()]);
            let message = match index {
                0 => {
                    format!("the grammar has no word: its start symbol {name} derives none")
                }
                _ => format!("{name} derives no word"),
            };
            Diagnostic::new(at, message).help("no derivation from it ends; is a rule missing?")
        });
    }
}
