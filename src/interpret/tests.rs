//! The interpreter against naive algorithms that follow the definitions.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::base::Int;
use crate::model::automaton::{Action, Head, Test};
use crate::model::grammar::{Item, Rule};
use crate::model::{Automaton, Grammar, Power, StackOp};
use crate::testing::{self, Kind, model_with_letters};

fn words_up_to(letters: &[Letter], longest: usize) -> Vec<Vec<Letter>> {
    let of_length =
        |length| vec![letters.iter().copied(); length].into_iter().multi_cartesian_product();
    (0..=longest).flat_map(of_length).collect()
}

/// Searches the configurations themselves. `None` if one with a higher stack was left out.
fn accepts_naively(automaton: &Automaton, tapes: &[Vec<Letter>]) -> Option<bool> {
    let tape = |head: Head| &tapes[automaton.tape_of(head)];
    let obliged = automaton.must_read_end();
    let end = |head: Head| tape(head).len() + usize::from(obliged[head.index()]);
    let mut pending = vec![(automaton.start, vec![0; automaton.heads], Vec::new())];
    let (mut seen, mut verdict) = (Set::default(), Some(false));
    while let Some(now) = pending.pop() {
        if automaton.accepting.contains(&now.0) && automaton.head_ids().map(end).eq(now.1.clone()) {
            return Some(true);
        }
        for transition in automaton.transitions.iter().filter(|t| t.from == now.0) {
            let (_, mut positions, mut stack) = now.clone();
            let fires = transition.actions.iter().all(|action| match action {
                Action::Read(head, test) => {
                    let at = positions[head.index()];
                    positions[head.index()] += 1;
                    match test {
                        Test::End => at == tape(*head).len(),
                        _ => tape(*head).get(at).is_some_and(|&letter| test.admits(letter)),
                    }
                }
                Action::Stack(StackOp::Push(symbol)) => {
                    stack.push(*symbol);
                    true
                }
                Action::Stack(StackOp::Pop(symbol)) => stack.pop() == Some(*symbol),
                Action::Stack(StackOp::Top(symbol)) => stack.last() == Some(symbol),
                Action::Stack(StackOp::Empty) => stack.is_empty(),
            });
            let next = (transition.to, positions, stack);
            if fires && next.2.len() > 8 {
                verdict = None;
            } else if fires && seen.insert(next.clone()) {
                pending.push(next);
            }
        }
    }
    verdict
}

#[test]
fn automata_agree_with_a_search_of_their_configurations() {
    let (_, letters) = model_with_letters(2);
    let words = words_up_to(&letters, 4);
    let (mut verdicts, mut beyond_the_search) = ([0; 2], 0);
    let seeds = crate::testing::how_many(1500);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (heads, tape_per_head) = (rng.usize(1..=3), rng.u32(..4) == 0);
        let automaton = testing::automaton(rng, &letters, heads, tape_per_head);
        for _ in 0..10 {
            let tapes = (0..automaton.tapes()).map(|_| words[rng.usize(..words.len())].clone());
            let tapes = tapes.collect_vec();
            let found = automaton::accepts(&automaton, &tapes, &Budget::default()).unwrap();
            match accepts_naively(&automaton, &tapes) {
                Some(truth) => {
                    assert_eq!(found, truth, "seed {seed}, {tapes:?}");
                    verdicts[usize::from(truth)] += 1;
                }
                None => beyond_the_search += u64::from(found),
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
    assert!(beyond_the_search * 75 < seeds, "{beyond_the_search} acceptances are not confirmed");
}

fn short_words_of(grammar: &Grammar, longest: usize) -> BTreeSet<Vec<Letter>> {
    let mut derived = vec![BTreeSet::<Vec<Letter>>::new(); grammar.nonterminals.len()];
    loop {
        let before = derived.clone();
        for rule in &grammar.rules {
            let mut words = BTreeSet::from([Vec::new()]);
            for item in &rule.right {
                let endings = match *item {
                    Item::Letter(letter) => &BTreeSet::from([vec![letter]]),
                    Item::Nonterminal(child) => &derived[child.index()],
                };
                let pairs = words.iter().cartesian_product(endings);
                let short = pairs.filter(|(a, b)| a.len() + b.len() <= longest);
                words = short.map(|(a, b)| [&a[..], b].concat()).collect();
            }
            derived[rule.left.index()].extend(words);
        }
        if derived == before {
            return derived.swap_remove(0);
        }
    }
}

#[test]
fn grammars_agree_with_their_enumerated_words() {
    let (_, letters) = model_with_letters(2);
    let words = words_up_to(&letters, 5);
    for seed in 0..crate::testing::how_many(600) {
        let grammar = testing::grammar(&mut Rng::with_seed(seed), &letters);
        let language = short_words_of(&grammar, 5);
        for word in &words {
            let found = grammar::derives(&grammar, word, &Budget::default()).unwrap();
            assert_eq!(found, language.contains(word), "seed {seed}, {word:?}");
        }
    }
}

fn verdict(definition: Definition, word: &[(&[Letter], u64)], steps: usize) -> Result<bool> {
    let mut model = Model::default();
    let language = testing::add_language(&mut model, definition);
    let word = word.iter().map(|&(word, count)| Power { word: word.to_vec(), count: count.into() });
    accepts(&model, language, &[word.collect()], &Budget::default().capped(Limit::Replay, steps))
}

#[test]
fn independent_heads_are_not_interleaved() {
    let a = Letter(0);
    let mut automaton = Automaton::new(8, "q");
    let q = automaton.start;
    automaton.accepting.push(q);
    for head in automaton.head_ids() {
        automaton.add(q, q, vec![Action::read(head, a); head.index() + 2]);
    }
    let on = |count| verdict(Definition::Automaton(automaton.clone()), &[(&[a], count)], 400_000);
    assert!(on(10_080).unwrap());
    assert!(!on(10_088).unwrap());
    assert!(matches!(on(u64::MAX), Err(Error::Size { limit: Limit::Replay, .. })));
}

#[test]
fn right_recursion_takes_linear_work() {
    let (a, b) = (Letter(0), Letter(1));
    let mut grammar = Grammar::default();
    let left = grammar.nonterminals.intern("S");
    let nested = Item::Nonterminal(left);
    grammar
        .rules
        .push(Rule { left, right: vec![Item::Letter(a), nested, Item::Letter(b), nested] });
    grammar.rules.push(Rule { left, right: Vec::new() });
    assert!(verdict(Definition::Grammar(grammar), &[(&[a, b], 10_000)], 400_000).unwrap());
}

#[test]
fn random_cases_have_words_on_both_sides() {
    for kind in Kind::ALL {
        let (mut accepted, mut rejected, mut long) = (0, 0, 0);
        for seed in 0..crate::testing::how_many(6) {
            let (model, check) = testing::case(seed, kind);
            for (exponents, truth) in testing::samples(seed, &model, &check, 10) {
                accepted += usize::from(truth);
                rejected += usize::from(!truth && check.admits(&exponents));
                long += usize::from(truth && exponents.iter().any(|count| *count > Int::from(2)));
            }
        }
        let counts = format!("{kind:?}: {accepted} accepted, {long} long, {rejected} rejected");
        println!("{counts}");
        assert!(accepted > 5 && long > 3 && rejected > 5, "{counts}");
    }
}
