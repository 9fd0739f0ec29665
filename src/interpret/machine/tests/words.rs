//! Verdicts on short words, with open values and choices, against single steps.

use fastrand::Rng;
use itertools::Itertools;
use num_traits::{One, ToPrimitive};

use crate::base::{Budget, Int, Limit};
use crate::interpret::machine::acceptance::acceptance;
use crate::interpret::machine::program::chosen_by;
use crate::interpret::machine::trace::{Outcome, best_run};
use crate::interpret::spell;
use crate::model::hint::{Hint, Step};
use crate::model::nested::{Amount, Piece, items, nest};
use crate::model::{Definition, Letter, Machine, Model, Word};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features, Kind, how_many, model_with_letters};

/// How many steps can be taken from one of the starts, and whether the word can be accepted.
fn step_through(machine: &Machine, mut all: Vec<Concrete>, word: &[Letter]) -> (usize, bool) {
    for (taken, &label) in word.iter().enumerate() {
        if machine.transitions.get(&label).into_iter().flat_map(chosen_by).next().is_some() {
            all = all.iter().flat_map(|now| now.successors(machine, label)).unique().collect();
        } else {
            all.retain_mut(|now| now.advance(machine, label));
        }
        if all.is_empty() {
            return (taken, false);
        }
    }
    (word.len(), all.iter().any(|end| end.is_goal(machine)))
}

/// 0 for a word that is accepted, 1 for one that runs, 2 for one that blocks, 3 for no answer.
fn compare(machine: &Machine, model: &Model, word: &Word, slack: u32, place: &str) -> usize {
    let (budget, word) = (Budget::default().capped(Limit::Replay, 50_000), nest(word));
    let letters = spell(&word, &budget).unwrap();
    let (values, outcome) = match best_run(machine, &model.letters, &word, None, &budget) {
        Err(error) if error.is_inconclusive() => {
            println!("{place}: {error}");
            return 3;
        }
        result => result.expect(place),
    };
    let (sort, claimed) = match &outcome {
        Outcome::Reached { .. } => (0, (letters.len(), true)),
        Outcome::Unreached { .. } => (1, (letters.len(), false)),
        Outcome::Blocked { position, .. } => (2, (position.to_usize().unwrap() - 1, false)),
    };
    let starts = Concrete::initial(machine, slack);
    let mut chosen = starts[0].clone();
    for (counter, value) in &values.initial {
        assert!(machine.initial[*counter].contains(value), "{place}");
        chosen.counters[*counter] = value.clone();
    }
    assert_eq!(step_through(machine, vec![chosen], &letters), claimed, "{place}");
    assert!(step_through(machine, starts, &letters) <= claimed, "{place}");

    let chooses = items(&values.run).any(|step| !step.chosen.is_empty());
    let mut zero = |step: &Step| {
        let mut step = step.clone();
        step.chosen.fill(Amount::number(0));
        step
    };
    let run = values.run.iter().map(|piece| piece.map(&mut zero)).collect();
    let shorter = values.run.iter().skip(1).cloned().collect();
    let twice = vec![Piece::repeat(values.run.clone(), Amount::number(2))];
    for run in [run, shorter, twice].into_iter().filter(|_| chooses) {
        let hint = Hint { run, ..values.clone() };
        let found = acceptance(machine, &word, Some(&hint), &budget).unwrap();
        assert_eq!(found.is_some(), sort == 0, "a wrong hint counts: {place}");
    }
    sort
}

#[test]
fn whole_blocks_agree_with_single_steps() {
    let mut outcomes = [0; 4];
    for (seed, kind) in (0..how_many(30)).cartesian_product(Kind::MACHINES) {
        let (model, check) = testing::case(seed, kind);
        let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
        let rng = &mut Rng::with_seed(seed);
        for (mut exponents, _) in testing::samples(seed, &model, &check, 8) {
            if rng.bool() {
                exponents.iter_mut().filter(|k| **k > Int::one()).for_each(|k| *k += rng.u32(..12));
            }
            let word = &check.pattern.as_ref().unwrap().words(&exponents)[0];
            let place = format!("seed {seed}, {kind:?}, {word:?}");
            outcomes[compare(machine, &model, word, 5, &place)] += 1;
        }
    }
    assert!(outcomes[..3].iter().all(|&count| count > 20) && outcomes[3] == 0, "{outcomes:?}");
}

#[test]
fn integers_choices_and_deadlocks_agree_with_single_steps() {
    let mut outcomes = [0; 4];
    for seed in 0..how_many(80) {
        let rng = &mut Rng::with_seed(seed);
        let (model, labels) = model_with_letters(rng.usize(2..=4));
        let features = Features::some_additions(rng);
        let machine = testing::machine(rng, &labels, features);
        for _ in 0..3 {
            let (mut word, _) = testing::walk(rng, &machine);
            if let Some(power) = rng.choice(&mut word).filter(|_| seed % 3 > 0) {
                power.count += rng.u32(..8);
            }
            outcomes[compare(&machine, &model, &word, 1, &format!("seed {seed}, {word:?}"))] += 1;
        }
    }
    assert!(
        outcomes[..3].iter().all(|&count| count > 3) && outcomes[3] * 100 < outcomes[0],
        "{outcomes:?}"
    );
}
