//! Conjunctions of linear constraints, and the steps of Fourier and Motzkin's elimination.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::conditions::{Term, at_least_zero, is_zero};
use super::point::Point;
use crate::base::{Budget, Int, Relation, Result};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

/// Beyond so many pairs of bounds, a shadow is not worked out.
pub const MOST_PAIRS: usize = 150;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cube {
    /// These are 0.
    pub zeros: Vec<Term>,
    /// These are at least 0.
    pub bounds: Vec<Term>,
    /// Each term is a multiple of its number.
    pub multiples: Vec<(Term, Int)>,
}

/// The bounds of one variable.
pub struct Bounds {
    pub id: Counter,
    pub lower: Vec<Term>,
    pub upper: Vec<Term>,
}

impl Cube {
    /// A case of the condition that holds the point.
    pub fn around(condition: &Condition, point: &Point) -> Self {
        let mut cube = Self::default();
        for literal in point.case_of(condition) {
            match literal.atoms()[..] {
                [Atom::Multiple(term, modulus)] => {
                    cube.multiples.push((term.clone().plus(-point.value(term)), modulus.clone()));
                }
                ref atoms => atoms.iter().for_each(|atom| cube.add(Atom::clone(atom))),
            }
        }
        cube
    }

    pub fn add(&mut self, atom: Atom) {
        match atom {
            Atom::Compare(it) if it.relation == Relation::Zero => self.zeros.push(it.term),
            Atom::Compare(it) => self.bounds.push(it.term),
            Atom::Multiple(term, modulus) => self.multiples.push((term, modulus)),
            _ => unreachable!("a program's conditions speak of variables alone"),
        }
    }

    pub fn condition(&self) -> Condition {
        let Self { zeros, bounds, multiples } = self.clone();
        let multiples = multiples.into_iter().map(|(term, by)| Atom::Multiple(term, by).into());
        let comparisons =
            zeros.into_iter().map(is_zero).chain(bounds.into_iter().map(at_least_zero));
        Logic::conjunction(comparisons.chain(multiples))
    }

    pub fn holds(&self, point: &Point) -> bool {
        self.zeros.iter().all(|term| point.value(term).is_zero())
            && self.bounds.iter().all(|term| !point.value(term).is_negative())
            && self.multiples.iter().all(|(term, by)| point.value(term).is_multiple_of(by))
    }

    pub fn len(&self) -> usize {
        self.zeros.len() + self.bounds.len() + self.multiples.len()
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let multiples = self.multiples.iter_mut().map(|entry| &mut entry.0);
        self.zeros.iter_mut().chain(&mut self.bounds).chain(multiples)
    }

    /// Eliminates a variable by a term that is 0, over the rationals.
    pub fn cancel(&mut self, id: Counter, zero: &Term) {
        let own = zero.coefficient(id);
        for (term, modulus) in &mut self.multiples {
            *modulus *= if mentions(term, id) { own.abs() } else { Int::one() };
        }
        for term in self.terms_mut().filter(|term| mentions(term, id)) {
            let factor = term.coefficient(id) * own.signum();
            *term = term.clone() * &own.abs() - zero.clone() * &factor;
        }
    }

    /// Reduces each constraint, keeps the tightest of parallel ones, and joins bounds that meet.
    /// False if that shows the cube to be empty, and then it is left in no useful state.
    pub fn tidy(&mut self) -> bool {
        let mut bounds = self.bounds.drain(..).map(Term::reduced).collect_vec();
        bounds.sort_unstable();
        bounds.dedup_by(|later, earlier| later.terms() == earlier.terms());
        for bound in &bounds {
            let opposite = -bound.clone();
            let place = bounds.binary_search_by(|other| other.terms().cmp(opposite.terms()));
            match place.ok().map(|place| &bounds[place].constant + &bound.constant) {
                Some(room) if room.is_negative() => return false,
                _ if bound.terms().is_empty() => {}
                Some(room) if room.is_zero() => self.zeros.push(bound.clone()),
                _ => self.bounds.push(bound.clone()),
            }
        }
        for zero in &mut self.zeros {
            if !zero.constant.is_multiple_of(&zero.content()) {
                return false;
            }
            let is_negative = zero.terms().first().is_some_and(|first| first.1.is_negative());
            *zero = if is_negative { -zero.clone() } else { zero.clone() }.reduced();
        }
        self.zeros.retain(|zero| !zero.terms().is_empty());
        self.zeros.sort_unstable();
        self.zeros.dedup();
        self.tidy_multiples()
    }

