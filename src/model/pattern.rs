//! Patterns `w1* … wn*`.

use std::ops::Range;

use itertools::Itertools;
use num_traits::Zero;

use super::nested::{Amount, NestedWord, Piece};
use super::parts::Letter;
pub use super::word::{Power, Word, length};
use crate::base::{Int, Interval, Map, TiVec, index_type};

index_type!(
    /// A block, counted from 0; its exponent is `k` with the next number.
    BlockId
);

impl BlockId {
    pub fn number(self) -> usize {
        self.index() + 1
    }

    /// The block whose exponent has this name, as in `k1`.
    pub fn named(name: &str) -> Option<Self> {
        let digits = name.strip_prefix('k').filter(|digits| !digits.starts_with(['0', '+']))?;
        Some(Self(digits.parse::<u32>().ok()? - 1))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Never empty. Inner loops are written out.
    pub word: Vec<Letter>,
    /// The word with its inner loops, if it has any. `Round(0)`, the block's own, is not used.
    pub nested: Option<NestedWord>,
    pub count: Interval,
    pub name: Option<String>,
}

impl Block {
    pub fn new(word: Vec<Letter>, count: Interval) -> Self {
        Self { word, nested: None, count, name: None }
    }

    /// So many rounds of it.
    pub fn piece(&self, count: Int) -> Piece<Letter> {
        match &self.nested {
            Some(body) => Piece::repeat(body.clone(), Amount::number(count)),
            None => Piece::plain(&self.word, count),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub blocks: TiVec<BlockId, Block>,
    /// For each tape, the sides of its union as ranges of blocks. Together they cover all blocks.
    pub tapes: Vec<Vec<Range<usize>>>,
}

impl Pattern {
    /// One tape and no union.
    pub fn row(blocks: impl IntoIterator<Item = Block>) -> Self {
        Self::union([blocks])
    }

    pub fn union(sides: impl IntoIterator<Item = impl IntoIterator<Item = Block>>) -> Self {
        Self::on_tapes([sides])
    }

    pub fn on_tapes(
        tapes: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = Block>>>,
    ) -> Self {
        let mut pattern = Self { blocks: TiVec::new(), tapes: Vec::new() };
        for sides in tapes {
            let mut ranges = Vec::new();
            for side in sides {
                let start = pattern.blocks.len();
                pattern.blocks.extend(side);
                ranges.push(start..pattern.blocks.len());
            }
            pattern.tapes.push(ranges);
        }
        pattern
    }

    /// One side of a union, with its blocks numbered afresh.
    pub fn side(&self, blocks: Range<usize>) -> Self {
        Self::row(self.blocks.raw[blocks].iter().cloned())
    }

    /// The blocks of one tape, across all sides.
    pub fn blocks_on(&self, tape: usize) -> impl Iterator<Item = BlockId> + '_ {
        self.tapes[tape].iter().cloned().flatten().map(BlockId::from)
    }

    /// Pairs of blocks whose counts have the same name, the earlier one first.
    pub fn equal_counts(&self) -> Vec<(BlockId, BlockId)> {
        let mut first: Map<&str, BlockId> = Map::default();
        let named = self
            .blocks
            .iter_enumerated()
            .filter_map(|(id, block)| Some((id, block.name.as_ref()?)));
        named
            .map(|(id, name)| (*first.entry(name).or_insert(id), id))
            .filter(|(earlier, id)| earlier != id)
            .collect()
    }

    pub fn fits(&self, exponents: &TiVec<BlockId, Int>) -> bool {
        let fits_on = |(tape, sides): (usize, &Vec<Range<usize>>)| {
            let occurring = self.blocks_on(tape).filter(|&id| !exponents[id].is_zero());
            let extremes = occurring.map(BlockId::index).minmax().into_option();
            sides.iter().any(|side| {
                extremes.is_none_or(|(first, last)| side.start <= first && last < side.end)
                    && side.clone().all(|id| self.blocks.raw[id].count.contains(&exponents.raw[id]))
            })
        };
        self.tapes.iter().enumerate().all(fits_on)
            && self.equal_counts().iter().all(|&(a, b)| exponents[a] == exponents[b])
    }

    /// The word on each tape, with the inner loops of its blocks.
    pub fn nested_words(&self, exponents: &TiVec<BlockId, Int>) -> Vec<NestedWord> {
        let piece = |id: BlockId| self.blocks[id].piece(exponents[id].clone());
        (0..self.tapes.len()).map(|tape| self.blocks_on(tape).map(piece).collect()).collect()
    }

    /// The word on each tape.
    pub fn words(&self, exponents: &TiVec<BlockId, Int>) -> Vec<Word> {
        let power = |id: BlockId| Power {
            word: self.blocks[id].word.clone(),
            count: exponents[id].clone(),
        };
        (0..self.tapes.len()).map(|tape| self.blocks_on(tape).map(power).collect()).collect()
    }
}
