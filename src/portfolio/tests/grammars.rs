//! Each way to compare grammars faces the interpreter, on refactored copies with and without a slip.

use fastrand::Rng;
use itertools::Itertools;

use super::support::{alone, finding, holds};
use crate::base::{Budget, Limit};
use crate::engine::interface::Finding;
use crate::model::{Check, Definition, Logic};
use crate::solving::fold::fold;
use crate::system::Case;
use crate::testing::{self, add_language, rewriting};

/// How many inclusions were proved between equal grammars, and how many witnesses found after a slip.
fn outcomes(engine: &str, seeds: u64) -> (u64, u64) {
    let (mut proofs, mut witnesses) = (0, 0);
    for (seed, has_slip) in (0..testing::how_many(seeds)).cartesian_product([false, true]) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(rng.usize(2..=3));
        let original = rewriting::original(rng, &letters);
        let copy = rewriting::refactored(rng, original.clone(), 1 + seed as usize % 5);
        let mut pair = [original, if has_slip { rewriting::slipped(rng, copy) } else { copy }];
        rng.shuffle(&mut pair);
        let drawn = (0..100).filter_map(|_| testing::derive(rng, &pair[0])).collect_vec();
        let [inner, outer] = pair.map(|own| add_language(&mut model, Definition::Grammar(own)));
        let difference = Logic::And(vec![Logic::Atom(inner), Logic::Atom(outer).negated()]);
        let (case, check) = (Case::new(&model, difference.clone()), Check::of("", difference));
        let budget = Budget::default().capped(Limit::Product, 5_000);
        match alone(engine, &case, &budget.with_fuel(100_000)) {
            Ok(Finding::Proof(reason)) => {
                let mut words =
                    rewriting::short_words(&letters, 7 - letters.len()).chain(drawn).unique();
                let against = words.find(|word| holds(&model, &check, &[fold(word)], &budget));
                assert_eq!(against, None, "seed {seed}: false proof by {reason}");
                proofs += u64::from(!has_slip);
            }
            Ok(Finding::Nothing) => {}
            Ok(_) => {
                assert!(has_slip, "seed {seed}: a refactoring has changed the words");
                witnesses += 1;
            }
            Err(error) => assert!(error.is_inconclusive(), "seed {seed}: {error}"),
        }
    }
    println!("{engine}: {proofs} proofs, {witnesses} witnesses");
    (proofs, witnesses)
}

#[test]
fn induction_proves_refactorings_and_no_slip() {
    for engine in ["induction", "induction from the right"] {
        let (proofs, witnesses) = outcomes(engine, 25);
        assert!(proofs >= 8 && witnesses >= 2);
    }
}

#[test]
fn words_in_order_prove_refactorings_and_no_slip() {
    let (proofs, witnesses) = outcomes("words in order", 50);
    assert!(proofs >= 15 && witnesses >= 5);
}

#[test]
fn a_deterministic_product_proves_refactorings_and_no_slip() {
    let (proofs, witnesses) = outcomes("deterministic product", 80);
    assert!(proofs >= 20 && witnesses >= 8);
}

#[test]
fn formulas_prove_refactorings_and_no_slip() {
    assert!(outcomes("complete pattern", 10).0 >= 1);
    assert!(outcomes("Parikh images of complements", 6).0 >= 1);
}

#[test]
fn drawn_words_find_slips() {
    assert!(outcomes("drawn words", 16).1 >= 2);
}

#[track_caller]
fn proves(engine: &str, inner: &str, outer: &str) {
    let text = format!("grammar A {{ {inner} }}\ngrammar B {{ {outer} }}\ncheck A and not B");
    let found = finding(engine, &text);
    assert!(matches!(found, Finding::Proof(_)), "{found:?}");
}

#[test]
fn each_method_proves_what_it_is_for() {
    let (ambiguous, climbing) = ("E -> E p E | o E c | n", "E -> o E c R | n R; R -> p E R | eps");
    proves("induction", ambiguous, climbing);
    proves("induction", climbing, ambiguous);
    let unmatched = "S -> D | D a S; D -> a D b D | eps";
    proves("deterministic product", "S -> T S | a S | eps; T -> a U b; U -> U T | eps", unmatched);
    proves(
        "pushdown summaries",
        "S -> a S a | b S b | eps",
        "S -> a T | b T | eps; T -> a S | b S",
    );
    let unequal = "S -> A T | T B; T -> a T b | eps; A -> a | A a; B -> b | B b";
    proves("complete pattern", "S -> a S b | A | B; A -> a A | a; B -> b B | b", unequal);
    let counting = "S -> a P b S | b N a S | eps; P -> a P b P | eps; N -> b N a N | eps";
    proves("Parikh images of complements", "S -> a S b S | b S a S | eps", counting);
}

#[test]
fn a_deep_difference_lies_on_a_recursion() {
    let found = finding(
        "patterns from recursions",
        "grammar All { S -> o S c | S p S | n }
         machine Deep { counter x; o: x += 1; c: x += 0; p: x += 0; n: x += 0; reach x == 5000 }
         grammar Never { S -> p }
         check All and Deep and not Never",
    );
    assert!(matches!(found, Finding::Witness { .. }), "{found:?}");
}

#[test]
fn a_drawn_witness_is_shrunk() {
    let found = finding(
        "drawn words",
        "grammar A { S -> x x x T y y y; T -> a T | b }\ngrammar B { S -> x x x T y y y; T -> b | a b }
         check A and not B",
    );
    let Finding::Witness { words, .. } = found else { panic!("{found:?}") };
    assert_eq!(crate::model::pattern::length(&words[0]), 9.into());
}
