//! All affine equalities (Karr, 1976) and congruences (Granger, 1991) that some points share.

use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::arith::{Cube, Point, Term};
use crate::base::Int;
use crate::model::machine::Counter;

/// A cube without bounds.
pub struct Lattice(pub Cube);

impl Lattice {
    pub fn at(point: &Point, variables: &[Counter]) -> Self {
        let zeros = variables.iter().map(|&id| Term::variable(id).plus(-point.get(id))).collect();
        Self(Cube { zeros, ..Cube::default() })
    }

    pub fn include(&mut self, point: &Point) {
        let Cube { zeros, multiples, .. } = &mut self.0;
        let broken = (0..zeros.len()).filter(|&place| !point.value(&zeros[place]).is_zero());
        match broken.min_by_key(|&place| zeros[place].size()) {
            // Each other equation is combined with the broken one, so that the point meets it.
            Some(place) => {
                let pivot = zeros.swap_remove(place);
                let miss = point.value(&pivot);
                let turn = |term: &mut Term| {
                    let own = point.value(term);
                    let common = own.gcd(&miss);
                    let scale = &miss / &common;
                    *term = term.clone() * &scale - pivot.clone() * &(own / common);
                    scale.abs()
                };
                zeros.iter_mut().for_each(|zero| _ = turn(zero));
                multiples.iter_mut().for_each(|(term, modulus)| *modulus *= turn(term));
                multiples.push((pivot, miss.abs()));
            }
            None => loosen(multiples, point),
        }
        self.0.tidy();
    }
}

/// Euclid's algorithm on the remainders leaves one broken congruence, whose modulus then shrinks.
fn loosen(multiples: &mut Vec<(Term, Int)>, point: &Point) {
    let broken: Vec<_> =
        multiples.extract_if(.., |(term, by)| !point.value(term).is_multiple_of(by)).collect();
    let modulus = broken.iter().fold(Int::one(), |all, entry| all.lcm(&entry.1));
    let mut pivot = Term::number(0);
    for (term, own) in broken {
        let mut other = term * &(&modulus / own);
        while !point.value(&other).is_zero() {
            let quotient = point.value(&pivot).div_floor(&point.value(&other));
            (pivot, other) = (other.clone(), pivot - other * &quotient);
        }
        multiples.push((other, modulus.clone()));
    }
    let modulus = modulus.gcd(&point.value(&pivot));
    multiples.push((pivot, modulus));
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn a_lattice_is_the_least_around_its_points() {
        let variables = [Counter(0), Counter(1)];
        let point =
            |(x, y): (i32, i32)| variables.into_iter().zip([x + 3, y - 1].map(Int::from)).collect();
        for seed in 0..crate::testing::how_many(200) {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let steps =
                (0..rng.usize(1..4)).map(|_| (rng.i32(-4..=4), rng.i32(-4..=4))).collect_vec();
            let mut lattice = Lattice::at(&point((0, 0)), &variables);
            steps.iter().for_each(|&step| lattice.include(&point(step)));
            let (mut spanned, mut pending) = (crate::base::Set::default(), vec![(0_i32, 0_i32)]);
            while let Some((x, y)) = pending.pop() {
                if x.abs().max(y.abs()) <= 14 && spanned.insert((x, y)) {
                    pending
                        .extend(steps.iter().flat_map(|(a, b)| [(x + a, y + b), (x - a, y - b)]));
                }
            }
            for near in (-4..=4).cartesian_product(-4..=4) {
                assert_eq!(lattice.0.holds(&point(near)), spanned.contains(&near), "seed {seed}");
            }
        }
    }
}
