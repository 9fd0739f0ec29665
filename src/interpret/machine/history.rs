//! Guesses how a loop goes on from the values that its rounds have left.

use std::collections::VecDeque;

use itertools::Itertools;

use super::polynomial::Polynomial;
use crate::base::Result;
use crate::base::budget::Meter;

const HIGHEST_DEGREE: usize = 6;
pub const LONGEST_STRIDE: usize = 32;
/// More than the longest stride, so that a period is not taken for a polynomial.
const MOST_POINTS: usize = 40;
const KEPT_ROUNDS: usize = 256;

/// For each variable, its present value and its differences from one stride to the next.
pub type Guess = Vec<Vec<Polynomial>>;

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
    pub fn guess(&self, stride: usize, meter: &mut Meter) -> Result<Option<Guess>> {
        let rows = self.rows.iter().step_by(stride).take(MOST_POINTS).collect_vec();
        if rows.len() < 3 {
            return Ok(None);
        }
        let mut guess = Guess::new();
        for variable in 0..rows[0].len() {
            meter.spend(rows.len() / 4 * (1 + rows[0][variable].cost()))?;
            let points = rows.iter().map(|row| row[variable].clone());
            let Some(differences) = extrapolate(points.collect()) else { return Ok(None) };
            guess.push(differences);
        }
        Ok(Some(guess))
    }
}

/// From points with the latest first, the differences ahead of that one.
fn extrapolate(mut row: Vec<Polynomial>) -> Option<Vec<Polynomial>> {
    let mut differences = Vec::new();
    while differences.is_empty() || !row.iter().all(Polynomial::is_nought) {
        if row.len() == 1 || differences.len() > HIGHEST_DEGREE {
            return None;
        }
        differences.push(row[0].clone());
        row = row.into_iter().tuple_windows().map(|(later, earlier)| later - earlier).collect();
    }
    // The difference of order k looks back k points, so it is moved ahead k times.
    for lowest in 1..differences.len() {
        for order in (lowest..differences.len() - 1).rev() {
            differences[order] = differences[order].clone() + differences[order + 1].clone();
        }
    }
    Some(differences)
}