    fn tidy_multiples(&mut self) -> bool {
        for (term, modulus) in &mut self.multiples {
            let common = term.content().gcd(modulus);
            if !term.constant.is_multiple_of(&common) {
                return false;
            }
            *modulus /= &common;
            let small = |number: &Int| (number / &common).mod_floor(modulus);
            let summands = term.terms().iter().map(|(id, factor)| (*id, small(factor)));
            *term = Term::new(summands, small(&term.constant));
        }
        self.multiples.retain(|entry| !entry.1.is_one());
        self.multiples.sort_unstable();
        self.multiples.dedup();
        true
    }

    /// The place of an equation, and its wanted variable with the smallest factor of all.
    pub fn pivot(&self, is_wanted: impl Fn(Counter) -> bool) -> Option<(usize, Counter)> {
        let summands = self.zeros.iter().enumerate().flat_map(|(place, zero)| {
            let own = zero.terms().iter();
            own.map(move |(id, factor)| (factor.magnitude(), zero.terms().len(), place, *id))
        });
        summands.filter(|it| is_wanted(it.3)).min().map(|it| (it.2, it.3))
    }

    /// The wanted variable of the bounds that is best eliminated next: exactly, and with few pairs.
    pub fn cheapest(&self, is_wanted: impl Fn(Counter) -> bool) -> Option<Counter> {
        let mut sides = BTreeMap::<Counter, [(usize, bool); 2]>::new();
        for (id, factor) in self.bounds.iter().flat_map(Term::terms).filter(|it| is_wanted(it.0)) {
            let (count, is_steep) =
                &mut sides.entry(*id).or_default()[usize::from(factor.is_positive())];
            *count += 1;
            *is_steep |= !factor.magnitude().is_one();
        }
        let cost = |[down, up]: [(usize, bool); 2]| (down.1 && up.1, down.0 * up.0);
        sides.into_iter().min_by_key(|entry| cost(entry.1)).map(|entry| entry.0)
    }

    pub fn take_bounds(&mut self, id: Counter) -> Bounds {
        let own = self.bounds.extract_if(.., |bound| mentions(bound, id));
        let (lower, upper) = own.partition(|bound| bound.coefficient(id).is_positive());
        Bounds { id, lower, upper }
    }

    /// Comparisons of the kept variables that follow from the cube, which must not be empty.
    pub fn shadow(mut self, is_kept: impl Fn(Counter) -> bool, budget: &Budget) -> Result<Self> {
        self.multiples.clear();
        while self.tidy() {
            budget.check_time()?;
            if let Some((place, id)) = self.pivot(|id| !is_kept(id)) {
                let zero = self.zeros.swap_remove(place);
                self.cancel(id, &zero);
            } else if let Some(id) = self.cheapest(|id| !is_kept(id)) {
                let sides = self.take_bounds(id);
                self.bounds.extend(sides.shadow(false).take(MOST_PAIRS));
            } else {
                return Ok(self);
            }
        }
        Ok(Self::default())
    }
}

impl Bounds {
    pub fn pairs(&self) -> usize {
        self.lower.len() * self.upper.len()
    }

    /// When some rational lies between the bounds. Within the dark shadow, an integer does.
    pub fn shadow(&self, is_dark: bool) -> impl Iterator<Item = Term> {
        self.lower.iter().cartesian_product(&self.upper).map(move |(lower, upper)| {
            let (a, b) = (lower.coefficient(self.id), -upper.coefficient(self.id));
            let margin = if is_dark { (&a - 1) * (&b - 1) } else { Int::zero() };
            (lower.clone() * &b + upper.clone() * &a).plus(-margin)
        })
    }

    /// The integer nearest to 0 between the bounds, where the others have the point's values.
    pub fn value_at(&self, point: &Point) -> Option<Int> {
        let room = |bound: &Term| {
            point.value(&bound.without(self.id)).div_floor(&bound.coefficient(self.id).abs())
        };
        let least = self.lower.iter().map(|bound| -room(bound)).max();
        let value = least.clone().unwrap_or_default().max(Int::zero());
        let value = self.upper.iter().map(room).fold(value, Int::min);
        least.is_none_or(|least| least <= value).then_some(value)
    }
}

pub fn mentions(term: &Term, id: Counter) -> bool {
    term.terms().binary_search_by_key(&id, |summand| summand.0).is_ok()
}

pub fn replace(term: &mut Term, id: Counter, value: &Term) {
    if mentions(term, id) {
        *term = term.without(id) + value.clone() * &term.coefficient(id);
    }
}
