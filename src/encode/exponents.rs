//! The exponents: what the pattern and the `where` say of them, and what follows from that.

use std::borrow::Cow;
use std::ops::Range;

use itertools::Itertools;
use num_traits::Zero;

use super::context::pattern_of;
use super::implied::{Counts, tightened};
use super::logic;
use crate::base::{Comparison, Int, Interval, Result, TiVec};
use crate::model::{BlockId, Check, Pattern};
use crate::presburger::{Builder, Formula, Summand, Term};

const LONGEST_UNNAMED_LINK: usize = 8;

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
        for sides in &pattern.tapes {
            let mut choices = Vec::new();
            for (side, alone) in sides.iter().zip(others_absent(builder, all, sides)?) {
                let count =
                    |id: BlockId| builder.within(&all.vars[id].term(), &pattern.blocks[id].count);
                let counts: Vec<Formula> = side.clone().map(BlockId::from).map(count).collect();
                choices.push(builder.and(counts.into_iter().chain([alone])));
            }
            parts.push(builder.or(choices));
        }
        for id in pattern.parameters().map(BlockId::from) {
            parts.push(builder.within(&all.vars[id].term(), &pattern.blocks[id].count));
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

/// For each side of a union: no block of another side occurs. What is said of all earlier sides,
/// and of all later ones, is passed along a chain, so that the whole is linear in size.
fn others_absent(
    builder: &mut Builder,
    all: &Exponents,
    sides: &[Range<usize>],
) -> Result<Vec<Formula>> {
    let mut chain = |sides: &mut dyn Iterator<Item = &Range<usize>>| -> Result<Vec<Formula>> {
        let mut links = vec![Formula::TRUE];
        for side in sides {
            let absent = side.clone().map(|id| all.absent(builder, id.into())).collect_vec();
            let link = builder.and(links.last().copied().into_iter().chain(absent));
            let is_long = builder.conjuncts(link).len() > LONGEST_UNNAMED_LINK;
            links.push(if is_long { builder.name_bool("absent", link) } else { link });
            builder.check_size()?;
        }
        Ok(links)
    };
    let earlier = chain(&mut sides.iter().dropping_back(1))?;
    let later = chain(&mut sides.iter().skip(1).rev())?;
    Ok(earlier.into_iter().zip(later.into_iter().rev()).map(|(a, b)| builder.and([a, b])).collect())
}

/// The counts that the blocks can have, whichever sides are taken; `None` if there are none.
pub fn widest_counts(check: &Check, pattern: &Pattern) -> Option<Counts> {
    let mut counts: Counts = pattern.blocks.iter().map(|block| block.count.clone()).collect();
    for tape in (0..pattern.tapes.len()).filter(|&tape| pattern.tapes[tape].len() > 1) {
        pattern.blocks_on(tape).for_each(|id| counts[id].min = Int::zero());
    }
    tightened(check.constraint.as_ref(), pattern, counts)
}

/// Some of the exponents that [`fit`], as a pattern of their own.
pub struct Case<'p> {
    /// The condition under which the ranges hold, and no other block occurs.
    pub is_taken: Formula,
    /// Which of the whole pattern's blocks it has. All parameters follow them.
    pub blocks: Range<usize>,
    pub pattern: Cow<'p, Pattern>,
    pub exponents: Exponents,
}

/// Cases that cover all exponents that [`fit`]. The sides of a union are encoded apart, since the
/// blocks that must occur prune the product.
pub fn cases<'p>(
    builder: &mut Builder,
    all: &Exponents,
    check: &'p Check,
    split_union: bool,
) -> Result<Vec<Case<'p>>> {
    let pattern = pattern_of(check)?;
    let sides = match &pattern.tapes[..] {
        [sides] if sides.len() > 1 && split_union => sides,
        _ => {
            let whole = |ranges| Case {
                is_taken: Formula::TRUE,
                blocks: 0..pattern.parameters().start,
                pattern: Cow::Borrowed(pattern),
                exponents: Exponents { vars: all.vars.clone(), ranges },
            };
            return Ok(widest_counts(check, pattern).map(whole).into_iter().collect());
        }
    };
    let mut cases = Vec::new();
    for ((side, alone), number) in sides.iter().zip(others_absent(builder, all, sides)?).zip(1..) {
        builder.check_size()?;
        let own = pattern.side(side.clone());
        let renumbered = |id: BlockId| pattern.renumbered(side, id);
        let constraint =
            check.constraint.as_ref().map(|it| it.map(&mut |atom| atom.substitute(renumbered)));
        let counts = own.blocks.iter().map(|block| block.count.clone()).collect();
        let Some(counts) = tightened(constraint.as_ref(), &own, counts) else { continue };
        let ids = pattern.exponents_of(side.clone());
        let (vars, ranges) = ids.map(|id| (all.vars[id], all.ranges[id].clone())).unzip();
        let wide = Exponents { vars, ranges };
        let (exponents, bounds) = wide.narrowed(builder, counts);
        let bounds = builder.and(bounds.into_iter().chain([alone]));
        let is_taken = builder.note(format!("Side {number} of the union is taken."), bounds);
        cases.push(Case { is_taken, blocks: side.clone(), pattern: Cow::Owned(own), exponents });
    }
    Ok(cases)
}
