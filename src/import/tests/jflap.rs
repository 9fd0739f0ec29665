//! JFLAP's grammars and regular expressions, and JFLAP 8.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::model;
use crate::import::Options;
use crate::syntax::tests::assert_language;

const LONGEST: usize = 4;

type Words = BTreeSet<String>;

fn joined(fronts: &Words, backs: &Words) -> Words {
    let all = fronts.iter().cartesian_product(backs).map(|(front, back)| format!("{front}{back}"));
    all.filter(|word| word.len() <= LONGEST).collect()
}

/// A text, how tightly it binds, and its short words.
fn expression(rng: &mut Rng, depth: usize) -> (String, u8, Words) {
    let kind = if depth == 0 { rng.u8(3..8) } else { rng.u8(..4) };
    let mut operand = || {
        let (text, level, words) = expression(rng, depth - 1);
        (if level < kind { format!("({text})") } else { text }, words)
    };
    match kind {
        0 => {
            let (left, right) = (operand(), operand());
            (format!("{}+{}", left.0, right.0), 0, &left.1 | &right.1)
        }
        1 => {
            let (left, right) = (operand(), operand());
            (left.0 + &right.0, 1, joined(&left.1, &right.1))
        }
        2 => {
            let (text, round) = operand();
            let more = |words: Words, _| &joined(&words, &round) | &words;
            (text + "*", 2, (0..LONGEST).fold([String::new()].into(), more))
        }
        7 => (["λ", "!"][rng.usize(..2)].to_owned(), 2, [String::new()].into()),
        _ => {
            let letter = ["a", "b"][rng.usize(..2)].to_owned();
            (letter.clone(), 2, [letter].into())
        }
    }
}

#[test]
fn regular_expressions_have_the_words_of_their_definition() {
    let of_length = |length| itertools::repeat_n(['a', 'b'], length).multi_cartesian_product();
    let all = (0..=LONGEST).flat_map(of_length).map(|word| word.iter().join(" ")).collect_vec();
    for seed in 0..150 {
        let (text, _, words) = expression(&mut Rng::with_seed(seed), 4);
        let file = format!("<structure><type>re</type><expression>{text}</expression></structure>");
        let (inside, outside): (Vec<&str>, Vec<&str>) =
            all.iter().map(String::as_str).partition(|word| words.contains(&word.replace(' ', "")));
        assert_language(&model(&file, &Options::default()), &inside, &outside);
    }
}

#[test]
fn the_first_left_side_starts_a_grammar() {
    let grammar = model(include_str!("../../../snapshots/import/grammar.jff"), &Options::default());
    assert_language(&grammar, &["0 1", "0 0 1 1"], &["", "0 1 0 1"]);
}

#[test]
fn version_eight_cuts_rows_into_its_declared_symbols() {
    let text = include_str!("../../../snapshots/import/eight_grammar.jflap");
    assert_language(&model(text, &Options::default()), &["id", "if id do id"], &["i d", ""]);
    let text = include_str!("../../../snapshots/import/eight_finite.jflap");
    assert_language(&model(text, &Options::default()), &["a b", "a b a b"], &["", "a"]);
}
