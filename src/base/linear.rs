//! Linear terms and comparisons over any kind of variable.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::borrowed::{Int, TiVec};
use super::interval::Interval;
use super::span::Span;

/// `constant + Σ coefficient · variable`, sorted by variable, with no zero coefficient.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear<V> {
    terms: Vec<(V, Int)>,
    pub constant: Int,
}

impl<V: Copy + Ord> Linear<V> {
    pub fn new(terms: impl IntoIterator<Item = (V, Int)>, constant: impl Into<Int>) -> Self {
        let mut terms: Vec<(V, Int)> = terms.into_iter().collect();
        if terms.len() > 1 {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|later, earlier| {
                let same = later.0 == earlier.0;
                if same {
                    earlier.1 += &later.1;
                }
                same
            });
        }
        terms.retain(|term| !term.1.is_zero());
        Self { terms, constant: constant.into() }
    }

    pub fn number(value: impl Into<Int>) -> Self {
        Self { terms: Vec::new(), constant: value.into() }
    }

    pub fn variable(variable: V) -> Self {
        Self { terms: vec![(variable, Int::one())], constant: Int::zero() }
    }

    pub fn terms(&self) -> &[(V, Int)] {
        &self.terms
    }

    pub fn variables(&self) -> impl Iterator<Item = V> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn as_number(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, variable: V) -> Int {
        let place = self.terms.binary_search_by_key(&variable, |term| term.0);
        place.map_or_else(|_| Int::zero(), |place| self.terms[place].1.clone())
    }

    pub fn plus(mut self, amount: impl Into<Int>) -> Self {
        self.constant += amount.into();
        self
    }

    pub fn without(&self, variable: V) -> Self {
        let terms = self.terms.iter().filter(|term| term.0 != variable).cloned().collect();
        Self { terms, constant: self.constant.clone() }
    }

    /// The `c` for which this term is `variable + c`.
    pub fn offset_from(&self, variable: V) -> Option<&Int> {
        matches!(&self.terms[..], [(only, factor)] if *only == variable && factor.is_one())
            .then_some(&self.constant)
    }

    pub fn substitute<W: Copy + Ord>(&self, mut value: impl FnMut(V) -> Linear<W>) -> Linear<W> {
        let parts = self.terms.iter().map(|(variable, factor)| value(*variable) * factor);
        parts.sum::<Linear<W>>().plus(self.constant.clone())
    }

    pub fn evaluate(&self, mut value: impl FnMut(V) -> Int) -> Int {
        let parts = self.terms.iter().map(|(variable, factor)| value(*variable) * factor);
        parts.sum::<Int>() + &self.constant
    }

    /// The greatest common divisor of the coefficients; 0 if there are none.
    pub fn content(&self) -> Int {
        let mut divisor = Int::zero();
        for (_, factor) in &self.terms {
            divisor = divisor.gcd(factor);
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    /// Divides by the content and rounds the constant down, which keeps the meaning of `≥ 0`.
    pub fn reduced(mut self) -> Self {
        let divisor = self.content();
        if divisor > Int::one() {
            self.terms.iter_mut().for_each(|term| term.1 /= &divisor);
            self.constant = self.constant.div_floor(&divisor);
        }
        self
    }

    /// The least and the greatest value, where they exist.
    pub fn extremes(&self, mut range: impl FnMut(V) -> Interval) -> (Option<Int>, Option<Int>) {
        let Span { min, max } = self.span(|variable| range(variable).into());
        (min, max)
    }

    /// The same for variables that may be negative without bound.
    pub fn span(&self, mut range: impl FnMut(V) -> Span) -> Span {
        let (mut low, mut high) = (Some(self.constant.clone()), Some(self.constant.clone()));
        for (variable, factor) in &self.terms {
            let Span { min, max } = range(*variable);
            let (down, up) = if factor.is_positive() { (min, max) } else { (max, min) };
            low = low.zip(down).map(|(sum, value)| sum + value * factor);
            high = high.zip(up).map(|(sum, value)| sum + value * factor);
        }
        Span { min: low, max: high }
    }

    /// What the term counts for towards a size limit: its summands, weighted by their length.
    pub fn size(&self) -> usize {
        let bits: u64 = self.terms.iter().map(|(_, factor)| 64 + factor.bits()).sum();
        usize::try_from((bits + self.constant.bits()) / 64).unwrap_or(usize::MAX)
    }

    /// Bounds on the variables that follow from their ranges if this term is at least 0.
    pub fn limits(&self, mut range: impl FnMut(V) -> Span) -> impl Iterator<Item = (V, Span)> {
        let peak = |(variable, factor): &(V, Int)| {
            let Span { min, max } = range(*variable);
            if factor.is_positive() { max } else { min }.map(|end| end * factor)
        };
        let peaks: Vec<Option<Int>> = self.terms.iter().map(peak).collect();
        let unbounded = peaks.iter().filter(|peak| peak.is_none()).count();
        let total = peaks.iter().flatten().sum::<Int>() + &self.constant;
        let bounded = move |(_, peak): &(_, Option<Int>)| unbounded == usize::from(peak.is_none());
        self.terms.iter().zip(peaks).filter(bounded).map(move |((variable, factor), peak)| {
            let slack = (&total - peak.unwrap_or_default()).div_floor(&factor.abs());
            match factor.is_positive() {
                true => (*variable, Span { min: Some(-slack), max: None }),
                false => (*variable, Span { min: None, max: Some(slack) }),
            }
        })
    }

    /// Narrows the variables' ranges to the values with which this term can be at least 0.
    pub fn tighten(&self, ranges: &mut TiVec<V, Interval>)
    where
        V: Into<usize>,
    {
        let limits: Vec<_> = self.limits(|id| ranges.raw[id.into()].clone().into()).collect();
        for (variable, Span { min, max }) in limits {
            let range = &mut ranges.raw[variable.into()];
            min.into_iter().for_each(|min| range.raise_min(min));
            max.into_iter().for_each(|max| range.lower_max(max));
        }
    }

    /// The positive part, and the negative part negated, as a person writes the two sides.
    pub fn sides(&self) -> (Self, Self) {
        let (up, down): (Vec<_>, Vec<_>) =
            self.terms.iter().cloned().partition(|term| term.1.is_positive());
        let constant_left = self.constant.is_positive();
        let constant = |here: bool| if here { self.constant.clone() } else { Int::zero() };
        (
            Self { terms: up, constant: constant(constant_left) },
            -Self { terms: down, constant: constant(!constant_left) },
        )
    }
}

impl<V: Copy + Ord> Sum for Linear<V> {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let (mut terms, mut constant) = (Vec::new(), Int::zero());
        for part in parts {
            terms.extend(part.terms);
            constant += part.constant;
        }
        Self::new(terms, constant)
    }
}

