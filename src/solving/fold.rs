//! Finds the loops in a run.

use num_traits::{One, Zero};

use crate::base::Int;
use crate::model::{Letter, Power, Word};

pub const LONGEST_LOOP: usize = 32;

/// The same word, with repetitions as powers and all else as single letters.
pub fn fold(mut letters: &[Letter]) -> Word {
    let mut word = Word::new();
    while !letters.is_empty() {
        let repeats =
            |size: usize| letters.chunks(size).take_while(|&c| c == &letters[..size]).count();
        let loops =
            (1..=LONGEST_LOOP.min(letters.len() / 2)).rev().map(|size| (size, repeats(size)));
        let best = loops.filter(|&(_, count)| count > 1).max_by_key(|&(size, count)| size * count);
        let (size, count) = best.unwrap_or((1, 1));
        word.push(Power { word: letters[..size].to_vec(), count: count.into() });
        letters = &letters[size * count..];
    }
    word
}

/// Folds the stretches between the word's loops, and joins equal neighbours.
pub fn tidy(mut word: Word) -> Word {
    word.retain(|power| !power.word.is_empty() && !power.count.is_zero());
    let mut powers = Word::new();
    for group in word.chunk_by(|a, b| a.count.is_one() && b.count.is_one()) {
        match group {
            [power] if power.count > Int::one() => powers.push(power.clone()),
            _ => {
                powers.extend(fold(&group.iter().flat_map(|p| p.word.clone()).collect::<Vec<_>>()))
            }
        }
    }
    let mut result = Word::new();
    for mut power in powers {
        // A round may also stand before the loop letter by letter.
        let spelt = result.len().saturating_sub(power.word.len());
        let singles = result[spelt..].iter().map(|p| (&p.word[..], p.count.is_one()));
        if singles.eq(power.word.chunks(1).map(|letter| (letter, true))) {
            result.truncate(spelt);
            power.count += 1;
        }
        match result.last_mut() {
            Some(last) if last.word == power.word => last.count += power.count,
            _ => result.push(power),
        }
    }
    result
}
