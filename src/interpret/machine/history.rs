//! Guesses how a loop goes on from the values that its rounds have left, by finite differences.

use std::collections::VecDeque;

use itertools::Itertools;

use super::polynomial::Polynomial;
use crate::base::budget::Meter;
use crate::base::{Int, Result};

const HIGHEST_DEGREE: usize = 6;
pub const LONGEST_STRIDE: usize = 32;
/// More than the longest stride, so that a period is not taken for a polynomial.
const MOST_POINTS: usize = 40;
const KEPT_ROUNDS: usize = 256;

/// For each variable, its value after as many strides as the round of a level says.
pub type Guess = Vec<Polynomial>;

#[derive(Default)]
pub struct History {
    /// The latest first.
    rows: VecDeque<Vec<Polynomial>>,
    seen: usize,
    last_guess: usize,
}

impl History {
    pub fn record(&mut self, values: Vec<Polynomial>) {
        self.rows.push_front(values);
        self.seen += 1;
        // The first third may belong to another phase.
        self.rows.truncate((self.seen - self.seen / 3).min(KEPT_ROUNDS));
    }

    pub fn seen(&self) -> usize {
        self.seen
    }

    /// True ever more seldom, so that wrong guesses cost a fixed share of the work.
    pub fn is_due(&mut self) -> bool {
        let is_due = self.seen >= (self.last_guess + self.last_guess / 2).max(4);
        if is_due {
            self.last_guess = self.seen;
        }
        is_due
    }

    /// The polynomials of least degree through the values of every `stride`-th round.
    pub fn guess(&self, stride: usize, level: usize, meter: &mut Meter) -> Result<Option<Guess>> {
        let variables = 0..self.rows[0].len();
        let fits = variables.map(|variable| self.fit(variable, (stride, level), None, meter));
        let guess: Option<Guess> = fits.process_results(|fits| fits.collect())?;
        Ok(guess.filter(|_| self.rows.len() > 2 * stride))
    }

    /// A rough guess, in which a polynomial may fit only up to one of the moduli, or be constant.
    pub fn guess_modulo(&self, moduli: &[Int], level: usize, meter: &mut Meter) -> Result<Guess> {
        let mut guess = self.rows[0].clone();
        for (variable, value) in guess.iter_mut().enumerate() {
            for modulus in [None].into_iter().chain(moduli.iter().rev().map(Some)) {
                if let Some(fit) = self.fit(variable, (1, level), modulus, meter)? {
                    *value = fit;
                    break;
                }
            }
        }
        Ok(guess)
    }

    fn fit(
        &self,
        variable: usize,
        (stride, level): (usize, usize),
        modulus: Option<&Int>,
        meter: &mut Meter,
    ) -> Result<Option<Polynomial>> {
        let rows = self.rows.iter().step_by(stride).take(MOST_POINTS);
        if rows.len() < 3 {
            return Ok(None);
        }
        meter.spend(rows.len() / 4 * (1 + self.rows[0][variable].cost()))?;
        let differences = extrapolate(rows.map(|row| row[variable].clone()).collect(), modulus);
        Ok(differences.map(|differences| Polynomial::from_differences(&differences, level)))
    }
}

/// From points with the latest first, the differences ahead of that one.
fn extrapolate(mut row: Vec<Polynomial>, modulus: Option<&Int>) -> Option<Vec<Polynomial>> {
    let mut differences = Vec::new();
    while differences.is_empty() || !row.iter().all(Polynomial::is_nought) {
        if row.len() == 1 || differences.len() > HIGHEST_DEGREE {
            return None;
        }
        differences.push(row[0].clone());
        row = row.into_iter().tuple_windows().map(|(later, earlier)| later - earlier).collect();
        if let Some(modulus) = modulus {
            row.iter_mut().for_each(|difference| *difference = difference.modulo(modulus));
        }
    }
    // The difference of order k looks back k points, so it is moved ahead k times.
    for lowest in 1..differences.len() {
        for order in (lowest..differences.len() - 1).rev() {
            differences[order] = differences[order].clone() + differences[order + 1].clone();
        }
    }
    Some(differences)
}
