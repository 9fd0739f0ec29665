//! Finds the enabled rules of a marking. Those that start with the same preconditions are refused together.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::system::net::{Dense, Net, Place, RuleId, support};

/// A tree of preconditions, written out depth first.
pub struct Enabled<'n> {
    net: &'n Net<i64>,
    entries: Vec<Entry>,
}

enum Entry {
    /// Without these tokens, all entries before `end` are skipped.
    Tokens {
        place: Place,
        least: i64,
        end: usize,
    },
    Rule(RuleId),
}

impl<'n> Enabled<'n> {
    pub fn new(net: &'n Net<i64>) -> Self {
        let takers = net.rules_by(|rule| support(&rule.pre.tokens));
        let preconditions = net.rules.iter_enumerated().map(|(id, rule)| {
            let tokens = rule.pre.tokens.iter().copied();
            (tokens.sorted_by_key(|it| Reverse(takers[it.0].len())).collect_vec(), id)
        });
        let (mut entries, mut open) = (Vec::new(), Vec::<(usize, (Place, i64))>::new());
        let last = (Vec::new(), None);
        for (tokens, id) in preconditions.sorted().map(|it| (it.0, Some(it.1))).chain([last]) {
            let shared = open.iter().zip(&tokens).take_while(|it| it.0.1 == *it.1).count();
            for (index, (place, least)) in open.drain(shared..) {
                entries[index] = Entry::Tokens { place, least, end: entries.len() };
            }
            for &(place, least) in &tokens[shared..] {
                open.push((entries.len(), (place, least)));
                entries.push(Entry::Tokens { place, least, end: usize::MAX });
            }
            entries.extend(id.map(Entry::Rule));
        }
        Self { net, entries }
    }

    pub fn rules(&self, marking: &Dense) -> Vec<RuleId> {
        let (mut rules, mut index) = (Vec::new(), 0);
        while let Some(entry) = self.entries.get(index) {
            index += 1;
            match *entry {
                Entry::Tokens { place, least, end } if marking[place] < least => index = end,
                Entry::Rule(id) if self.net.rules[id].pre.holds_in(marking) => rules.push(id),
                _ => {}
            }
        }
        rules
    }
}
