//! What the engines on several languages are for.

use super::samples::{self, Sample};
use super::support::{finding, verdict};
use crate::base::{Budget, Limit};
use crate::engine::interface::Finding;
use crate::model::{Block, Letter};
use crate::solving::Verdict;
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;
use crate::testing;

#[test]
fn a_covering_row_holds_every_word_of_its_dfa() {
    let budget = Budget::default().capped(Limit::Product, 5_000);
    let mut long_cycles = 0;
    for seed in 0..testing::how_many(200) {
        let Sample { model, expression, .. } = samples::languages(seed).remove(0);
        let languages = Languages { model: &model, expression };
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
        "patterns (complete)",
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
            "parikh-images",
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
            let finding = finding("regular-approximation", &format!("{languages}\ncheck {check}"));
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
