//! A witness, and the rows of blocks that hold it.

use std::cell::OnceCell;
use std::cmp::Reverse;

use itertools::Itertools;
use num_traits::{One, Signed, ToPrimitive};

use crate::base::{Budget, Int, Interval, Set};
use crate::model::nested::{Piece, Round, length, spelled};
use crate::model::{Block, Expression, Letter, Model};
use crate::portfolio::sequential::STEPS_FOR_A_LOOP;
use crate::system::rounds::loop_block;

/// A solver's time grows quickly with the open counts, and hardly with the fixed ones.
const MOST_STARS: usize = 32;
/// A longer row has its letters and short loops joined into words.
const MOST_BLOCKS: usize = 2_000;
/// In letters.
const SHORT_LOOP: usize = 64;
const LONGEST_TESTED_ROUND: usize = 1_000;

/// One letter or outermost loop of the witness.
struct Stretch {
    /// With the witness's count.
    block: Block,
    /// One round, if it is short and all are alike.
    round: Option<Vec<Letter>>,
    grows: bool,
    length: Int,
    repeats: OnceCell<bool>,
}

pub struct Path<'a> {
    model: &'a Model,
    expression: &'a Expression,
    stretches: Vec<Stretch>,
}

impl<'a> Path<'a> {
    pub fn of(model: &'a Model, expression: &'a Expression, word: &[Piece<Letter>]) -> Self {
        let stretch = |piece: &Piece<Letter>| {
            let alone = std::slice::from_ref(piece);
            let (body, count) = match piece {
                Piece::One(_) => (alone, Int::one()),
                Piece::Loop(body, count) => (&body[..], count.constant.clone()),
            };
            let (block, grows) =
                (Block::nested(body, Interval::exactly(count)), piece.grows_with(Round(0)));
            let written_out =
                || spelled(body, &[Int::ZERO], LONGEST_TESTED_ROUND).filter(|_| !grows);
            let round = block.plain().or_else(written_out);
            Stretch { block, round, grows, length: length(alone, &[]), repeats: OnceCell::new() }
        };
        let stretches = word.iter().map(stretch).filter(|it| it.length.is_positive()).collect();
        Self { model, expression, stretches }
    }

    /// `None` if a loop inside a loop is too long to write out.
    pub fn powers(&self) -> Option<Vec<(&[Letter], &Int)>> {
        self.stretches.iter().map(|it| Some((it.round.as_deref()?, &it.block.count.min))).collect()
    }

    /// The row that holds this word alone.
    pub fn exact(&self) -> Vec<Block> {
        self.mandatory(&Set::default())
    }

    /// The same with a star on the longest loops whose repetition has a formula.
    pub fn starred(&self, budget: &Budget) -> Vec<Block> {
        let loops = self.stretches.iter().enumerate().filter(|it| !it.1.block.count.min.is_one());
        let longest = loops.sorted_by_key(|it| Reverse(&it.1.length)).take(MOST_STARS);
        self.mandatory(&longest.filter(|it| self.repeats(it.1, budget)).map(|it| it.0).collect())
    }

    fn mandatory(&self, starred: &Set<usize>) -> Vec<Block> {
        let size = if self.stretches.len() > MOST_BLOCKS { SHORT_LOOP } else { 0 };
        self.joined(size, Interval::exactly(1), |place, Stretch { block, .. }| {
            let is_starred = starred.contains(&place);
            let count = if is_starred { Interval::naturals() } else { block.count.clone() };
            Block { count, ..block.clone() }
        })
    }

    /// Every block may be left out, and repeated if that has a formula. To come near `most` blocks,
    /// neighbours are joined into optional words, the short loops too.
    pub fn widened(&self, most: usize, budget: &Budget) -> Vec<Block> {
        let optional = Interval::between(0, 1);
        let is_enough = |&size: &usize| {
            let blocks = self.joined(size, optional.clone(), |_, it| it.block.clone()).len();
            blocks <= most || size > self.stretches.len().saturating_mul(SHORT_LOOP)
        };
        let mut sizes = std::iter::successors(Some(0), |size| Some(2.max(size + size / 2)));
        self.joined(sizes.find(is_enough).unwrap_or(0), optional, |_, stretch| {
            let max = stretch.block.count.max.clone().filter(|_| !self.repeats(stretch, budget));
            Block { count: Interval { min: Int::ZERO, max }, ..stretch.block.clone() }
        })
    }

    /// The short stretches are joined into words of about `size` letters, which get `count`. Each of
    /// the others becomes its `own` block.
    fn joined(
        &self,
        size: usize,
        count: Interval,
        own: impl Fn(usize, &Stretch) -> Block,
    ) -> Vec<Block> {
        let (mut row, mut word) = (Vec::new(), Vec::new());
        for (place, stretch) in self.stretches.iter().enumerate() {
            let times = &stretch.block.count.min;
            let is_short =
                size > 0 && (times.is_one() || stretch.length <= size.min(SHORT_LOOP).into());
            let short = stretch.round.as_ref().zip(times.to_usize()).filter(|_| is_short);
            word.extend(short.into_iter().flat_map(|(round, times)| round.repeat(times)));
            if !word.is_empty() && (word.len() >= size || short.is_none()) {
                row.push(Block::new(std::mem::take(&mut word), count.clone()));
            }
            row.extend(short.is_none().then(|| own(place, stretch)));
        }
        row.extend((!word.is_empty()).then(|| Block::new(word, count)));
        row
    }

    /// Whether any number of its rounds has a formula. Of a long round only the compiler can tell.
    fn repeats(&self, stretch: &Stretch, budget: &Budget) -> bool {
        *stretch.repeats.get_or_init(|| {
            let Some(round) = stretch.round.clone() else { return !stretch.grows };
            let budget = &budget.with_fuel(STEPS_FOR_A_LOOP);
            loop_block(self.model, self.expression, round, budget).count.max.is_none()
        })
    }
}
