//! Groups and suffixes in a grammar, against a matcher of regular expressions.

use std::collections::BTreeSet;
use std::iter::repeat_n;

use fastrand::Rng;
use itertools::Itertools;

use super::{assert_language, holds, load, model};
use crate::model::Definition;
use crate::model::grammar::Item;

/// Longer words are left out.
const LONGEST: usize = 4;

type Words = BTreeSet<String>;

fn joined(left: &Words, right: &Words) -> Words {
    let all = left.iter().cartesian_product(right).map(|(left, right)| format!("{left}{right}"));
    all.filter(|word| word.len() <= LONGEST).collect()
}

fn alternatives(rng: &mut Rng, depth: usize) -> (String, Words) {
    let row = |rng: &mut Rng| {
        let factors = (0..rng.usize(1..=3)).map(|_| factor(rng, depth));
        factors.reduce(|a, b| (format!("{} {}", a.0, b.0), joined(&a.1, &b.1))).unwrap()
    };
    let rows = (0..rng.usize(1..=2)).map(|_| row(rng));
    rows.reduce(|a, b| (format!("{} | {}", a.0, b.0), &a.1 | &b.1)).unwrap()
}

fn factor(rng: &mut Rng, depth: usize) -> (String, Words) {
    let (text, once) = match rng.usize(..if depth == 0 { 5 } else { 8 }) {
        0 | 1 => ("a".to_owned(), ["a".to_owned()].into()),
        2 | 3 => ("b".to_owned(), ["b".to_owned()].into()),
        4 => ("eps".to_owned(), [String::new()].into()),
        _ => {
            let (text, words) = alternatives(rng, depth - 1);
            (format!("({text})"), words)
        }
    };
    let optional = &once | &[String::new()].into();
    let any = (1..LONGEST).fold(optional.clone(), |all, _| joined(&all, &optional));
    match rng.u32(..6) {
        0 => (text + "*", any),
        1 => (text + "+", joined(&once, &any)),
        2 => (text + "?", optional),
        _ => (text, once),
    }
}

#[test]
fn a_regular_expression_becomes_a_right_linear_grammar_of_its_words() {
    let mut seen = [0; 2];
    for seed in 0..crate::testing::how_many(100) {
        let (text, words) = alternatives(&mut Rng::with_seed(seed), 2);
        let model = model(&format!("grammar R {{ S ::= {text} }}"));
        for word in (0..=LONGEST).flat_map(|n| repeat_n(["a", "b"], n).multi_cartesian_product()) {
            let truth = words.contains(&word.concat());
            assert_eq!(holds(&model, &word.join(" ")), truth, "{text} on {word:?}");
            seen[usize::from(truth)] += 1;
        }
        let Definition::Grammar(grammar) = &model.languages.raw[0].definition else { panic!() };
        let mut inner = grammar.rules.iter().flat_map(|rule| rule.right.iter().rev().skip(1));
        assert!(inner.all(|item| matches!(item, Item::Letter(_))), "{text}");
    }
    assert!(seen.iter().all(|count| *count > 500), "{seen:?}");
}

#[test]
fn groups_hold_nonterminals_and_span_lines() {
    let list = model("grammar G { S -> x | l (S\n (c S)*\n)? r }");
    assert_language(&list, &["x", "l r", "l x c l x r r"], &["l c r", "l x x r", "l x c r"]);
}

#[test]
fn the_name_of_a_group_captures_no_letter_and_earns_no_warning() {
    let text = "grammar g { s -> a* s_1 s_2 | t; t -> (s_3)+ }";
    assert_language(&model(text), &["a s_1 s_2", "s_3 s_3"], &["a", "", "a s_2"]);
    assert_eq!(load(text).unwrap().warnings, [""; 0]);
}
