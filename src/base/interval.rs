//! Sets of consecutive natural numbers.

use num_traits::{One, Signed, Zero};

use super::borrowed::Int;

/// The numbers from `min` to `max`, or all from `min` up. It is empty if `max < min`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub min: Int,
    pub max: Option<Int>,
}

impl Interval {
    pub fn naturals() -> Self {
        Self::at_least(0)
    }

    pub fn at_least(min: impl Into<Int>) -> Self {
        Self { min: min.into(), max: None }
    }

    pub fn between(min: impl Into<Int>, max: impl Into<Int>) -> Self {
        Self { min: min.into(), max: Some(max.into()) }
    }

    pub fn exactly(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self::between(value.clone(), value)
    }

    pub fn is_empty(&self) -> bool {
        self.max.as_ref().is_some_and(|max| *max < self.min)
    }

    pub fn fixed(&self) -> Option<&Int> {
        self.max.as_ref().filter(|max| **max == self.min)
    }

    pub fn contains(&self, value: &Int) -> bool {
        *value >= self.min && self.max.as_ref().is_none_or(|max| value <= max)
    }

    pub fn allows_zero(&self) -> bool {
        self.min.is_zero()
    }

    pub fn allows_some(&self) -> bool {
        self.max.as_ref().is_none_or(Signed::is_positive)
    }

    pub fn allows_several(&self) -> bool {
        self.max.as_ref().is_none_or(|max| *max > Int::one())
    }

    pub fn raise_min(&mut self, min: impl Into<Int>) {
        let min = min.into();
        if min > self.min {
            self.min = min;
        }
    }

    pub fn lower_max(&mut self, max: impl Into<Int>) {
        let max = max.into();
        if self.max.as_ref().is_none_or(|old| max < *old) {
            self.max = Some(max);
        }
    }

    pub fn intersect(&mut self, other: &Self) {
        self.raise_min(other.min.clone());
        if let Some(max) = &other.max {
            self.lower_max(max.clone());
        }
    }

    /// The least interval around both.
    pub fn hull(&self, other: &Self) -> Self {
        let max = self.max.clone().zip(other.max.clone()).map(|(a, b)| a.max(b));
        Self { min: (&self.min).min(&other.min).clone(), max }
    }
}
