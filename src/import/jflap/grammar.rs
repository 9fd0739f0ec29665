//! Grammars. JFLAP allows any left side; we take the context-free ones.

use roxmltree::Node;

use super::reader::{EMPTY_WORDS, Reader, children, content};
use crate::base::Names;
use crate::import::single::model_of;
use crate::model::grammar::{Item, Rule};
use crate::model::{Definition, Grammar, Model};
use crate::syntax::lint;
use crate::syntax::report::shown;

const LEAVE_EMPTY: &str = "for the empty word, leave the right side empty";
const SUSPECTS: [(char, &str); 4] = [
    ('|', "give each alternative a production of its own"),
    (EMPTY_WORDS[0], LEAVE_EMPTY),
    (EMPTY_WORDS[1], LEAVE_EMPTY),
    (' ', "remove the space, unless words are to hold it"),
];

pub struct Production<'d, 'i> {
    pub node: Node<'d, 'i>,
    pub left: Vec<String>,
    pub right: Vec<String>,
}

impl Reader<'_, '_> {
    /// In JFLAP 7 each character is a symbol, and capitals are nonterminals.
    pub fn grammar(&mut self, root: Node) -> Option<Model> {
        let production = |node| {
            let side = |tag| content(node, tag).chars().map(String::from).collect();
            Production { node, left: side("left"), right: side("right") }
        };
        let productions = children(root, "production").map(production).collect();
        self.rules(root, None, productions, |symbol| symbol.starts_with(char::is_uppercase))
    }

    /// Without a `start`, the first left side starts.
    pub fn rules(
        &mut self,
        root: Node,
        start: Option<&str>,
        mut productions: Vec<Production>,
        is_nonterminal: impl Fn(&str) -> bool,
    ) -> Option<Model> {
        productions.retain(|row| !row.left.is_empty() || !row.right.is_empty());
        if productions.is_empty() {
            self.error(root, "the grammar has no production", "add one in JFLAP");
        }
        let (mut grammar, mut letters) = (Grammar::default(), Names::default());
        let mut places = Vec::new();
        if let Some(start) = start {
            grammar.nonterminals.intern(start);
            places.push(self.place(root));
        }
        for Production { node, left, right } in productions {
            if !matches!(&left[..], [only] if is_nonterminal(only)) {
                let message =
                    format!("the left side {} is not context-free", shown(&left.concat()));
                self.error(node, message, "a left side must be one nonterminal, such as `S`");
                continue;
            }
            self.warn_of_letters(node, &right.concat(), &SUSPECTS);
            let left = grammar.nonterminals.intern(&*left[0]);
            let item = |symbol: String| match is_nonterminal(&symbol) {
                true => Item::Nonterminal(grammar.nonterminals.intern(symbol)),
                false => Item::Letter(letters.intern(symbol)),
            };
            let right = right.into_iter().map(item).collect();
            grammar.rules.push(Rule { left, right });
            places.resize(grammar.nonterminals.len(), self.place(node));
        }
        if self.report.has_errors() {
            return None;
        }
        lint::barren_nonterminals(&grammar, &places, self.report);
        Some(model_of("Grammar", Definition::Grammar(grammar), letters))
    }
}
