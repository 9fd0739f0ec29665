//! Model-based projection (Komuravelli, Gurfinkel and Chaki, 2014): eliminates variables over the
//! integers, and keeps only the case in which a given point lies.

use num_integer::Integer;
use num_traits::{One, Signed};

use super::conditions::{Term, denied, is_zero, least_residue};
use super::cube::{Bounds, Cube, replace};
use super::omega::decide;
use super::point::Point;
use crate::base::{Budget, Result};
use crate::model::Logic;
use crate::model::machine::Counter;

/// With more pairs of bounds than these, the point's tightest bound is taken.
const MOST_PAIRS: usize = 40;
/// A larger factor or modulus would make a case for each of too many remainders.
const LARGEST_MODULUS: u8 = 64;
const FUEL_FOR_A_BOUND: usize = 1_500;

impl Cube {
    /// A cube on the kept variables that holds the point, and each of whose points extends to one
    /// of this cube. This cube must hold the point. Unless it has large factors, it has only
    /// finitely many projections.
    pub fn projection(
        mut self,
        is_kept: impl Fn(Counter) -> bool,
        mut point: Point,
        budget: &Budget,
    ) -> Result<Self> {
        let is_loose = |id| !is_kept(id);
        let tied = self.multiples.extract_if(.., |entry| entry.0.variables().any(is_loose));
        for ((term, modulus), quotient) in tied.zip((0..u32::MAX).rev().map(Counter)) {
            point.set(quotient, point.value(&term) / &modulus);
            self.zeros.push(term - Term::variable(quotient) * &modulus);
        }
        loop {
            budget.check_time()?;
            let is_inhabited = self.tidy();
            assert!(!cfg!(test) || is_inhabited && self.holds(&point));
            if let Some((place, _)) = self.pivot(is_loose) {
                self.solve_equation(place, is_loose, &mut point);
            } else if let Some(id) = self.cheapest(is_loose) {
                let sides = self.take_bounds(id);
                self.remove_bounded(sides, &mut point);
            } else {
                return self.with_equations(&point).pruned(budget);
            }
        }
    }

    /// Euclid's algorithm leaves one loose variable in the equation, and that leaves a remainder.
    fn solve_equation(
        &mut self,
        place: usize,
        is_loose: impl Fn(Counter) -> bool,
        point: &mut Point,
    ) {
        loop {
            let loose = self.zeros[place].terms().iter().filter(|summand| is_loose(summand.0));
            let least = loose.clone().min_by_key(|summand| summand.1.magnitude());
            let Some((id, factor)) = least.cloned() else { return };
            let others = loose.filter(|summand| summand.0 != id);
            let shift = Term::new(others.map(|(other, own)| (*other, own.div_floor(&factor))), 0);
            if factor.magnitude().is_one() || shift.terms().is_empty() {
                let zero = self.zeros.swap_remove(place);
                self.cancel(id, &zero);
                return self.multiples.extend(
                    (!factor.magnitude().is_one()).then(|| (zero.without(id), factor.abs())),
                );
            }
            point.set(id, point.get(id) + point.value(&shift));
            let value = Term::variable(id) - shift;
            self.terms_mut().for_each(|term| replace(term, id, &value));
        }
    }

    fn remove_bounded(&mut self, sides: Bounds, point: &mut Point) {
        let is_met = |bound: Term| !point.value(&bound).is_negative();
        if sides.pairs() <= MOST_PAIRS && sides.shadow(true).all(is_met) {
            return self.bounds.extend(sides.shadow(true));
        }
        // The variable moves to its nearest bound, on the side where that makes fewer cases.
        let steepness = |bound: &Term| bound.coefficient(sides.id).abs();
        let room = |bound: &Term| point.value(bound) / steepness(bound);
        let nearest =
            [&sides.lower, &sides.upper].map(|side| side.iter().min_by_key(|it| room(it)));
        let nearest = nearest.into_iter().flatten().min_by_key(|it| steepness(it));
        if nearest.is_some_and(|bound| steepness(bound) > LARGEST_MODULUS.into()) {
            // A quotient that stays as it is leaves all points between two wraps.
            let id = sides.id;
            self.zeros.push(Term::variable(id).plus(-point.get(id)));
        } else if let Some(bound) = nearest {
            let slide = room(bound) * bound.coefficient(sides.id).signum();
            point.set(sides.id, point.get(sides.id) - slide);
            self.zeros.push(bound.clone().plus(-point.value(bound)));
        }
        self.bounds.extend(sides.lower.into_iter().chain(sides.upper));
    }

    /// An equation for each term that is only ever one multiple of a large modulus.
    fn with_equations(mut self, point: &Point) -> Self {
        for place in (0..self.multiples.len()).rev() {
            let (term, modulus) = &self.multiples[place];
            let summands = term.terms().iter().map(|(id, it)| (*id, least_residue(it, modulus)));
            let term = Term::new(summands, 0);
            let zero = term.clone().plus(-point.value(&term));
            let other = || Logic::conjunction([self.condition(), denied(&is_zero(zero.clone()))]);
            if *modulus > LARGEST_MODULUS.into()
                && matches!(decide(&other(), FUEL_FOR_A_BOUND), Ok(None))
            {
                self.multiples.remove(place);
                self.zeros.push(zero);
            }
        }
        self
    }

    /// The same points, which must be some, by fewer and shorter constraints.
    fn pruned(mut self, budget: &Budget) -> Result<Self> {
        for place in 0..self.zeros.len() {
            budget.check_time()?;
            let zero = self.zeros[place].clone();
            if let Some((id, _)) = zero.terms().iter().rfind(|it| it.1.magnitude().is_one()) {
                self.cancel(*id, &zero);
                self.zeros[place] = zero;
            }
        }
        self.tidy();
        let is_plain = self.bounds.iter().all(|bound| bound.terms().len() == 1);
        for place in (0..self.bounds.len()).rev().filter(|_| !is_plain) {
            budget.check_time()?;
            let mut beyond = self.clone();
            beyond.bounds[place] = (-self.bounds[place].clone()).plus(-1);
            if matches!(decide(&beyond.condition(), FUEL_FOR_A_BOUND), Ok(None)) {
                self.bounds.remove(place);
            }
        }
        Ok(self)
    }
}
