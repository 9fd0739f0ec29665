//! The system of a case, and all engines together on it.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::samples::{self, machine, run_of};
use super::support::{deciding, finding, holds, portfolio};
use crate::base::Budget;
use crate::engine::interface::Finding;
use crate::engine::scheduler::TimeSlices;
use crate::model::{Definition, Logic};
use crate::solving::Verdict;
use crate::solving::fold::fold;
use crate::system::product::with_automata;
use crate::system::{Case, split};
use crate::testing;

#[test]
fn turns_that_end_at_random_lose_no_witness_and_fake_no_proof() {
    let turn = |_| Duration::from_micros(fastrand::u64(..300));
    let mut counts = [0; 2];
    for seed in 0..testing::how_many(60) {
        let sample = samples::conjunctions(seed).remove(0);
        let (model, expression, has_word) = (&sample.model, &sample.expression, sample.has_word());
        // Only a check that is known to have a word is sure to be answered.
        let budget = if has_word { Budget::default() } else { Budget::default().with_fuel(5_000) };
        let cases = split::cases(model, expression, &Budget::default()).unwrap();
        let cases = cases.into_iter().map(|case| Case::new(model, case)).collect_vec();
        let slices = TimeSlices { processors: 1 + seed as usize % 3, turn };
        match portfolio((model, expression), &cases, &deciding(), slices, &budget).unwrap() {
            Verdict::Nonempty(witness) => {
                assert!(
                    holds(model, expression, &witness.words, &Budget::default()),
                    "seed {seed}"
                );
                counts[0] += 1;
            }
            other => {
                assert!(!has_word, "seed {seed}: {other:?}");
                counts[1] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn a_goal_that_nothing_leads_to_is_not_put_down_to_mutual_exclusion() {
    let reason = |text| match finding("structural-reduction", text) {
        Finding::Proof(reason) => reason,
        other => panic!("{other:?}"),
    };
    let starved = "machine M { counter x, y; y -= 1, x += 1; reach x >= 1 }";
    assert_eq!(reason(starved), "no transition leads to a goal");
    let rivals = "machine M { counter x = 1, y; x -= 1, y += 1; reach x >= 1, y >= 1 }";
    assert_eq!(reason(rivals), "mutual exclusion analysis");
}

#[test]
fn one_stack_is_decided_at_any_height() {
    let text = "machine M { start e
        a: e -> o push one; b: o -> e push two; c: o -> e pop one; d: e -> o pop two
        e -> bad pop two one, top SYMBOL; reach bad }";
    let found = |symbol| finding("pushdown-reachability", &text.replace("SYMBOL", symbol));
    assert!(matches!(found("one"), Finding::Proof(reason) if reason == "pushdown reachability"));
    assert!(matches!(found("two"), Finding::Witness { .. }));
}

#[test]
fn the_automaton_of_a_machine_has_its_words() {
    let (budget, mut counts) = (Budget::default(), [0; 2]);
    for seed in 0..testing::how_many(300) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(3);
        let own = machine(rng, &letters);
        let id = testing::add_language(&mut model, Definition::Machine(own.clone()));
        let check = Logic::Atom(id);
        let Some(other) = with_automata(&model, &check, &budget).unwrap() else {
            continue;
        };
        for word in (0..20).map(|_| run_of(rng, &own)).unique() {
            let words = [fold(&word)];
            let is_accepted = holds(&model, &check, &words, &budget);
            assert_eq!(
                holds(&other, &check, &words, &budget),
                is_accepted,
                "seed {seed}: {word:?}"
            );
            counts[usize::from(is_accepted)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
