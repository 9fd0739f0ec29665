//! Values as polynomials in the rounds of loops, and linear in what is not yet known.
//!
//! A power of a round `n` is a binomial coefficient `C(n, k)`. In that basis an integer sequence
//! has integer coefficients, which are its differences at 0.

use num_integer::Integer;
use num_traits::Zero;

use crate::base::{Int, Linear, index_type};

index_type!(
    /// An open initial value, a value of `any` that no hint gives, or a value that depends on them.
    Unknown
);

/// How many loops, one inside the other, can have a symbolic round.
pub const LEVELS: usize = 8;

/// One of the [`Quotients`](super::quotients::Quotients), with what follows from its dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quotient {
    pub index: u32,
    /// The innermost loop on whose round it depends.
    pub level: u8,
    pub depth: u8,
    /// Whether it depends on an unknown. If not, it is 0 while all rounds are.
    pub is_open: bool,
}

/// It has not both an unknown and a quotient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    pub unknown: Option<Unknown>,
    pub quotient: Option<Quotient>,
    degrees: [u8; LEVELS],
}

/// Unless it is open, its constant is its value while all rounds are 0.
///
/// What takes a `level` sees a quotient as a constant, so none may change with that loop.
pub type Polynomial = Linear<Monomial>;

impl Monomial {
    /// The level of each round, as often as its degree says.
    pub fn rounds(&self) -> impl Iterator<Item = usize> {
        (0..LEVELS).flat_map(|level| std::iter::repeat_n(level, self.degrees[level].into()))
    }

    fn with_degree(mut self, level: usize, degree: u8) -> Self {
        self.degrees[level] = degree;
        self
    }
}

impl Polynomial {
    pub fn unknown(unknown: Unknown) -> Self {
        Self::variable(Monomial { unknown: Some(unknown), ..Monomial::default() })
    }

    pub fn quotient(quotient: Quotient) -> Self {
        Self::variable(Monomial { quotient: Some(quotient), ..Monomial::default() })
    }

    pub fn round(level: usize) -> Self {
        Self::variable(Monomial::default().with_degree(level, 1))
    }

    fn of(parts: impl IntoIterator<Item = (Monomial, Int)>) -> Self {
        let all = Self::new(parts, 0);
        all.without(Monomial::default()).plus(all.coefficient(Monomial::default()))
    }

    fn parts(&self) -> impl Iterator<Item = (Monomial, Int)> {
        self.terms().iter().cloned().chain([(Monomial::default(), self.constant.clone())])
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.variables().filter_map(|monomial| monomial.unknown)
    }

    pub fn quotients(&self) -> impl Iterator<Item = Quotient> {
        self.variables().filter_map(|monomial| monomial.quotient)
    }

    pub fn has_quotient_from(&self, level: usize) -> bool {
        self.quotients().any(|quotient| usize::from(quotient.level) >= level)
    }

    /// Whether it depends on an unknown.
    pub fn is_open(&self) -> bool {
        self.unknowns().next().is_some() || self.quotients().any(|quotient| quotient.is_open)
    }

    pub fn has_rounds(&self) -> bool {
        self.variables().any(|it| it.degrees != [0; LEVELS] || it.quotient.is_some())
    }

    pub fn innermost_level(&self) -> Option<usize> {
        let rounds = self.terms().iter().flat_map(|part| part.0.rounds());
        rounds.chain(self.quotients().map(|quotient| quotient.level.into())).max()
    }

    pub fn degree(&self, level: usize) -> u8 {
        self.variables().map(|monomial| monomial.degrees[level]).max().unwrap_or(0)
    }

    /// With numbers in place of some unknowns.
    pub fn knowing(&self, value: impl Fn(Unknown) -> Option<Int>) -> Self {
        Self::of(self.parts().map(|(monomial, factor)| match monomial.unknown.and_then(&value) {
            Some(value) => (Monomial { unknown: None, ..monomial }, factor * value),
            None => (monomial, factor),
        }))
    }

    /// The value in round 0 of a loop, then its first difference there, its second, and so on.
    pub fn differences(&self, level: usize) -> Vec<Self> {
        let of_order = |order| {
            let parts = self.parts().filter(|part| part.0.degrees[level] == order);
            Self::of(parts.map(|(monomial, factor)| (monomial.with_degree(level, 0), factor)))
        };
        (0..=self.degree(level)).map(of_order).collect()
    }

    pub fn from_differences(differences: &[Self], level: usize) -> Self {
        Self::of(differences.iter().zip(0..).flat_map(|(difference, order)| {
            difference.parts().map(move |part| (part.0.with_degree(level, order), part.1))
        }))
    }

    /// The value in a round, which is linear in the rounds of the loops further out.
    pub fn in_round(&self, level: usize, round: &Self) -> Self {
        let summands = self.differences(level).into_iter().zip(0..).map(|(difference, order)| {
            (0..order).fold(difference, |product, index: i32| {
                product.times(&round.clone().plus(-index)).divided(&Int::from(index + 1))
            })
        });
        summands.sum()
    }

    /// By `n · C(n, k) = (k + 1) · C(n, k + 1) + k · C(n, k)`.
    fn times(&self, linear: &Self) -> Self {
        let mut parts = Vec::new();
        for level in (0..LEVELS).filter(|&level| linear.degree(level) > 0) {
            let slope = linear.coefficient(Monomial::default().with_degree(level, 1));
            for (monomial, factor) in self.parts() {
                let (degree, factor) = (monomial.degrees[level], factor * &slope);
                parts.push((monomial.with_degree(level, degree + 1), &factor * (degree + 1)));
                parts.push((monomial, factor * degree));
            }
        }
        Self::of(parts) + self.clone() * &linear.constant
    }

    fn divided(&self, divisor: &Int) -> Self {
        Self::of(self.parts().map(|(monomial, factor)| (monomial, factor.div_floor(divisor))))
    }

    /// The congruent polynomial whose coefficients are nearest to 0, and whose constant is natural.
    pub fn modulo(&self, modulus: &Int) -> Self {
        let half: Int = (modulus - 1) / 2;
        let least = |factor: &Int| (factor + &half).mod_floor(modulus) - &half;
        let parts = self.terms().iter().map(|(monomial, factor)| (*monomial, least(factor)));
        Self::new(parts, self.constant.mod_floor(modulus))
    }

    /// `(whole, rest, by)` with `⌊self / divisor⌋ = whole + ⌊rest / by⌋`, in lowest terms.
    /// Congruent polynomials have the same `rest` and `by`. If `rest` is a number, it is 0.
    pub fn split(&self, divisor: &Int) -> (Self, Self, Int) {
        let rest = self.modulo(divisor);
        let common = rest.content().gcd(divisor);
        ((self.clone() - rest.clone()).divided(divisor), rest.divided(&common), divisor / common)
    }

    /// How often `size` fits into this count: in all rounds if that is linear, and else in round 0.
    pub fn groups_of(&self, size: &Int) -> Self {
        match self.content().is_multiple_of(size) {
            true => self.divided(size),
            false => Self::number(self.constant.div_floor(size)),
        }
    }

    pub fn is_nought(&self) -> bool {
        self.as_number().is_some_and(Zero::is_zero)
    }

    /// The steps that it costs to compute, beyond the one for a small number.
    pub fn cost(&self) -> usize {
        self.terms().len() / 2 + self.size() / 64
    }
}
