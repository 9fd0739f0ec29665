//! How many rounds it takes to spell a word.

use itertools::Itertools;
use num_traits::{One, ToPrimitive};

use crate::base::{Int, Map};
use crate::model::{Block, Letter};

/// Whether so many copies of the round, whose blocks are all optional, surely hold the word.
pub fn hold<'w>(
    round: &[Block],
    copies: usize,
    word: impl IntoIterator<Item = (&'w [Letter], &'w Int)>,
) -> bool {
    let mut places: Map<Vec<Letter>, Vec<usize>> = Map::default();
    for (place, block) in round.iter().enumerate() {
        block.plain().into_iter().for_each(|word| places.entry(word).or_default().push(place));
    }
    // The first block that is still unused, counted through all copies.
    let mut next = 0;
    let mut take = |word: &[Letter], count: &Int| {
        let fitting = places.get(word)?.iter().filter(|&&place| round[place].count.contains(count));
        let ahead = |place: &usize| (place + round.len() - next % round.len()) % round.len();
        next += fitting.map(ahead).min()? + 1;
        Some(next <= round.len().saturating_mul(copies))
    };
    word.into_iter().all(|(word, count)| {
        take(word, count).unwrap_or_else(|| {
            let mut letters = (0..count.to_usize().unwrap_or(usize::MAX)).cartesian_product(word);
            letters.all(|(_, &letter)| take(&[letter], &Int::one()) == Some(true))
        })
    })
}