impl<V: Copy + Ord> Add for Linear<V> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        if other.terms.is_empty() {
            return self.plus(other.constant);
        }
        self.terms.extend(other.terms);
        Self::new(self.terms, self.constant + other.constant)
    }
}

impl<V: Copy + Ord> Neg for Linear<V> {
    type Output = Self;

    fn neg(self) -> Self {
        let terms = self.terms.into_iter().map(|(variable, factor)| (variable, -factor)).collect();
        Self { terms, constant: -self.constant }
    }
}

impl<V: Copy + Ord> Sub for Linear<V> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl<V: Copy + Ord> Mul<&Int> for Linear<V> {
    type Output = Self;

    fn mul(mut self, factor: &Int) -> Self {
        if factor.is_zero() {
            self.terms.clear();
        }
        if !factor.is_one() {
            self.terms.iter_mut().for_each(|term| term.1 *= factor);
            self.constant *= factor;
        }
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    NonNegative,
    Zero,
}

impl Relation {
    pub fn holds(self, value: &Int) -> bool {
        match self {
            Self::NonNegative => !value.is_negative(),
            Self::Zero => value.is_zero(),
        }
    }

    /// Whether it holds, if that is the same for all these values.
    pub fn truth(self, values: &Span) -> Option<bool> {
        let is_at_least = |least: Int| values.min.as_ref().is_some_and(|min| *min >= least);
        match self {
            _ if values.max.as_ref().is_some_and(Signed::is_negative) => Some(false),
            Self::NonNegative => is_at_least(Int::ZERO).then_some(true),
            Self::Zero if is_at_least(Int::one()) => Some(false),
            Self::Zero => values.fixed().map(|_| true),
        }
    }
}

/// `term ≥ 0` or `term = 0`. Both are convex: true at two points, they are true between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Comparison<V> {
    pub term: Linear<V>,
    pub relation: Relation,
}

impl<V: Copy + Ord> Comparison<V> {
    pub fn non_negative(term: Linear<V>) -> Self {
        Self { term, relation: Relation::NonNegative }
    }

    pub fn zero(term: Linear<V>) -> Self {
        Self { term, relation: Relation::Zero }
    }

    pub fn substitute<W: Copy + Ord>(&self, value: impl FnMut(V) -> Linear<W>) -> Comparison<W> {
        Comparison { term: self.term.substitute(value), relation: self.relation }
    }

    /// The terms that are all at least 0 exactly if this holds.
    pub fn inequalities(&self) -> impl Iterator<Item = Linear<V>> + use<V> {
        let opposite = (self.relation == Relation::Zero).then(|| -self.term.clone());
        std::iter::once(self.term.clone()).chain(opposite)
    }

    /// For a comparison of one variable: the natural numbers that satisfy it.
    pub fn as_range(&self) -> Option<(V, Interval)> {
        let [(variable, _)] = self.term.terms() else { return None };
        let mut range = Interval::naturals();
        for term in self.inequalities().map(Linear::reduced) {
            if term.terms[0].1.is_positive() {
                range.raise_min(-term.constant);
            } else {
                range.lower_max(term.constant);
            }
        }
        Some((*variable, range))
    }
}
