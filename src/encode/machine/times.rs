//! A number of rounds.

use crate::base::{Int, Interval};
use crate::encode::exponents::Exponents;
use crate::model::BlockId;
use crate::presburger::{Builder, Formula, Term};

/// The count may be negative, which means no round.
#[derive(Clone)]
pub struct Times {
    pub count: Term,
    range: Interval,
    pub some: Formula,
    pub several: Formula,
}

impl Times {
    fn new(builder: &mut Builder, count: Term, range: Interval) -> Self {
        let times = Self { count, range, some: Formula::FALSE, several: Formula::FALSE };
        let [some, several] = [1, 2].map(|rounds| times.at_least(builder, rounds));
        Self { some, several, ..times }
    }

    pub fn of(builder: &mut Builder, exponents: &Exponents, block: BlockId) -> Self {
        let count = exponents.count(builder, block);
        Self::new(builder, count, exponents.ranges()[block].clone())
    }

    /// One round if `taken` holds, else none.
    pub fn once(builder: &Builder, taken: Formula) -> Self {
        let (count, range) = (builder.indicator(taken), Interval::between(0, 1));
        Self { count, range, some: taken, several: Formula::FALSE }
    }

    pub fn at_least(&self, builder: &mut Builder, rounds: impl Into<Int>) -> Formula {
        let (rounds, range) = (rounds.into(), &self.range);
        if range.min >= rounds || range.max.as_ref().is_some_and(|max| *max < rounds) {
            return Formula::constant(range.min >= rounds);
        }
        builder.non_negative(self.count.clone().plus(-rounds))
    }

    /// Whether there is a round of this number, counted from 0.
    pub fn reach(&self, builder: &mut Builder, round: &Term) -> Formula {
        let started = builder.non_negative(round.clone());
        let before_end = match round.as_number() {
            Some(number) => self.at_least(builder, number + 1),
            None => builder.positive(self.count.clone() - round.clone()),
        };
        builder.and([started, before_end])
    }

    pub fn without(&self, builder: &mut Builder, rounds: usize) -> Self {
        let Interval { min, max } = self.range.clone();
        let range = Interval { min: min - rounds, max: max.map(|max| max - rounds) };
        Self::new(builder, self.count.clone().plus(-Int::from(rounds)), range)
    }

    /// The whole groups of `size` rounds, and the rounds that are left over.
    pub fn divided(&self, builder: &mut Builder, size: usize) -> (Self, Self) {
        let groups = builder.quotient(&self.count, &size.into());
        let rest = self.count.clone() - groups.clone() * &size.into();
        let Interval { min, max } = self.range.clone();
        let range = Interval { min: min / size, max: max.map(|max| max / size) };
        (
            Self::new(builder, groups, range),
            Self::new(builder, rest, Interval::between(0, size - 1)),
        )
    }
}
