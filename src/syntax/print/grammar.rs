//! Prints a `grammar`.

use itertools::Itertools;

use super::layout::{column_width, wrapped};
use crate::base::Names;
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Grammar, Letter};
use crate::syntax::ast::EPS;
use crate::syntax::names::{is_bare, name, quoted};

pub fn grammar(title: &str, grammar: &Grammar, letters: &Names<Letter>) -> String {
    let (names, taken) = nonterminals(grammar);
    let item = |item: &Item| match *item {
        Item::Nonterminal(id) => names[id.index()].clone(),
        Item::Letter(id) if taken.find(&letters[id]).is_some() => quoted(&letters[id]),
        Item::Letter(id) => name(&letters[id]),
    };
    let mut alternatives = vec![Vec::new(); names.len()];
    for rule in &grammar.rules {
        alternatives[rule.left.index()].push(match &rule.right[..] {
            [] => "eps".to_owned(),
            items => items.iter().map(item).join(" "),
        });
    }
    let width = column_width(&names);
    let mut text = format!("grammar {} {{\n", name(title));
    for (left, mut rights) in names.iter().zip(alternatives) {
        if rights.is_empty() {
            // Without a rule it would be read as a letter. This one derives nothing.
            rights.push(left.clone());
        }
        text += &wrapped(format!("  {left:width$} -> "), rights, " |", width + 6);
    }
    text + "}\n"
}

/// A name without quotes for each nonterminal, and the set of these names.
fn nonterminals(grammar: &Grammar) -> (Vec<String>, Names<Nonterminal>) {
    let fits = |name: &str| is_bare(name) && !EPS.contains(&name);
    let mut taken: Names<Nonterminal> = Names::default();
    for name in grammar.nonterminals.values().filter(|name| fits(name)) {
        taken.intern(name);
    }
    let rename = |name: &String| {
        if fits(name) {
            return name.clone();
        }
        let stem = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let id = taken.fresh(&format!("N_{stem}"));
        taken[id].clone()
    };
    let mut names = grammar.nonterminals.values().map(rename).collect_vec();
    if names.is_empty() {
        names.push("S".to_owned());
    }
    (names, taken)
}
