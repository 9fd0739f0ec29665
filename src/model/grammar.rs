//! Context-free grammars.

use super::parts::Letter;
use crate::base::{Names, index_type};

index_type!(Nonterminal);

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub nonterminals: Names<Nonterminal>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub left: Nonterminal,
    pub right: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Letter(Letter),
    Nonterminal(Nonterminal),
}

impl Item {
    pub fn nonterminal(self) -> Option<Nonterminal> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal),
            Self::Letter(_) => None,
        }
    }

    pub fn letter(self) -> Option<Letter> {
        match self {
            Self::Letter(letter) => Some(letter),
            Self::Nonterminal(_) => None,
        }
    }
}

impl Rule {
    pub fn children(&self) -> impl Iterator<Item = Nonterminal> {
        self.right.iter().filter_map(|item| item.nonterminal())
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> {
        self.right.iter().filter_map(|item| item.letter())
    }
}

impl Grammar {
    pub const START: Nonterminal = Nonterminal(0);

    pub fn letters(&self) -> impl Iterator<Item = Letter> {
        self.rules.iter().flat_map(Rule::letters)
    }

    /// For each nonterminal, whether it derives some word.
    pub fn productive(&self) -> Vec<bool> {
        let mut waiting: Vec<usize> = self.rules.iter().map(|r| r.children().count()).collect();
        let mut users = vec![Vec::new(); self.nonterminals.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            rule.children().for_each(|child| users[child.index()].push(index));
        }
        let mut ready: Vec<usize> = (0..waiting.len()).filter(|&rule| waiting[rule] == 0).collect();
        let mut productive = vec![false; self.nonterminals.len()];
        while let Some(rule) = ready.pop() {
            let left = self.rules[rule].left.index();
            productive[left] = true;
            for user in std::mem::take(&mut users[left]) {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        productive
    }
}
