//! Quotients of polynomials in the rounds, which give a wrapping counter its closed form.
//!
//! Each is kept in a normal form, so that `((x + 3n) % m + 3) % m` and `(x + 3(n + 1)) % m` are the
//! same polynomial. For how many rounds a claim on them holds is a question for the Omega test.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::claim::{Claim, Test};
use super::constraints::Constraints;
use super::polynomial::{Polynomial, Quotient};
use crate::base::budget::Meter;
use crate::base::{Int, Interval, Map, Result, Span};

/// Functions recurse on a quotient within a quotient.
const DEEPEST: u8 = 8;

#[derive(Clone, Default)]
pub struct Quotients(IndexSet<(Polynomial, Int), FxBuildHasher>);

impl Quotients {
    /// For a dividend with rounds, as [`Polynomial::split`] leaves it. `None` if it nests too deep.
    pub fn intern(&mut self, dividend: Polynomial, divisor: Int) -> Option<Polynomial> {
        let depth = 1 + dividend.quotients().map(|inner| inner.depth).max().unwrap_or(0);
        let (level, is_open) = (dividend.innermost_level()? as u8, dividend.is_open());
        let index = u32::try_from(self.0.insert_full((dividend, divisor)).0).ok()?;
        (depth <= DEEPEST).then(|| Polynomial::quotient(Quotient { index, level, depth, is_open }))
    }

    pub fn definition(&self, quotient: Quotient) -> &(Polynomial, Int) {
        &self.0[quotient.index as usize]
    }

    /// The claim holds in so many first rounds of a loop, at most `most`, while the outer loops are
    /// in round 0. That is for all rounds of inner loops, and all unknowns that meet `known`.
    /// It is the most such rounds if the claim is linear, and the Omega test needs at most `steps`.
    pub fn horizon(
        &self,
        claim: &Claim,
        (level, most): (usize, &Int),
        known: &Constraints,
        steps: usize,
        meter: &mut Meter,
    ) -> Result<Int> {
        let is_open = claim.terms().any(Polynomial::is_open);
        meter.spend(claim.cost() + if is_open { known.len() / 4 } else { 0 })?;
        let constraints = if is_open { known.clone() } else { Constraints::default() };
        let mut problem = Problem { quotients: self, level, constraints, unknowns: Map::default() };
        let round = problem.unknown(Polynomial::round(level), Interval::naturals().into());
        let mut linear =
            |test: &Test| Test { term: problem.linear(&test.term), ..test.clone() }.claim();
        let failure = claim.substitute(&mut linear).opposite();
        // It holds below `good`. It may fail at `bad`, unless that is `most`.
        let (mut good, mut bad, mut probes) = (Int::ZERO, most.clone(), 0);
        meter.at_most(steps, |meter| {
            while good < bad {
                // The Omega test's first solution is often the least.
                let last: Int = if probes < 2 { &bad - 1 } else { (&good + &bad) / 2 };
                let is_early = Claim::non_negative((-round.clone()).plus(last.clone()));
                let wanted = Claim::conjunction([failure.clone(), is_early]);
                match problem.constraints.solve(&wanted, meter)? {
                    Some(solution) => bad = problem.constraints.evaluate(&round, &solution),
                    None => good = last + 1,
                }
                probes += 1;
            }
            Ok(())
        })?;
        Ok(good)
    }
}

/// Has an unknown for each quotient, and for the round of each loop from `level` inwards. A product
/// is an unknown too, of which nothing is known.
struct Problem<'q> {
    quotients: &'q Quotients,
    level: usize,
    constraints: Constraints,
    unknowns: Map<Polynomial, Polynomial>,
}

impl Problem<'_> {
    fn unknown(&mut self, key: Polynomial, range: Span) -> Polynomial {
        let fresh = || Polynomial::unknown(self.constraints.fresh(range));
        self.unknowns.entry(key).or_insert_with(fresh).clone()
    }

    fn linear(&mut self, term: &Polynomial) -> Polynomial {
        term.substitute(|monomial| {
            let value = match (monomial.quotient, monomial.unknown) {
                (Some(quotient), _) => self.quotient(quotient),
                (_, unknown) => unknown.map_or(Polynomial::number(1), Polynomial::unknown),
            };
            match (&monomial.rounds().collect::<Vec<_>>()[..], value.as_number()) {
                ([], _) => value,
                ([outermost, ..], _) if *outermost < self.level => Polynomial::number(0),
                (&[level], Some(factor)) => {
                    self.unknown(Polynomial::round(level), Interval::naturals().into()) * factor
                }
                _ => self.unknown(Polynomial::variable(monomial), Span::ALL),
            }
        })
    }

    fn quotient(&mut self, quotient: Quotient) -> Polynomial {
        let key = Polynomial::quotient(quotient);
        if !self.unknowns.contains_key(&key) {
            let (dividend, divisor) = self.quotients.definition(quotient);
            let dividend = self.linear(dividend);
            self.unknowns.insert(key.clone(), self.constraints.quotient(&dividend, divisor));
        }
        self.unknowns[&key].clone()
    }
}
