//! Integer polynomials in the number of a round, given by their differences at round 0.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use crate::base::Int;

pub const HIGHEST_DEGREE: usize = 5;
/// Finding where a polynomial turns takes a step for each bit.
const MOST_BITS: u64 = 1_024;

/// The last difference is not 0.
pub struct Polynomial(Vec<Int>);

impl Polynomial {
    pub fn new(mut differences: Vec<Int>) -> Self {
        while differences.pop_if(|last| last.is_zero()).is_some() {}
        Self(differences)
    }

    pub fn is_short(&self) -> bool {
        self.0.iter().all(|difference| difference.bits() <= MOST_BITS)
    }

    /// The change from each round to the next, if it is always the same.
    pub fn stride(&self) -> Option<Int> {
        (self.0.len() <= 2).then(|| self.0.get(1).cloned().unwrap_or_default())
    }

    pub fn at(&self, round: &Int) -> Int {
        let (mut sum, mut binomial) = (Int::zero(), Int::one());
        for (order, difference) in self.0.iter().enumerate() {
            sum += difference * &binomial;
            binomial = binomial * (round - order) / (order + 1);
        }
        sum
    }

    /// The rounds from which it no longer falls, or falls again.
    fn bends(&self) -> Vec<Int> {
        if self.0.len() <= 2 { Vec::new() } else { Self(self.0[1..].to_vec()).turns() }
    }

    /// The rounds in which it is negative but was not in the round before, or the reverse.
    pub fn turns(&self) -> Vec<Int> {
        if let [value, slope] = &self.0[..] {
            let distance = if value.is_negative() { -value - 1 } else { value.clone() };
            let turns = value.is_negative() != slope.is_negative();
            return turns.then(|| distance / slope.abs() + 1).into_iter().collect();
        }
        // From here on the highest term outweighs the others.
        let end = (self.0.iter().map(Signed::abs).sum::<Int>() + 2) * self.0.len();
        let marks = [Int::zero()].into_iter().chain(self.bends()).chain([end]);
        let turn = |(mut low, mut high): (Int, Int)| {
            let was_negative = self.at(&low).is_negative();
            (self.at(&high).is_negative() != was_negative).then_some(())?;
            while &low + 1 < high {
                let middle: Int = (&low + &high) / 2;
                match self.at(&middle).is_negative() == was_negative {
                    true => low = middle,
                    false => high = middle,
                }
            }
            Some(high)
        };
        marks.tuple_windows().filter_map(turn).collect()
    }

    /// A round up to the last in which it is least.
    pub fn lowest(&self, last: &Int) -> Int {
        let rounds = self.bends().into_iter().filter(|bend| bend < last);
        let rounds = rounds.chain([Int::zero(), last.clone()]);
        rounds.min_by_key(|round| self.at(round)).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_table_of_differences() {
        for seed in 0..crate::testing::how_many(300) {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut row = (0..rng.usize(1..5)).map(|_| rng.i64(-9..=9)).collect_vec();
            let polynomial = Polynomial::new(row.iter().copied().map(Int::from).collect());
            let mut values = Vec::new();
            for _ in 0..200 {
                values.push(row[0]);
                (1..row.len()).for_each(|order| row[order - 1] += row[order]);
            }
            let turns = (1..200).filter(|&round| (values[round] < 0) != (values[round - 1] < 0));
            assert_eq!(polynomial.turns(), turns.map(Int::from).collect_vec(), "seed {seed}");
            let last = rng.usize(..30);
            assert_eq!(
                polynomial.at(&polynomial.lowest(&last.into())),
                (*values[..=last].iter().min().unwrap()).into()
            );
        }
    }
}
