//! Neighbouring blocks that repeat one word, such as `(a b)* (a b a b)*`, as a single block. This
//! removes the commonest ambiguity at the price of one equation.

use super::condition::Conditions;
use crate::base::{Interval, Linear};
use crate::model::{Block, BlockId, Letter, Pattern};
use crate::presburger::{Builder, Script};

pub struct Merged {
    pub pattern: Pattern,
    /// For each new block, its count in terms of the old ones.
    counts: Vec<Linear<BlockId>>,
}

impl Merged {
    /// `None` if there is nothing to merge.
    pub fn new(old: &Pattern) -> Option<Self> {
        let words: Vec<_> = old.blocks.iter().map(Block::plain).collect::<Option<_>>()?;
        let mut counts = Vec::new();
        let mut side = |range: &std::ops::Range<usize>| {
            let root_of = |id: &BlockId| root(&words[id.index()]);
            let ids: Vec<BlockId> = range.clone().map(BlockId::from).collect();
            let merge = |run: &[BlockId]| {
                let word = root_of(&run[0]).to_vec();
                let power = |id: &BlockId| (*id, (words[id.index()].len() / word.len()).into());
                counts.push(Linear::new(run.iter().map(power), 0));
                Block::new(word, Interval::naturals())
            };
            ids.chunk_by(|a, b| root_of(a) == root_of(b)).map(merge).collect::<Vec<_>>()
        };
        let tapes = old.tapes.iter().map(|sides| sides.iter().map(&mut side).collect::<Vec<_>>());
        let pattern = Pattern::on_tapes(tapes);
        (counts.len() < old.blocks.len()).then_some(Self { pattern, counts })
    }

    /// Ties the new exponents, which come first, to the old ones.
    pub fn script(&self, old: &Conditions) -> Script {
        let mut builder = Builder::new(old.budget);
        let mut declare = |range: Interval| builder.exponent(range).term();
        let new: Vec<_> = self.counts.iter().map(|_| declare(Interval::naturals())).collect();
        let old: Vec<_> = old.ranges().cloned().map(declare).collect();
        let sums = self.counts.iter().map(|count| count.substitute(|id| old[id.index()].clone()));
        let ties: Vec<_> =
            new.into_iter().zip(sums).map(|(k, sum)| builder.equal(k, sum)).collect();
        let body = builder.and(ties);
        builder.finish(Vec::new(), body)
    }
}

/// The shortest word of which `word` is a power.
fn root(word: &[Letter]) -> &[Letter] {
    let repeats = |&size: &usize| {
        word.len().is_multiple_of(size) && word[size..] == word[..word.len() - size]
    };
    &word[..(1..word.len()).find(repeats).unwrap_or(word.len())]
}
