//! Random changes to a grammar: refactorings, which keep its words, and slips, which may not.

use fastrand::Rng;
use itertools::Itertools;

use super::automata;
use super::basics::{chance, pick};
use crate::model::grammar::{Item, Nonterminal, Rule};
use crate::model::{Grammar, Letter};

/// A random grammar, half the time one whose recursions lie between the first two letters.
pub fn original(rng: &mut Rng, letters: &[Letter]) -> Grammar {
    let mut grammar = automata::grammar(rng, letters);
    if letters.len() > 2 && rng.bool() {
        let [open, close, plain] = [0, 1, 2].map(|place| Item::Letter(letters[place]));
        for rule in &mut grammar.rules {
            let last = rule.right.len().saturating_sub(1);
            let nest = |(place, &item): (usize, &Item)| match item {
                Item::Letter(_) => vec![plain],
                _ if place == last && rng.bool() => vec![item],
                _ => vec![open, item, close],
            };
            rule.right = rule.right.iter().enumerate().flat_map(nest).collect();
        }
    }
    grammar
}

pub fn refactored(rng: &mut Rng, mut grammar: Grammar, changes: usize) -> Grammar {
    for _ in 0..changes {
        rng.shuffle(&mut grammar.rules);
        // Mirrored, each change works on the other end of the rules.
        let is_mirrored = chance(rng, 30);
        let mirror = |grammar: &mut Grammar| {
            grammar.rules.iter_mut().filter(|_| is_mirrored).for_each(|rule| rule.right.reverse());
        };
        mirror(&mut grammar);
        match rng.u32(..4) {
            _ if grammar.rules.is_empty() => {}
            0 => inline(rng, &mut grammar),
            1 => extract(rng, &mut grammar),
            2 => factor(&mut grammar),
            _ => remove_left_recursion(&mut grammar),
        }
        mirror(&mut grammar);
    }
    grammar
}

fn inline(rng: &mut Rng, grammar: &mut Grammar) {
    let Rule { left, right } = grammar.rules[0].clone();
    let places = right.iter().positions(|item| item.letter().is_none()).collect_vec();
    let Some(at) = rng.choice(places) else { return };
    let bodies = grammar.rules.iter().filter(|rule| Item::Nonterminal(rule.left) == right[at]);
    let rule =
        |body: &Rule| Rule { left, right: [&right[..at], &body.right, &right[at + 1..]].concat() };
    let inlined = bodies.map(rule).collect_vec();
    grammar.rules.splice(..1, inlined);
}

fn extract(rng: &mut Rng, grammar: &mut Grammar) {
    let (left, right) = (grammar.nonterminals.fresh("X"), &mut grammar.rules[0].right);
    let start = rng.usize(..=right.len());
    let stretch = start..rng.usize(start..=right.len());
    let right = right.splice(stretch, [Item::Nonterminal(left)]).collect();
    grammar.rules.push(Rule { left, right });
}

fn factor(grammar: &mut Grammar) {
    let Rule { left, right } = grammar.rules[0].clone();
    let Some(&first) = right.first() else { return };
    let rest = move_rests(grammar, left, first);
    grammar.rules.push(Rule { left, right: vec![first, Item::Nonterminal(rest)] });
}

fn remove_left_recursion(grammar: &mut Grammar) {
    let recurs = |rule: &&Rule| rule.right.first() == Some(&Item::Nonterminal(rule.left));
    let Some(left) = grammar.rules.iter().find(recurs).map(|rule| rule.left) else { return };
    let rest = move_rests(grammar, left, Item::Nonterminal(left));
    for rule in grammar.rules.iter_mut().filter(|rule| [left, rest].contains(&rule.left)) {
        rule.right.push(Item::Nonterminal(rest));
    }
    grammar.rules.push(Rule { left: rest, right: Vec::new() });
}

/// Gives a new nonterminal what follows `first` in the rules of `left` that begin with it.
fn move_rests(grammar: &mut Grammar, left: Nonterminal, first: Item) -> Nonterminal {
    let rest = grammar.nonterminals.fresh("X");
    for rule in
        grammar.rules.iter_mut().filter(|r| r.left == left && r.right.first() == Some(&first))
    {
        *rule = Rule { left: rest, right: rule.right[1..].to_vec() };
    }
    rest
}

/// One rule is lost, or one item is lost, doubled, moved or replaced.
pub fn slipped(rng: &mut Rng, mut grammar: Grammar) -> Grammar {
    let items = grammar.rules.iter().flat_map(|rule| rule.right.clone()).collect_vec();
    let Some(index) = rng.choice(0..grammar.rules.len()) else { return grammar };
    let right = &mut grammar.rules[index].right;
    match (rng.u32(..5), rng.choice(0..right.len())) {
        (0, _) | (_, None) => _ = grammar.rules.remove(index),
        (1, Some(at)) => _ = right.remove(at),
        (2, Some(at)) => right.insert(at, right[at]),
        (3, Some(at)) => right.swap(0, at),
        (_, Some(at)) => right[at] = pick(rng, &items),
    }
    grammar
}

/// All words of at most this length.
pub fn short_words(letters: &[Letter], longest: usize) -> impl Iterator<Item = Vec<Letter>> {
    (0..=longest)
        .flat_map(|size| itertools::repeat_n(letters.to_vec(), size).multi_cartesian_product())
}
