//! Each engine by itself faces the interpreter on random checks.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::support::{alone, finding, holds, verdict};
use crate::base::{Budget, Limit};
use crate::engine::interface::Finding;
use crate::model::Definition::{Automaton, Grammar, Machine};
use crate::model::{Block, Check, Expression, Letter, Logic, Model};
use crate::solving::Verdict;
use crate::solving::fold::fold;
use crate::system::Case;
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;
use crate::testing::{self, Kind};

/// Two or three random languages of one kind, some negated. Many such checks are empty, and few
/// for a plain reason. The cases of the encoders, nearly all nonempty, are mixed in.
fn random_check(seed: u64) -> (Model, Check) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    if seed.is_multiple_of(4) {
        let (model, check) = testing::case(seed, Kind::ALL[rng.usize(..Kind::ALL.len())]);
        return (model, Check::of("random", check.expression));
    }
    let (mut model, letters) = testing::model_with_letters(rng.usize(2..=3));
    let on_tapes = rng.u32(..8) == 0;
    let mut parts: Vec<Expression> = Vec::new();
    for index in 0..rng.usize(2..=3) {
        let definition = match rng.u32(..6) {
            _ if on_tapes => Automaton(testing::automaton(rng, &letters, 2, true)),
            heads @ 1..=2 => Automaton(testing::automaton(rng, &letters, heads as usize, false)),
            0 => {
                let features = testing::Features::some_mix(rng);
                Machine(testing::machine(rng, &letters, features))
            }
            _ => Grammar(testing::grammar(rng, &letters)),
        };
        let atom = Logic::Atom(testing::add_language(&mut model, definition));
        parts.push(if index > 0 && rng.u32(..3) == 0 { atom.negated() } else { atom });
    }
    if parts.len() == 3 && rng.bool() {
        let either = Logic::Or(parts.split_off(1));
        parts.push(either);
    }
    (model, Check::of("random", Logic::And(parts)))
}

/// Tries the shortest words, also with a letter that the model does not name.
fn has_short_word(model: &Model, check: &Check) -> bool {
    let mut model = model.clone();
    model.letters.fresh("other");
    let tapes = model.tapes(&check.expression);
    let letters: Vec<Letter> = model.letters.ids().collect();
    let of_length = |length| itertools::repeat_n(letters.clone(), length).multi_cartesian_product();
    let words = (0..).flat_map(of_length).take([400, 21, 7][tapes - 1]).map(|w| fold(&w));
    let budget = Budget::default().capped(Limit::Replay, 20_000);
    itertools::repeat_n(words.collect_vec(), tapes)
        .multi_cartesian_product()
        .any(|words| holds(&model, check, &words, &budget))
}

/// How often the engine gave a witness, and each kind of proof.
fn outcomes(
    seeds: impl Iterator<Item = u64>,
    size: usize,
    engine: &str,
) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    let budget = Budget::default().capped(Limit::Product, size);
    for seed in seeds {
        let (model, check) = random_check(seed);
        let case = Case::new(&model, check.expression.clone());
        let outcome = match alone(engine, &case, &budget.with_fuel(100_000)) {
            Ok(Finding::Proof(reason) | Finding::Invariant(reason, _)) => {
                assert!(!has_short_word(&model, &check), "seed {seed}: false proof by {reason}");
                reason
            }
            Ok(Finding::Witness { .. } | Finding::Run { .. }) => "witness".to_owned(),
            Ok(Finding::Nothing) => continue,
            Err(error) if error.is_inconclusive() => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        *counts.entry(outcome).or_default() += 1;
    }
    counts
}

#[track_caller]
fn assert_at_least(counts: &BTreeMap<String, usize>, wanted: &[(&str, usize)]) {
    for &(outcome, least) in wanted {
        assert!(counts.get(outcome).is_some_and(|&count| count >= least), "{outcome}: {counts:?}");
    }
}

#[test]
fn regular_approximations_agree_with_the_interpreter() {
    let counts = outcomes(testing::seeds(200, &[]), 4_000, "regular approximation");
    let proofs = [("exhausted state space", 4), ("regular over-approximation", 8)];
    assert_at_least(&counts, &[proofs[0], proofs[1], ("witness", 30)]);
}

#[test]
fn parikh_images_agree_with_the_interpreter() {
    let counts = outcomes(testing::seeds(30, &[55]), 1_000, "Parikh images");
    assert_at_least(&counts, &[("Parikh images", 3), ("Parikh images of adjacent letters", 1)]);
}

#[test]
fn complete_patterns_agree_with_the_interpreter() {
    let counts = outcomes(testing::seeds(30, &[]), 5_000, "complete pattern");
    assert_at_least(&counts, &[("complete pattern", 4), ("witness", 4)]);
}

