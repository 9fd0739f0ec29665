//! Patterns `w1* … wn*`, whose words may have loops of their own.

use std::ops::Range;

use itertools::Itertools;
use num_traits::Zero;

use super::nested::{self, Amount, NestedWord, Piece, Round};
use super::parts::Letter;
pub use super::word::{Power, Word, length};
use crate::base::{Int, Interval, Linear, Map, TiVec, index_type};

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

/// What the count of a block's inner loop may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// A named count, by the first block or parameter of that name.
    Exponent(BlockId),
    /// `Round(0)` is the block's own.
    Round(Round),
}

impl Variable {
    pub fn as_exponent(self) -> Option<BlockId> {
        if let Self::Exponent(id) = self { Some(id) } else { None }
    }

    pub fn as_round(self) -> Option<Round> {
        if let Self::Round(round) = self { Some(round) } else { None }
    }
}

/// It is never negative.
pub type InnerCount = Linear<Variable>;

/// One round of a block, as it is written.
pub type Body = Vec<Piece<Letter, InnerCount>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Empty only in a [parameter](Pattern::parameters).
    pub body: Body,
    pub count: Interval,
    pub name: Option<String>,
}

impl Block {
    pub fn new(word: Vec<Letter>, count: Interval) -> Self {
        Self { body: word.into_iter().map(Piece::One).collect(), count, name: None }
    }

    pub fn nested(body: &[Piece<Letter>], count: Interval) -> Self {
        let inner = &mut |amount: &Amount| {
            amount.substitute(|round| Linear::variable(Variable::Round(round)))
        };
        Self { body: body.iter().map(|piece| piece.map_counts(inner)).collect(), count, name: None }
    }

    /// Its word, if it has no inner loops.
    pub fn plain(&self) -> Option<Vec<Letter>> {
        let letter =
            |piece: &Piece<_, _>| if let Piece::One(it) = piece { Some(*it) } else { None };
        self.body.iter().map(letter).collect()
    }

    /// The letters that may occur in it.
    pub fn alphabet(&self) -> impl Iterator<Item = Letter> {
        nested::items(&self.body).copied().unique()
    }

