//! Resolves a `grammar`. A group becomes a nonterminal that also derives what follows the group,
//! so a regular expression becomes a right-linear grammar.

use super::words::intern;
use crate::base::Names;
use crate::model::grammar::{Item, Nonterminal, Rule};
use crate::model::{Grammar, Letter};
use crate::syntax::ast::{self, Factor, Name, Suffix};
use crate::syntax::report::{Diagnostic, Report, shown};

pub fn resolve<'a>(
    name: &Name<'a>,
    rules: &[ast::Rule<'a>],
    letters: &mut Names<Letter>,
    report: &mut Report<'a>,
) -> Grammar {
    if rules.is_empty() {
        report.error(|| {
            Diagnostic::new(name.at, format!("{} has no rules", shown(&name.text)))
                .help("add one such as `S -> a S b | eps`")
        });
    }
    let mut grammar = Grammar::default();
    for ast::Rule { left, .. } in rules {
        if left.is_quoted() || left.is_eps() {
            report.error(|| {
                Diagnostic::new(left.at, "the left side of a rule must be a nonterminal")
                    .help("in a grammar, a name in quotes is a letter, and `eps` is the empty word")
            });
        }
        intern(&mut grammar.nonterminals, left);
    }
    let declared = grammar.nonterminals.len();
    let mut writer = Writer { grammar, declared, letters, helpers: Vec::new(), stem: "" };
    for rule in rules {
        // Letters are numbered as they are written.
        rule.symbols().into_iter().for_each(|name| _ = writer.item(name));
        let left = intern(&mut writer.grammar.nonterminals, &rule.left);
        writer.stem = if rule.left.text.len() <= LONGEST_STEM { &rule.left.text } else { "N" };
        for alternative in &rule.alternatives {
            let right = writer.row(alternative, None);
            writer.grammar.rules.push(Rule { left, right });
        }
    }
    writer.grammar.rules.append(&mut writer.helpers);
    writer.grammar
}

/// Each group's name repeats that of its rule.
const LONGEST_STEM: usize = 60;

struct Writer<'w> {
    grammar: Grammar,
    /// How many nonterminals the text has.
    declared: usize,
    letters: &'w mut Names<Letter>,
    /// The rules of the groups.
    helpers: Vec<Rule>,
    stem: &'w str,
}

impl Writer<'_> {
    fn item(&mut self, name: &Name) -> Option<Item> {
        match self.grammar.nonterminals.find(&*name.text) {
            _ if name.is_eps() => None,
            Some(id) if id.index() < self.declared && !name.is_quoted() => {
                Some(Item::Nonterminal(id))
            }
            _ => Some(Item::Letter(intern(self.letters, name))),
        }
    }

    /// A right side for the factors and, behind them, `next`.
    fn row(&mut self, factors: &[Factor], next: Option<Item>) -> Vec<Item> {
        let mut reversed = Vec::from_iter(next);
        for factor in factors.iter().rev() {
            match factor {
                Factor::Symbol(name) => reversed.extend(self.item(name)),
                Factor::Group(alternatives, suffix) => {
                    let next = self.as_one(reversed.drain(..).rev().collect());
                    reversed.push(Item::Nonterminal(self.group(alternatives, *suffix, next)));
                }
            }
        }
        reversed.reverse();
        reversed
    }

    fn as_one(&mut self, right: Vec<Item>) -> Option<Item> {
        if right.len() < 2 {
            return right.first().copied();
        }
        let left = self.fresh();
        self.helpers.push(Rule { left, right });
        Some(Item::Nonterminal(left))
    }

    fn group(
        &mut self,
        alternatives: &[Vec<Factor>],
        suffix: Option<Suffix>,
        next: Option<Item>,
    ) -> Nonterminal {
        let left = self.fresh();
        let (again, leave) = (Item::Nonterminal(left), Vec::from_iter(next));
        let behind = match suffix {
            None | Some(Suffix::Optional) => next,
            Some(Suffix::Star) => Some(again),
            Some(Suffix::Plus) => {
                let choice = self.fresh();
                let rights = [vec![again], leave.clone()];
                self.helpers.extend(rights.map(|right| Rule { left: choice, right }));
                Some(Item::Nonterminal(choice))
            }
        };
        for alternative in alternatives {
            let right = self.row(alternative, behind);
            self.helpers.push(Rule { left, right });
        }
        if matches!(suffix, Some(Suffix::Star | Suffix::Optional)) {
            self.helpers.push(Rule { left, right: leave });
        }
        left
    }

    fn fresh(&mut self) -> Nonterminal {
        let number = self.grammar.nonterminals.len() - self.declared + 1;
        self.grammar.nonterminals.fresh(&format!("{}_{number}", self.stem))
    }
}
