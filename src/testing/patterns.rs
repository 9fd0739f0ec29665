//! Random patterns and constraints around given words.

use fastrand::Rng;

use super::basics::{chance, pick};
use crate::base::{Comparison, Int, Interval, Linear};
use crate::model::{Block, BlockId, Constraint, Letter, Logic, Pattern, Power, Word};

/// Cuts a word into powers of words of at most `longest` letters.
pub fn fold(rng: &mut Rng, mut letters: &[Letter], longest: usize) -> Word {
    let mut word = Word::new();
    while !letters.is_empty() {
        let repeats =
            |size: usize| letters.chunks(size).take_while(|&c| c == &letters[..size]).count();
        let sizes = 1..=longest.min(letters.len());
        let looping = sizes.clone().find(|&size| repeats(size) > 1).filter(|_| chance(rng, 85));
        let size = looping.unwrap_or_else(|| rng.usize(sizes));
        let count = repeats(size);
        word.push(Power { word: letters[..size].to_vec(), count: count.into() });
        letters = &letters[size * count..];
    }
    word
}

/// A count that most often admits `value`.
fn count_around(rng: &mut Rng, value: &Int) -> Interval {
    let count = match rng.u32(..12) {
        0..3 => Interval::at_least(1),
        3 => Interval::between(0, 1),
        4 | 5 => Interval::exactly(value.clone()),
        _ => Interval::naturals(),
    };
    if count.contains(value) || chance(rng, 5) { count } else { Interval::naturals() }
}

/// Blocks that spell the word, with a stray one now and then, and their exponents.
fn side(rng: &mut Rng, word: &[Power], letters: &[Letter], longest: usize) -> Vec<(Block, Int)> {
    let mut powers = word.to_vec();
    while powers.is_empty() || (powers.len() < 4 && chance(rng, 40)) {
        let stray = (0..rng.usize(1..=longest.min(2))).map(|_| pick(rng, letters)).collect();
        powers.insert(rng.usize(..=powers.len()), Power { word: stray, count: 0.into() });
    }
    let block = |Power { word, count }| (Block::new(word, count_around(rng, &count)), count);
    powers.into_iter().map(block).collect()
}

/// A pattern with a side for each of each tape's words, and exponents that spell the first ones.
pub fn around(
    rng: &mut Rng,
    tapes: &[Vec<Word>],
    letters: &[Letter],
    longest: usize,
) -> (Pattern, Vec<Int>) {
    let mut exponents = Vec::new();
    let mut blocks = Vec::new();
    for words in tapes {
        let mut sides = Vec::new();
        for (index, word) in words.iter().enumerate() {
            let (side, counts): (Vec<_>, Vec<_>) =
                side(rng, word, letters, longest).into_iter().unzip();
            exponents.extend(counts.into_iter().map(|count| count * u8::from(index == 0)));
            sides.push(side);
        }
        blocks.push(sides);
    }
    let mut pattern = Pattern::on_tapes(blocks);
    if chance(rng, 30) {
        name_counts(rng, &mut pattern, &exponents);
    }
    (pattern, exponents)
}

/// Gives one or two free blocks the name `n`; never on two sides of a union.
fn name_counts(rng: &mut Rng, pattern: &mut Pattern, exponents: &[Int]) {
    let firsts = pattern.tapes.iter().flat_map(|sides| sides[0].clone()).map(BlockId::from);
    let mut free: Vec<_> =
        firsts.filter(|&id| pattern.blocks[id].count == Interval::naturals()).collect();
    rng.shuffle(&mut free);
    let Some(first) = free.pop() else { return };
    let equal = |id: &BlockId| exponents[id.index()] == exponents[first.index()];
    let second = free.into_iter().find(|id| equal(id) || chance(rng, 15));
    for id in second.into_iter().chain([first]) {
        pattern.blocks[id].name = Some("n".to_owned());
    }
}

/// A constraint that most often holds of the exponents.
pub fn constraint(rng: &mut Rng, exponents: &[Int]) -> Constraint {
    let at = |term: &Linear<BlockId>| term.evaluate(|id| exponents[id.index()].clone());
    let rule = logic(rng, 2, &mut |rng| {
        let product =
            |_| (rng.usize(..exponents.len()).into(), pick(rng, &[-2, -1, 1, 1, 3]).into());
        let term = Linear::new([0, 1].map(product).into_iter().take(rng.usize(1..=2)), 0);
        let term = term.clone().plus(rng.i32(-1..=2) - at(&term));
        if chance(rng, 25) { Comparison::zero(term) } else { Comparison::non_negative(term) }
    });
    let holds = rule.evaluate(&|atom| Some(atom.relation.holds(&at(&atom.term))));
    if holds == Some(true) || chance(rng, 10) { rule } else { rule.negated() }
}

pub fn logic<A>(rng: &mut Rng, depth: u32, atom: &mut impl FnMut(&mut Rng) -> A) -> Logic<A> {
    match if depth == 0 { 0 } else { rng.u32(..6) } {
        0..3 => Logic::Atom(atom(rng)),
        3 => logic(rng, depth - 1, atom).negated(),
        4 => Logic::And(vec![logic(rng, depth - 1, atom), logic(rng, depth - 1, atom)]),
        _ => Logic::Or(vec![logic(rng, depth - 1, atom), logic(rng, depth - 1, atom)]),
    }
}
