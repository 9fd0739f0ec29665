//! A regular language around a context-free one (Mohri and Nederhof).
//!
//! A recursion forgets where it was called, so aⁿbⁿ becomes a*b*. A bounded language stays bounded.

use super::table::{Form, Rules};
use crate::base::graph::Components;
use crate::model::grammar::{Item, Nonterminal};

impl Rules {
    /// For each nonterminal, whether it lies on a cycle through a place that is not a rule's last.
    pub(super) fn nesting(&self, components: &Components) -> Vec<bool> {
        let mut nests = vec![false; components.members.len()];
        for (left, form) in self.all() {
            let own = components.of_node[left.index()];
            let mut called = form.iter().rev().skip(1).filter_map(|item| item.nonterminal());
            nests[own] |= called.any(|child| components.of_node[child.index()] == own);
        }
        components.of_node.iter().map(|&own| nests[own]).collect()
    }

    /// Rules with the same roots and more words, in which nothing nests.
    pub fn flattened(&self) -> Self {
        let (size, components) = (self.of.len(), Components::new(self.of.len(), self.edges()));
        let nests = self.nesting(&components);
        let mut flat = Self { of: vec![Vec::new(); 2 * size].into(), roots: self.roots.clone() };
        // It derives what may follow the nonterminal within its cycle.
        let behind = |own: Nonterminal| Nonterminal::from(size + own.index());
        self.of.keys().for_each(|own| flat.of[behind(own)].push(Form::new()));
        for (left, form) in self.all() {
            let (mut from, mut piece) = (left, Form::new());
            for &item in form {
                piece.push(item);
                if let Some(child) = item.nonterminal().filter(|_| nests[left.index()])
                    && components.of_node[child.index()] == components.of_node[left.index()]
                {
                    flat.of[from].push(std::mem::take(&mut piece));
                    from = behind(child);
                }
            }
            piece.extend(nests[left.index()].then(|| Item::Nonterminal(behind(left))));
            flat.of[from].push(piece);
        }
        flat
    }
}