    /// What its inner counts depend on.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        nested::counts(&self.body).into_iter().flat_map(Linear::variables)
    }

    /// One round, with these values for the named counts.
    pub fn round(&self, value: &impl Fn(BlockId) -> Int) -> NestedWord {
        let amount = &mut |count: &InnerCount| {
            count.substitute(|variable| match variable {
                Variable::Exponent(id) => Amount::number(value(id)),
                Variable::Round(round) => Amount::variable(round),
            })
        };
        self.body.iter().map(|piece| piece.map_counts(amount)).collect()
    }

    /// So many rounds of it.
    pub fn piece(&self, count: Int, value: &impl Fn(BlockId) -> Int) -> Piece<Letter> {
        match self.plain() {
            Some(word) => Piece::plain(&word, count),
            None => Piece::repeat(self.round(value), Amount::number(count)),
        }
    }

    /// Two open counts, or one twice, whose product the length of the block depends on. `own` is the
    /// block's exponent, if that is open and may be above 1.
    pub fn product(
        &self,
        own: Option<BlockId>,
        is_open: &impl Fn(BlockId) -> bool,
    ) -> Option<[BlockId; 2]> {
        /// `around` has, for each enclosing loop, an open count that its own depends on.
        fn inside(
            pieces: &[Piece<Letter, InnerCount>],
            is_open: &impl Fn(BlockId) -> bool,
            around: &mut Vec<Option<BlockId>>,
        ) -> Option<[BlockId; 2]> {
            pieces.iter().find_map(|piece| {
                let Piece::Loop(body, count) = piece else { return None };
                let open = count.variables().find_map(|variable| match variable {
                    Variable::Exponent(id) => is_open(id).then_some(id),
                    Variable::Round(round) => around[round.index()],
                });
                if let Some((outer, inner)) = around.iter().find_map(|id| *id).zip(open) {
                    return Some([outer, inner]);
                }
                around.push(open);
                let found = inside(body, is_open, around);
                around.pop();
                found
            })
        }
        inside(&self.body, is_open, &mut vec![own])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// First those on the tapes, then the [parameters](Self::parameters).
    pub blocks: TiVec<BlockId, Block>,
    /// For each tape, the sides of its union as consecutive ranges of blocks.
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

    /// The exponents of the names that count inner loops only. They lie on no tape and no side.
    pub fn parameters(&self) -> Range<usize> {
        self.tapes.iter().flatten().last().map_or(0, |side| side.end)..self.blocks.len()
    }

    /// The exponents of [`Self::side`], in its order.
    pub fn exponents_of(&self, side: Range<usize>) -> impl Iterator<Item = BlockId> + use<> {
        side.chain(self.parameters()).map(BlockId::from)
    }

    /// What an exponent is in [`Self::side`]. That of another side is 0.
    pub fn renumbered(&self, side: &Range<usize>, id: BlockId) -> Linear<BlockId> {
        match id.index().checked_sub(self.parameters().start) {
            Some(place) => Linear::variable((side.len() + place).into()),
            None if side.contains(&id.index()) => {
                Linear::variable((id.index() - side.start).into())
            }
            None => Linear::number(0),
        }
    }

    /// One side of a union and all parameters, numbered afresh.
    pub fn side(&self, side: Range<usize>) -> Self {
        let exponent = |id| Linear::variable(Variable::Exponent(id));
        let renumber = &mut |count: &InnerCount| {
            count.substitute(|variable| match variable {
                Variable::Exponent(id) => self.renumbered(&side, id).substitute(exponent),
                round => Linear::variable(round),
            })
        };
        let block = |id: BlockId| {
            let Block { body, count, name } = &self.blocks[id];
            let body = body.iter().map(|piece| piece.map_counts(renumber)).collect();
            Block { body, count: count.clone(), name: name.clone() }
        };
        let blocks = self.exponents_of(side.clone()).map(block).collect();
        Self { blocks, tapes: vec![std::iter::once(0..side.len()).collect()] }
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
            && self.parameters().all(|id| self.blocks.raw[id].count.contains(&exponents.raw[id]))
            && self.equal_counts().iter().all(|&(a, b)| exponents[a] == exponents[b])
    }

    /// The word on each tape, with the inner loops of its blocks.
    pub fn nested_words(&self, exponents: &TiVec<BlockId, Int>) -> Vec<NestedWord> {
        let value = &|id: BlockId| exponents[id].clone();
        let piece = |id: BlockId| self.blocks[id].piece(value(id), value);
        (0..self.tapes.len()).map(|tape| self.blocks_on(tape).map(piece).collect()).collect()
    }

    #[cfg(test)]
    pub fn words(&self, exponents: &TiVec<BlockId, Int>) -> Vec<Word> {
        self.powers(exponents, usize::MAX).unwrap()
    }

    /// The word on each tape, with a power for each block. `None` if the rounds of a block differ, or
    /// if inner loops come to more than `most` letters. A block that does not occur may lack its word.
    pub fn powers(&self, exponents: &TiVec<BlockId, Int>, mut most: usize) -> Option<Vec<Word>> {
        let mut words: TiVec<BlockId, _> = self.blocks.iter().map(Block::plain).collect();
        let nested = self.blocks.keys().filter(|&id| words[id].is_none());
        for id in nested.sorted_by_key(|&id| exponents[id].is_zero()) {
            let round = self.blocks[id].round(&|id| exponents[id].clone());
            let differs = exponents[id] > 1.into() && round.iter().any(|p| p.grows_with(Round(0)));
            let word = (!differs).then(|| nested::spelled(&round, &[Int::ZERO], most)).flatten();
            let word = word.or_else(|| exponents[id].is_zero().then(Vec::new))?;
            most -= word.len();
            words[id] = Some(word);
        }
        let mut power =
            |id: BlockId| Some(Power { word: words[id].take()?, count: exponents[id].clone() });
        (0..self.tapes.len()).map(|tape| self.blocks_on(tape).map(&mut power).collect()).collect()
    }
}
