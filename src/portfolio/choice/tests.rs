//! What is claimed of a chosen pattern, against a naive matcher, the interpreter and a solver.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::path::Path;
use super::{Knowledge, Survey, rounds};
use crate::base::{Budget, Error, Interval, Limits, Stats};
use crate::model::nested::{Amount, NestedWord, Piece, nest, spelled};
use crate::model::{Block, Letter, Model, Pattern};
use crate::solver::Solvers;
use crate::solving::Question;
use crate::syntax::{self, Overrides, Source};
use crate::testing::{self, Kind};

fn row_holds(row: &[Block], word: &[Letter]) -> bool {
    let mut ends = BTreeSet::from([0]);
    for block in row {
        let ends_from = |&start: &usize| {
            let once = spelled(&block.round(&|_| 0.into()), &[0.into()], usize::MAX).unwrap();
            let size = once.len();
            let copies = word[start..].chunks(size).take_while(|it| once == *it);
            let counts = (0..=copies.count()).filter(|&count| block.count.contains(&count.into()));
            counts.map(move |count| start + count * size)
        };
        ends = ends.iter().flat_map(ends_from).collect();
    }
    ends.contains(&word.len())
}

fn pattern_holds(pattern: &Pattern, words: &[Vec<Letter>]) -> bool {
    let tapes = pattern.tapes.iter().zip_eq(words);
    { tapes }.all(|(sides, word)| row_holds(&pattern.blocks.raw[sides[0].clone()], word))
}

/// `b` doubles, so its repetition has no formula.
fn machine() -> Model {
    let text = "machine M { counter x; a: x += 1; b: x += x; c: x -= 1; reach x == 9 }\ncheck M";
    syntax::parse(&Source::new("test", text), &Overrides::default(), &Limits::default())
        .unwrap()
        .model
}

fn random_word(rng: &mut Rng, pieces: usize, depth: usize) -> NestedWord {
    let piece = |_| match rng.usize(..3) {
        0 if depth > 0 => {
            let (length, count) = (rng.usize(1..3), rng.usize(1..5));
            let count = Amount::number(count);
            Piece::repeat(random_word(rng, length, depth - 1), count)
        }
        _ => Piece::One(rng.usize(..3).into()),
    };
    (0..pieces).map(piece).collect()
}

#[test]
fn a_widened_path_holds_its_word_at_every_size() {
    let model = machine();
    for seed in 0..testing::how_many(30) {
        let word = random_word(&mut Rng::with_seed(seed), seed as usize % 30, 2);
        let path = Path::of(&model, &model.checks[0].expression, &word);
        let (budget, letters) = (&Budget::default(), spelled(&word, &[], 10_000).unwrap());
        assert!(row_holds(&path.exact(), &letters) && row_holds(&path.starred(budget), &letters));
        for most in [0, 1, 4, 12, 100] {
            let row = path.widened(most, budget);
            assert!(row_holds(&row, &letters), "seed {seed}");
            assert!(row.len() <= most.max(1) && row_holds(&row, &[]), "seed {seed}: {row:?}");
        }
    }
}

#[test]
fn rounds_are_only_said_to_hold_what_they_hold() {
    let mut answers = [0; 2];
    for seed in 0..testing::how_many(500) {
        let rng = &mut Rng::with_seed(seed);
        let letters = |rng: &mut Rng, most| {
            (0..rng.usize(1..=most)).map(|_| rng.usize(..2).into()).collect_vec()
        };
        let block = |rng: &mut Rng| {
            let count = if rng.bool() { Interval::naturals() } else { Interval::between(0, 1) };
            Block::new(letters(rng, 2), count)
        };
        let round = (0..rng.usize(..7)).map(|_| block(rng)).collect_vec();
        let (plain, copies) = (letters(rng, 8), rng.usize(1..6));
        let word = testing::patterns::fold(rng, &plain, 2);
        let holds = rounds::hold(&round, copies, word.iter().map(|it| (&it.word[..], &it.count)));
        assert!(!holds || row_holds(&vec![round; copies].concat(), &plain), "seed {seed}");
        answers[usize::from(holds)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn what_is_known_of_a_choice_is_true() {
    let (budget, solvers, mut seen) = (Budget::default(), Solvers::find(None), [0; 2]);
    let kinds = Kind::ALL.into_iter().chain([Kind::Additions]);
    for (kind, seed) in kinds.cartesian_product(0..testing::how_many(1)) {
        let (model, check) = testing::case(seed, kind);
        let (expression, own) = (&check.expression, check.pattern.as_ref().unwrap());
        let survey = || Survey::new(&model, expression, 1, &budget, &Stats::default()).unwrap();
        let (survey, again) = (survey(), survey());
        assert_eq!(survey.for_a_solver(), again.for_a_solver(), "{kind:?} {seed}");
        let samples = testing::samples(seed, &model, &check, 10).into_iter();
        let accepted =
            samples.filter(|sample| sample.1).map(|sample| own.words(&sample.0)).collect_vec();
        for choice in [survey.for_a_solver().swap_remove(0), survey.of_size(6)] {
            match choice.knowledge {
                Knowledge::Witness => {
                    let question = Question { model: &model, expression, solvers: &solvers };
                    match question.words_within(choice.pattern, &budget) {
                        Err(Error::Unsupported(_) | Error::Size { .. }) => continue,
                        found => assert!(found.unwrap().is_some(), "{kind:?} {seed}"),
                    }
                    seen[0] += 1;
                }
                Knowledge::Complete => {
                    for words in &accepted {
                        let plain = words.iter().map(|word| spelled(&nest(word), &[], 10_000));
                        let Some(plain) = plain.collect::<Option<Vec<_>>>() else { continue };
                        assert!(pattern_holds(&choice.pattern, &plain), "{kind:?} {seed}");
                        seen[1] += 1;
                    }
                }
                Knowledge::Proof(_) => assert!(accepted.is_empty(), "{kind:?} {seed}"),
                Knowledge::Nothing => {}
            }
        }
    }
    assert!(seen[0] > 5 && seen[1] > 0, "{seen:?}");
}

#[test]
fn fuel_ends_work_for_good_after_so_many_steps() {
    let budget = Budget::default().with_fuel(3);
    let steps = (0..5).map(|_| budget.clone().check_time().is_ok()).collect_vec();
    assert_eq!(steps, [true, true, true, false, false]);
}