#[test]
fn words_and_patterns_from_dfas_give_witnesses() {
    let counts = outcomes(testing::seeds(8, &[]), 3_000, "patterns from cycles");
    assert_at_least(&counts, &[("witness", 2)]);
    let counts = outcomes(testing::seeds(8, &[]), 3_000, "short words");
    assert_at_least(&counts, &[("witness", 2)]);
}

#[test]
fn a_covering_row_holds_every_word_of_its_dfa() {
    let budget = Budget::default().capped(Limit::Product, 5_000);
    let mut long_cycles = 0;
    for seed in 0..testing::how_many(200) {
        let (model, check) = random_check(seed);
        let languages = Languages { model: &model, expression: check.expression };
        let dfas = Dfa::of_tapes(&languages, seed as usize % 3, &budget).unwrap();
        for dfa in dfas.iter().flatten() {
            let Some(row) = dfa.covering_row() else { continue };
            long_cycles += usize::from(row.iter().any(|block| block.body.len() > 1));
            let mut pending = vec![(Dfa::START, Vec::new())];
            while let Some((node, word)) = pending.pop() {
                assert!(!dfa.accepting[node] || fits(&row, &word), "seed {seed}: {word:?}");
                let edges = dfa.edges[node].iter().filter(|_| word.len() < 9);
                pending.extend(edges.map(|&(letter, to)| (to, [&word[..], &[letter]].concat())));
            }
        }
    }
    assert!(long_cycles >= 4, "{long_cycles}");
}

fn fits(row: &[Block], word: &[Letter]) -> bool {
    let Some((block, later)) = row.split_first() else { return word.is_empty() };
    let rests =
        std::iter::successors(Some(word), |rest| rest.strip_prefix(&block.plain().unwrap()[..]));
    rests.zip(0..).any(|(rest, count)| block.count.contains(&count.into()) && fits(later, rest))
}

#[test]
fn a_complete_pattern_carries_a_negation() {
    let found = finding(
        "complete pattern",
        "grammar Even { S -> a a S b b | eps }
         grammar Equal { S -> a S b | eps }
         check Even and not Equal",
    );
    assert!(matches!(found, Finding::Proof(_)), "{found:?}");
}

#[test]
fn a_letter_outside_the_model_prevents_a_proof() {
    let verdict = verdict("grammar All { S -> a S | eps }\ncheck not All");
    assert!(
        matches!(&verdict, Verdict::Unknown { reason, .. } if reason.contains("another letter"))
    );
}

#[test]
fn a_deep_witness_of_an_intersection_comes_from_cycles() {
    let verdict = verdict(
        "grammar Nested { S -> a b S c | a d S c | e }
         machine Count { counter x; a: x += 1; b: x += 1; c: x += 1; d: x += 2; e: x += 0
           reach x == 3000001 }
         check Nested and Count",
    );
    assert!(matches!(verdict, Verdict::Nonempty(_)), "{verdict:?}");
}

#[test]
fn parikh_images_count_tokens_but_not_across_a_transfer() {
    let finding = |action: &str| {
        finding(
            "Parikh images",
            &format!(
                "grammar Equal {{ S -> a S b | c }}
             machine M {{ counter x, y = 3; a: x += 1; b: x -= 1; c: {action}; reach x == 3 }}
             check Equal and M"
            ),
        )
    };
    assert!(matches!(finding("y += 1"), Finding::Proof(_)));
    assert!(matches!(finding("x := x + y, y := 0"), Finding::Nothing));
}

/// Transitions that grow a storage past any summary and shrink it again.
#[test]
fn a_summary_inside_one_transition_is_not_taken_for_exact() {
    let mut outcomes = [0, 0];
    for seed in 0..crate::testing::how_many(150) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (up, down) = (rng.usize(2..8), rng.usize(2..8));
        let many = |action: &str, times: usize| vec![action; times].join(", ");
        let (actions, goal) = match seed % 3 {
            0 => (format!("x += {up}, x == {down}, x := 0"), "x == 0"),
            1 => (format!("{}, {}", many("c ! a", up), many("c ? a", down)), "empty c"),
            _ => (format!("{}, {}", many("s push a", up), many("s pop a", down)), "empty s"),
        };
        let languages = format!(
            "machine M {{ counter x; channel c; stack s; start p; t: p -> q {actions}; reach q, {goal} }}
             grammar T {{ S -> t }}"
        );
        for (check, is_nonempty) in [("T and M", up == down), ("T and not M", up != down)] {
            let finding = finding("regular approximation", &format!("{languages}\ncheck {check}"));
            assert_eq!(
                matches!(finding, Finding::Witness { .. }),
                is_nonempty,
                "{languages} {check}"
            );
            assert_eq!(matches!(finding, Finding::Proof(_)), !is_nonempty, "{languages} {check}");
        }
        outcomes[usize::from(up == down)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 10));
}
