//! Redundant constraints for grammars joined by `and`: rule counts that explain the word's letters.
//!
//! They are a few linear equations, with which the simplex refutes much before any case split. Where
//! the grammars nest the same letters as brackets (calls and returns, tags), the word alone decides
//! which bracket closes which, so all must also agree on how often each pair of letters is matched.

use std::collections::BTreeMap;

use super::context::{Context, Encoding};
use super::exponents::Exponents;
use crate::base::{Int, Interval, Map, Result};
use crate::model::grammar::Rule;
use crate::model::{Definition, Expression, Grammar, Letter, Logic};
use crate::presburger::{Builder, Formula, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Opens,
    Closes,
    Neutral,
}

type Pair = (Letter, Letter);

/// A guess: whatever it gives, [`matched_pairs`] checks each rule against it.
fn guess_roles(grammars: &[&Grammar]) -> Map<Letter, Role> {
    let mut roles = Map::default();
    let mut words: Vec<Vec<Letter>> =
        grammars.iter().flat_map(|g| &g.rules).map(|rule| rule.letters().collect()).collect();
    words.sort_by_key(Vec::len);
    for mut word in words {
        word.retain(|letter| roles.get(letter) != Some(&Role::Neutral));
        match word[..] {
            [] => {}
            [alone] => _ = roles.entry(alone).or_insert(Role::Neutral),
            [first, .., last] => {
                roles.entry(first).or_insert(Role::Opens);
                roles.entry(last).or_insert(Role::Closes);
            }
        }
    }
    roles
}

/// `None` unless the rule closes exactly the brackets that it opens.
fn matched_pairs(rule: &Rule, roles: &Map<Letter, Role>) -> Option<Vec<Pair>> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for letter in rule.letters() {
        match roles.get(&letter) {
            Some(Role::Opens) => open.push(letter),
            Some(Role::Closes) => pairs.push((open.pop()?, letter)),
            Some(Role::Neutral) | None => {}
        }
    }
    open.is_empty().then_some(pairs)
}

/// Each key's parts must add up to 0.
fn balanced<K>(builder: &mut Builder, sums: BTreeMap<K, Vec<Term>>) -> Vec<Formula> {
    sums.into_values().map(|parts| builder.zero(parts.into_iter().sum())).collect()
}

impl Context<'_> {
    /// Follows from the word being in the language of `conjunction`.
    pub(super) fn rule_counts(
        self,
        builder: &mut Builder,
        conjunction: &Expression,
        exponents: &Exponents,
    ) -> Result<Formula> {
        let grammar = |part: &Expression| match part {
            Logic::Atom(id)
                if let Definition::Grammar(grammar) = &self.model.languages[*id].definition =>
            {
                Some(grammar)
            }
            _ => None,
        };
        let grammars: Vec<&Grammar> =
            conjunction.conjuncts().into_iter().filter_map(grammar).collect();
        if grammars.len() < 2 || self.encoding == Encoding::Paper {
            return Ok(Formula::TRUE);
        }
        let roles = guess_roles(&grammars);
        let topic =
            "Redundant: the grammars agree on the numbers of letters and of matched brackets.";
        builder.section(topic, |builder| {
            let mut in_word: BTreeMap<Letter, Vec<Term>> = BTreeMap::new();
            let rows = self.rows(exponents.ranges(), |_| true, &builder.budget().limits)?;
            for stretch in rows.iter().flat_map(|row| &row.0) {
                let count = -exponents.count(builder, stretch.block);
                stretch
                    .word
                    .iter()
                    .for_each(|&l| in_word.entry(l).or_default().push(count.clone()));
            }
            let (mut constraints, mut first_matching) = (Vec::new(), None);
            for grammar in grammars {
                let guess = |_| builder.guess_int("derived", Interval::naturals());
                let uses: Vec<Term> = grammar.rules.iter().map(guess).collect();
                let mut letters = in_word.clone();
                let mut flow = BTreeMap::from([(Grammar::START, vec![Term::number(1)])]);
                for (rule, uses) in grammar.rules.iter().zip(&uses) {
                    flow.entry(rule.left).or_default().push(-uses.clone());
                    rule.children()
                        .for_each(|child| flow.entry(child).or_default().push(uses.clone()));
                    rule.letters().for_each(|l| letters.entry(l).or_default().push(uses.clone()));
                }
                constraints.extend(balanced(builder, flow));
                constraints.extend(balanced(builder, letters));
                let pairs = grammar.rules.iter().map(|rule| matched_pairs(rule, &roles));
                let Some(pairs) = pairs.collect::<Option<Vec<_>>>() else { continue };
                let counted = pairs.into_iter().zip(uses);
                let own: Vec<(Pair, Term)> = counted
                    .flat_map(|(pairs, uses)| {
                        pairs.into_iter().map(move |pair| (pair, uses.clone()))
                    })
                    .collect();
                let mut differences: BTreeMap<Pair, Vec<Term>> = BTreeMap::new();
                for (sign, counts) in
                    [(1, &own), (-1, first_matching.get_or_insert_with(|| own.clone()))]
                {
                    for (pair, uses) in counts {
                        differences.entry(*pair).or_default().push(uses.clone() * &Int::from(sign));
                    }
                }
                constraints.extend(balanced(builder, differences));
            }
            Ok(constraints)
        })
    }
}
