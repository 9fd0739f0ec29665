//! The dual simplex method in floating point, for many right-hand sides of one small problem.
//!
//! It minimises `cost · x` over `x ≥ 0` with each row of `A·x` at least, or equal to, its side.
//! Costs are not negative, so any basis that was once optimal is a valid start for the next side,
//! and a few pivots do. The solver crates cannot change the sides of a solved problem, nor name
//! a Farkas ray. Nothing that comes from here is trusted in a proof without an exact check.

use itertools::Itertools;

use crate::base::{Budget, Result};

const TOLERANCE: f64 = 1e-7;
/// Rounding errors add up, so the basis is forgotten now and then.
const PIVOTS_PER_BASIS: usize = 50_000;

pub type Sparse = Vec<(usize, f64)>;

pub enum Outcome {
    Optimal(f64),
    /// Weights of the rows under which no column gains, though the sides do.
    Infeasible(Vec<f64>),
    Stalled,
}

pub struct Simplex {
    /// The problem's columns, then one surplus column for each row.
    columns: Vec<Sparse>,
    rows: Vec<Sparse>,
    costs: Vec<f64>,
    /// The surplus of an equation must be 0.
    pinned: Vec<bool>,
    basis: Vec<usize>,
    inverse: Vec<Vec<f64>>,
    /// The squared length of each row of the inverse.
    lengths: Vec<f64>,
    reduced_costs: Vec<f64>,
    values: Vec<f64>,
    pivots: usize,
    work: usize,
}

impl Simplex {
    pub fn new(columns: Vec<(Sparse, f64)>, is_equation: &[bool]) -> Self {
        let (mut columns, mut costs): (Vec<Sparse>, Vec<f64>) = columns.into_iter().unzip();
        // Slightly different costs keep the method from going round in circles.
        for (index, cost) in costs.iter_mut().enumerate() {
            *cost += 1e-5 * (1.0 + (index as f64 * 0.618_033_988_75).fract());
        }
        let pinned = [&vec![false; columns.len()], is_equation].concat();
        columns.extend((0..is_equation.len()).map(|row| vec![(row, -1.0)]));
        costs.resize(columns.len(), 0.0);
        let mut rows = vec![Sparse::new(); is_equation.len()];
        for (index, column) in columns.iter().enumerate() {
            column.iter().for_each(|&(row, value)| rows[row].push((index, value)));
        }
        let (basis, inverse, lengths, reduced_costs, values) = Default::default();
        let pivots = PIVOTS_PER_BASIS;
        Self {
            columns,
            rows,
            costs,
            pinned,
            basis,
            inverse,
            lengths,
            reduced_costs,
            values,
            pivots,
            work: 0,
        }
    }

    fn restart(&mut self) {
        let size = self.rows.len();
        self.basis = (self.columns.len() - size..self.columns.len()).collect();
        self.inverse = vec![vec![0.0; size]; size];
        self.inverse.iter_mut().enumerate().for_each(|(index, row)| row[index] = -1.0);
        self.lengths = vec![1.0; size];
        self.reduced_costs = self.costs.clone();
        self.pivots = 0;
    }

    /// About how many numbers it has read so far.
    pub fn work(&self) -> usize {
        self.work
    }

    /// The columns that the last optimum uses, with their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let basic = self.basis.iter().copied().zip(self.values.iter().copied());
        basic.filter(|&(column, value)| {
            column < self.columns.len() - self.rows.len() && value > TOLERANCE
        })
    }

    pub fn solve(&mut self, sides: &[(usize, f64)], budget: &Budget) -> Result<Outcome> {
        if self.pivots >= PIVOTS_PER_BASIS {
            self.restart();
        }
        self.values = self.through_inverse(sides);
        self.work += self.rows.len() * sides.len();
        for _ in 0..100 + 10 * self.rows.len() {
            budget.check_time()?;
            let Some(row) = self.worst_row() else {
                return Ok(Outcome::Optimal(
                    self.solution().map(|(c, value)| self.costs[c] * value).sum(),
                ));
            };
            let sign = self.values[row].signum();
            let mut effects = vec![0.0; self.columns.len()];
            for (weight, entries) in
                self.inverse[row].iter().zip(&self.rows).filter(|p| *p.0 != 0.0)
            {
                self.work += entries.len();
                entries.iter().for_each(|&(column, value)| effects[column] += weight * value);
            }
            let helpful =
                (0..effects.len()).filter(|&c| effects[c] * sign > TOLERANCE && !self.pinned[c]);
            let ratios = helpful.map(|c| (self.reduced_costs[c].max(0.0) / effects[c].abs(), c));
            let Some((ratio, column)) = ratios.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return Ok(Outcome::Infeasible(
                    self.inverse[row].iter().map(|w| w * sign).collect(),
                ));
            };
            for (cost, effect) in self.reduced_costs.iter_mut().zip(effects) {
                *cost -= ratio * sign * effect;
            }
            self.pivot(row, column);
        }
        self.pivots = PIVOTS_PER_BASIS;
        Ok(Outcome::Stalled)
    }

    fn through_inverse(&self, vector: &[(usize, f64)]) -> Vec<f64> {
        let product =
            |row: &Vec<f64>| vector.iter().map(|&(index, value)| row[index] * value).sum();
        self.inverse.iter().map(product).collect()
    }

    /// The row to leave the basis, by the steepest edge.
    fn worst_row(&self) -> Option<usize> {
        let violated = self.values.iter().enumerate().filter(|&(row, &value)| {
            value < -TOLERANCE || (value > TOLERANCE && self.pinned[self.basis[row]])
        });
        let scores = violated.map(|(row, value)| (value * value / self.lengths[row], row));
        scores.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row)| row)
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let factors = self.through_inverse(&self.columns[column]);
        let entries = self.inverse[row].iter().map(|value| value / factors[row]).enumerate();
        let leading: Sparse = entries.filter(|entry| entry.1 != 0.0).collect();
        let step = self.values[row] / factors[row];
        for (other, &factor) in factors.iter().enumerate().filter(|(_, f)| f.abs() > 1e-11) {
            let factor = if other == row { factor - 1.0 } else { factor };
            let (target, mut length) = (&mut self.inverse[other], self.lengths[other]);
            for &(index, value) in &leading {
                let (old, new) = (target[index], target[index] - factor * value);
                target[index] = if new.abs() < 1e-11 { 0.0 } else { new };
                length += new * new - old * old;
            }
            self.work += leading.len();
            self.lengths[other] = length.max(1e-6);
            self.values[other] -= factor * step;
        }
        self.basis[row] = column;
        self.pivots += 1;
        self.work += 4 * (self.columns.len() + self.rows.len());
    }
}

/// A small multiple of the ray that is nearly whole, rounded.
pub fn whole_multiple(ray: &[f64]) -> Option<Vec<(usize, i64)>> {
    let entries =
        ray.iter().copied().enumerate().filter(|entry| entry.1.abs() > 1e-7).collect_vec();
    let unit = entries.iter().map(|entry| entry.1.abs()).min_by(f64::total_cmp)?;
    let is_whole = |value: f64| value.abs() < 1e12 && (value - value.round()).abs() < 1e-4;
    let mut scales = (1..=1000).map(|factor| f64::from(factor) / unit);
    let scale = scales.find(|scale| entries.iter().all(|entry| is_whole(entry.1 * scale)))?;
    Some(entries.iter().map(|&(row, value)| (row, (value * scale).round() as i64)).collect())
}
