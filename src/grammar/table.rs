//! Several context-free languages in one table of rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::TiVec;
use crate::model::Grammar;
use crate::model::grammar::{Item, Nonterminal, Rule};

/// A row of letters and nonterminals. It stands for the words that it derives.
pub type Form = Vec<Item>;

#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub of: TiVec<Nonterminal, Vec<Form>>,
    /// The start of each language. Every transformation keeps these languages and their order.
    pub roots: Vec<Nonterminal>,
}

/// The length of a shortest word, at most `usize::MAX`, and the rule that begins its derivation.
#[derive(Clone, Copy)]
pub(super) struct Shortest {
    pub length: usize,
    pub rule: usize,
}

pub fn children(form: &[Item]) -> impl Iterator<Item = Nonterminal> {
    form.iter().filter_map(|item| item.nonterminal())
}

pub(super) fn rename(form: &[Item], mut name: impl FnMut(Nonterminal) -> Nonterminal) -> Form {
    let renamed = |item: &Item| item.nonterminal().map_or(*item, |n| Item::Nonterminal(name(n)));
    form.iter().map(renamed).collect()
}

impl Rules {
    pub fn add_grammar(&mut self, grammar: &Grammar) {
        let offset = self.of.len();
        let shifted = |own: Nonterminal| Nonterminal::from(own.index() + offset);
        self.of.resize(offset + grammar.nonterminals.len().max(1), Vec::new());
        for rule in &grammar.rules {
            self.of[shifted(rule.left)].push(rename(&rule.right, shifted));
        }
        self.roots.push(shifted(Grammar::START));
    }

    /// The language of one root.
    pub fn grammar(&self, root: Nonterminal) -> Grammar {
        let mut grammar = Grammar::default();
        let mut name = |own: Nonterminal| grammar.nonterminals.intern(format!("N{}", own.0));
        name(root);
        let rule =
            |(left, form): (_, &Form)| Rule { left: name(left), right: rename(form, &mut name) };
        grammar.rules = self.all().map(rule).collect();
        grammar
    }

    pub fn all(&self) -> impl Iterator<Item = (Nonterminal, &Form)> {
        self.of.iter_enumerated().flat_map(|(left, forms)| forms.iter().map(move |f| (left, f)))
    }

    pub fn size(&self) -> usize {
        self.of.len() + self.all().map(|(_, form)| 1 + form.len()).sum::<usize>()
    }

    /// From each nonterminal to those in its rules.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.all().flat_map(|(left, form)| children(form).map(move |c| (left.index(), c.index())))
    }

    /// The same languages, with every word written backwards.
    pub fn mirrored(&self) -> Self {
        let mut mirrored = self.clone();
        mirrored.of.iter_mut().flatten().for_each(|form| form.reverse());
        mirrored
    }

    /// Knuth's generalisation of Dijkstra's algorithm. `None` for a nonterminal without words.
    pub(super) fn shortest(&self) -> TiVec<Nonterminal, Option<Shortest>> {
        let mut users: TiVec<Nonterminal, Vec<usize>> = vec![Vec::new(); self.of.len()].into();
        let (mut waiting, mut ready) = (Vec::new(), BinaryHeap::new());
        for (left, forms) in self.of.iter_enumerated() {
            for (rule, form) in forms.iter().enumerate() {
                children(form).for_each(|child| users[child].push(waiting.len()));
                let missing = children(form).count();
                waiting.push((missing, (form.len() - missing, left, rule)));
                ready.extend((missing == 0).then_some(Reverse((form.len(), left, rule))));
            }
        }
        let mut shortest: TiVec<Nonterminal, _> = vec![None; self.of.len()].into();
        while let Some(Reverse((length, left, rule))) = ready.pop() {
            shortest[left].get_or_insert(Shortest { length, rule });
            for user in std::mem::take(&mut users[left]) {
                let (missing, offer) = &mut waiting[user];
                (*missing, offer.0) = (*missing - 1, offer.0.saturating_add(length));
                ready.extend((*missing == 0).then_some(Reverse(*offer)));
            }
        }
        shortest
    }
}
