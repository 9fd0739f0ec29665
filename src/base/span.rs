//! Sets of consecutive integers, which may be open on both sides.

use num_integer::Integer;

use super::borrowed::Int;
use super::interval::Interval;

/// The integers from `min` to `max`. A missing end is open. It is empty if `max < min`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub min: Option<Int>,
    pub max: Option<Int>,
}

impl From<Interval> for Span {
    fn from(interval: Interval) -> Self {
        Self { min: Some(interval.min), max: interval.max }
    }
}

impl Span {
    pub const ALL: Self = Self { min: None, max: None };

    pub fn exactly(value: impl Into<Int>) -> Self {
        Interval::exactly(value).into()
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.min, &self.max), (Some(min), Some(max)) if max < min)
    }

    pub fn fixed(&self) -> Option<&Int> {
        self.min.as_ref().filter(|_| self.min == self.max)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.min.iter().all(|min| min <= value) && self.max.iter().all(|max| value <= max)
    }

    /// The natural numbers among these.
    pub fn naturals(&self) -> Interval {
        Interval { min: self.min.clone().unwrap_or_default().max(Int::ZERO), max: self.max.clone() }
    }

    pub fn raise_min(&mut self, min: Int) {
        self.min = self.min.take().max(Some(min));
    }

    pub fn lower_max(&mut self, max: Int) {
        if self.max.as_ref().is_none_or(|old| max < *old) {
            self.max = Some(max);
        }
    }

    pub fn intersect(&mut self, other: &Self) {
        other.min.iter().for_each(|min| self.raise_min(min.clone()));
        other.max.iter().for_each(|max| self.lower_max(max.clone()));
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.hull(other) == *self
    }

    /// Rounded down, for a positive divisor.
    pub fn quotients(&self, divisor: &Int) -> Self {
        let [min, max] = [&self.min, &self.max].map(|end| Some(end.as_ref()?.div_floor(divisor)));
        Self { min, max }
    }

    /// The least span around the remainders, for a positive divisor.
    pub fn remainders(&self, divisor: &Int) -> Self {
        if self.quotients(divisor).fixed().is_none() {
            return Interval::between(0, divisor - 1).into();
        }
        let [min, max] = [&self.min, &self.max].map(|end| Some(end.as_ref()?.mod_floor(divisor)));
        Self { min, max }
    }

    /// The least span around both.
    pub fn hull(&self, other: &Self) -> Self {
        let max = self.max.clone().zip(other.max.clone()).map(|(a, b)| a.max(b));
        Self { min: self.min.clone().min(other.min.clone()), max }
    }
}
