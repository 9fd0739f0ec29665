//! Whole tokens are changed here, so that many more files get past the parser than with bytes.

use fastrand::Rng;
use itertools::Itertools;

use crate::fuzz::{self, Format};
use crate::syntax::names::is_name_char;

const SAMPLES: [&str; 5] = [
    include_str!("../../../snapshots/import/families.mh"),
    include_str!("../../../snapshots/errors/warn_families.mh"),
    include_str!("../../../snapshots/stages/terms.mh"),
    include_str!("../../../examples/philosophers.mh"),
    include_str!("../../../examples/lossy.mh"),
];
const WORDS: &str = "0 1 2 99999999999999999999 (-1) (N/0) N i any true false deadlock not and or all \
    some in for const int bool counter lossy top empty head push reach \"any\" \"i\"";
const SIGNS: &str = "+ - * / % , | . ? ! = < ( ) [ ] { } ^ : ;";

fn mutated(rng: &mut Rng, text: &str) -> String {
    let runs = text.chars().chunk_by(|&c| is_name_char(c));
    let pieces = runs.into_iter().flat_map(|(is_word, run)| match is_word {
        true => vec![run.collect()],
        false => run.map(String::from).collect_vec(),
    });
    let mut tokens = pieces.collect_vec();
    let (words, signs): (Vec<_>, Vec<_>) = (0..tokens.len())
        .filter(|&at| tokens[at] != " ")
        .partition(|&at| tokens[at].starts_with(is_name_char));
    for _ in 0..rng.usize(1..=3) {
        let [word, other, sign] = [&words, &words, &signs].map(|all| all[rng.usize(..all.len())]);
        let [new_word, new_sign] =
            [WORDS, SIGNS].map(|all| rng.choice(all.split(' ').collect_vec()).unwrap().to_owned());
        match rng.u32(..7) {
            0 => tokens[word] = new_word,
            1 => tokens[word] = tokens[other].clone(),
            2 => tokens[sign] = new_sign,
            3 => tokens[word] += &format!(" {new_sign} {new_word}"),
            _ => {
                let old = tokens[word].clone();
                tokens
                    .iter_mut()
                    .filter(|token| **token == old)
                    .for_each(|t| t.clone_from(&new_word));
            }
        }
    }
    tokens.concat()
}

#[test]
fn a_file_with_other_tokens_is_refused_or_prints_back() {
    let mut seen = [0; 2];
    for seed in 0..crate::testing::how_many(1_000) {
        let rng = &mut Rng::with_seed(seed);
        let sample = rng.choice(SAMPLES).unwrap();
        seen[usize::from(fuzz::model(Format::Mh, mutated(rng, sample).as_bytes()))] += 1;
    }
    assert!(seen.iter().all(|count| *count > 100), "{seen:?}");
}
