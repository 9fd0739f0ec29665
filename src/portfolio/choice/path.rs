//! A witness, widened to a row of blocks that holds it.

use itertools::Itertools;
use num_traits::{One, ToPrimitive};

use crate::base::{Budget, Int, Interval, Map};
use crate::model::nested::{Piece, flatten, spelled};
use crate::model::{Block, Expression, Letter, Model, Power};
use crate::system::rounds::loop_block;

/// No solver finishes a row with more letters.
const MOST_LETTERS: usize = 100_000;

/// A block, and how often the witness takes it.
struct Stretch {
    block: Block,
    word: Vec<Letter>,
    count: Int,
}

pub struct Path(Vec<Stretch>);

impl Path {
    /// `None` if the word has no short form without growing counts.
    pub fn of(model: &Model, expression: &Expression, word: &[Piece<Letter>]) -> Option<Self> {
        let (mut stretches, mut spare) = (Vec::new(), MOST_LETTERS);
        let mut known: Map<Vec<Letter>, Block> = Map::default();
        for piece in word {
            let (powers, true) = flatten(std::slice::from_ref(piece), spare) else { return None };
            let nested = match (piece, &powers[..]) {
                (Piece::Loop(body, _), [only])
                    if piece.is_nested() && !piece.grows_with(0.into()) =>
                {
                    let once = spelled(body, &[0.into()], spare);
                    (once.as_ref() == Some(&only.word)).then_some(body)
                }
                _ => None,
            };
            for Power { word, count } in powers {
                spare = spare.checked_sub(word.len())?;
                let new = |word: &Vec<Letter>| {
                    loop_block(model, expression, word.clone(), &Budget::default())
                };
                let mut block = known.entry(word.clone()).or_insert_with_key(new).clone();
                if let Some(body) = nested {
                    block = Block::nested(body, block.count);
                }
                if !block.count.contains(&count) {
                    block.count.max = Some(count.clone());
                }
                stretches.push(Stretch { block, word, count });
            }
        }
        Some(Self(stretches))
    }

    pub fn powers(&self) -> impl Iterator<Item = (&[Letter], &Int)> {
        self.0.iter().map(|stretch| (&stretch.word[..], &stretch.count))
    }

    /// Every block may be left out, and repeated if that has a formula. To come near `most` blocks,
    /// neighbours are joined into optional words, the short loops too.
    pub fn widened(&self, most: usize) -> Vec<Block> {
        if self.0.len() <= most {
            return self.0.iter().map(|stretch| stretch.block.clone()).collect();
        }
        let longest = |row: &Vec<Block>| row.iter().map(|block| block.body.len()).sum::<usize>();
        let sizes = std::iter::successors(Some(2), |size| Some(size + size / 2));
        let rows = sizes.take_while(|&size| size <= MOST_LETTERS).map(|size| self.joined(size));
        let rows = rows.take_while_inclusive(|row| row.len() > most);
        rows.filter(|row| longest(row) <= 2 * MOST_LETTERS)
            .min_by_key(Vec::len)
            .unwrap_or_else(|| self.widened(usize::MAX))
    }

    /// The stretches of at most `size` letters, joined into words of about that length.
    fn joined(&self, size: usize) -> Vec<Block> {
        let optional = |word: Vec<Letter>| Block::new(word, Interval::between(0, 1));
        let (mut row, mut word) = (Vec::new(), Vec::new());
        for Stretch { block, word: own, count } in &self.0 {
            let is_short = count.is_one() || count * own.len() <= size.min(64).into();
            let times = count.to_usize().filter(|_| is_short);
            word.extend(own.repeat(times.unwrap_or(0)));
            if word.len() >= size || (times.is_none() && !word.is_empty()) {
                row.push(optional(std::mem::take(&mut word)));
            }
            row.extend(times.is_none().then(|| block.clone()));
        }
        row.extend((!word.is_empty()).then(|| optional(word)));
        row
    }
}
