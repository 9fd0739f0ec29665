//! The exponents: what the pattern and the `where` say of them, and what follows from that.

use std::ops::Range;

use num_traits::Zero;

use super::context::pattern_of;
use super::implied::{Counts, tightened};
use super::logic;
use crate::base::{Comparison, Int, Interval, Limit, Result, TiVec};
use crate::model::{BlockId, Check, Pattern};
use crate::presburger::{Builder, Formula, Summand, Term};
use crate::reduce::row::{Row, Stretch};

/// The exponents, with ranges that the surrounding conjunction guarantees.
#[derive(Clone)]
pub struct Exponents {
    vars: TiVec<BlockId, Summand>,
    ranges: Counts,
}

impl Exponents {
    pub fn declare(builder: &mut Builder, pattern: &Pattern) -> Self {
        let declare = |_| Summand::Int(builder.exponent(Interval::naturals()));
        let vars = pattern.blocks.iter().map(declare).collect();
        Self { vars, ranges: pattern.blocks.iter().map(|_| Interval::naturals()).collect() }
    }

    /// One more block, which occurs once if the Boolean variable is true and else not at all.
    pub fn add_optional(&mut self, occurs: Formula) -> BlockId {
        self.ranges.push(Interval::between(0, 1));
        self.vars.push_and_get_key(Summand::Indicator(occurs))
    }

    pub fn ranges(&self) -> &Counts {
        &self.ranges
    }

    /// Tighter ranges, and the constraints that must stand beside whatever relies on them.
    pub fn narrowed(&self, builder: &mut Builder, ranges: Counts) -> (Self, Vec<Formula>) {
        let changed = self.vars.keys().filter(|&id| ranges[id] != self.ranges[id]);
        let bounds = changed.map(|id| builder.within(&self.vars[id].term(), &ranges[id])).collect();
        (Self { vars: self.vars.clone(), ranges }, bounds)
    }

    /// The exponent: a number or a Boolean where its range allows.
    pub fn count(&self, builder: &mut Builder, block: BlockId) -> Term {
        match self.ranges[block].fixed() {
            Some(value) => Term::number(value.clone()),
            None if self.ranges[block].allows_several() => self.vars[block].term(),
            None => {
                let occurs = self.occurs(builder, block);
                builder.indicator(occurs)
            }
        }
    }

    pub fn at_least(
        &self,
        builder: &mut Builder,
        block: BlockId,
        rounds: impl Into<Int>,
    ) -> Formula {
        let (rounds, range) = (rounds.into(), &self.ranges[block]);
        if range.min >= rounds || range.max.as_ref().is_some_and(|max| *max < rounds) {
            return Formula::constant(range.min >= rounds);
        }
        builder.non_negative(self.vars[block].term().plus(-rounds))
    }

    pub fn occurs(&self, builder: &mut Builder, block: BlockId) -> Formula {
        self.at_least(builder, block, 1)
    }

    pub fn absent(&self, builder: &mut Builder, block: BlockId) -> Formula {
        let occurs = self.occurs(builder, block);
        builder.not(occurs)
    }
}

/// The exponents fit the pattern and the `where`.
pub fn fit(
    builder: &mut Builder,
    all: &Exponents,
    check: &Check,
    pattern: &Pattern,
) -> Result<Formula> {
    let counts = builder.section("The counts fit the pattern.", |builder| {
        let mut parts = Vec::new();
        for (tape, sides) in pattern.tapes.iter().enumerate() {
            let mut choices = Vec::new();
            for side in sides {
                let count = |id: BlockId| {
                    builder.within(&all.vars[id].term(), &count_on(pattern, side, id))
                };
                let counts: Vec<Formula> = pattern.blocks_on(tape).map(count).collect();
                choices.push(builder.and(counts));
                builder.check_size()?;
            }
            parts.push(builder.or(choices));
        }
        for (earlier, later) in pattern.equal_counts() {
            parts.push(builder.equal(all.vars[earlier].term(), all.vars[later].term()));
        }
        Ok(parts)
    })?;
    let constraint = builder.section("The where clause holds.", |builder| {
        let holds = &mut |builder: &mut Builder, atom: &Comparison<BlockId>| {
            builder.holds(atom.substitute(|id| all.vars[id].term()))
        };
        Ok(check.constraint.iter().map(|rule| logic::formula(builder, rule, holds)).collect())
    })?;
    Ok(builder.and([counts, constraint]))
}

fn count_on(pattern: &Pattern, side: &Range<usize>, id: BlockId) -> Interval {
    if side.contains(&id.index()) { pattern.blocks[id].count.clone() } else { Interval::exactly(0) }
}

/// The counts that the blocks can have, whichever sides are taken; `None` if there are none.
pub fn widest_counts(check: &Check, pattern: &Pattern) -> Option<Counts> {
    let mut counts: Counts = pattern.blocks.iter().map(|block| block.count.clone()).collect();
    for tape in (0..pattern.tapes.len()).filter(|&tape| pattern.tapes[tape].len() > 1) {
        pattern.blocks_on(tape).for_each(|id| counts[id].min = Int::zero());
    }
    tightened(check, pattern, counts)
}

/// Cases that cover all exponents that [`fit`], each with the condition under which its ranges hold.
/// The sides of a union are encoded apart, since the blocks that must occur prune the product.
pub fn cases(
    builder: &mut Builder,
    all: &Exponents,
    check: &Check,
    split_union: bool,
) -> Result<Vec<(Formula, Exponents)>> {
    let pattern = pattern_of(check)?;
    let mut cases = Vec::new();
    match &pattern.tapes[..] {
        [sides] if sides.len() > 1 && split_union => {
            let mut meter = builder.budget().meter(Limit::Script);
            for (side, number) in sides.iter().zip(1..) {
                meter.spend(pattern.blocks.len())?;
                let counts = pattern.blocks.keys().map(|id| count_on(pattern, side, id)).collect();
                if let Some(counts) = tightened(check, pattern, counts) {
                    let (exponents, bounds) = all.narrowed(builder, counts);
                    let bounds = builder.and(bounds);
                    cases.push((
                        builder.note(format!("Side {number} of the union is taken."), bounds),
                        exponents,
                    ));
                }
            }
        }
        _ => cases.extend(
            widest_counts(check, pattern)
                .map(|ranges| (Formula::TRUE, Exponents { vars: all.vars.clone(), ranges })),
        ),
    }
    Ok(cases)
}

/// The row of each tape.
pub fn rows(pattern: &Pattern, counts: &Counts) -> Vec<Row> {
    let stretch = |block: BlockId| Stretch {
        block,
        word: pattern.blocks[block].word.clone(),
        count: counts[block].clone(),
    };
    (0..pattern.tapes.len()).map(|tape| Row::new(pattern.blocks_on(tape).map(stretch))).collect()
}
