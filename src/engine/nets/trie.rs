//! A set of markings that finds those below a given one.

use super::marking::Marking;
use crate::system::net::Place;

pub struct Trie(Vec<TrieNode>);

#[derive(Default)]
struct TrieNode {
    children: Vec<((Place, i64), u32)>,
    is_member: bool,
}

impl Trie {
    pub fn new() -> Self {
        Self(vec![TrieNode::default()])
    }

    pub fn insert(&mut self, marking: &Marking) {
        let mut node = 0;
        for &key in marking {
            let fresh = self.0.len() as u32;
            let children = &mut self.0[node].children;
            let index =
                children.binary_search_by_key(&key, |child| child.0).unwrap_or_else(|index| {
                    children.insert(index, (key, fresh));
                    index
                });
            node = children[index].1 as usize;
            if node == self.0.len() {
                self.0.push(TrieNode::default());
            }
        }
        self.0[node].is_member = true;
    }

    pub fn has_below(&self, marking: &Marking, strictly: bool) -> bool {
        // A node, the entries of the marking that are left, and whether the path equals the rest.
        let mut pending = vec![(0, &marking[..], true)];
        while let Some((node, rest, equal)) = pending.pop() {
            let TrieNode { children, is_member } = &self.0[node as usize];
            if *is_member && !(strictly && equal && rest.is_empty()) {
                return true;
            }
            for (index, &(place, count)) in rest.iter().enumerate() {
                let from = children.partition_point(|child| child.0.0 < place);
                let below = children[from..].iter().take_while(|child| child.0 <= (place, count));
                let is_same = |key: (Place, i64)| equal && index == 0 && key.1 == count;
                pending
                    .extend(below.map(|&(key, child)| (child, &rest[index + 1..], is_same(key))));
            }
        }
        false
    }
}
