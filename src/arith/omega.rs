//! Decides small conditions, in less time than a solver takes to read them.
//!
//! Conjunctions go to the Omega test (Pugh, 1991). A disjunction is split only when the point found
//! so far misses it. Nothing is learned from a conflict, so whatever is hard is given up soon.

use num_integer::Integer;
use num_traits::{One, Signed};

use super::conditions::{Term, denied};
use super::cube::{Bounds, Cube, MOST_PAIRS, mentions, replace};
use super::point::Point;
use crate::base::{Int, Map, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

const DEEPEST: usize = 120;

#[derive(Debug)]
pub struct GaveUp;

type Answer = Result<Option<Point>, GaveUp>;

/// A point that meets the condition, with values near 0. `fuel` counts visits of constraints.
pub fn decide(condition: &Condition, fuel: usize) -> Answer {
    let mut search = Search { fuel, depth: 0, last_quotient: Counter(u32::MAX) };
    let mut problem = Problem::default();
    search.absorb(&mut problem, condition.clone());
    let mut found = search.solve(problem)?;
    found.iter_mut().for_each(|point| point.0.retain(|id, _| *id < search.last_quotient));
    Ok(found)
}

#[derive(Clone, Default)]
struct Problem {
    /// It has no remainders.
    cube: Cube,
    /// One of each list must hold.
    choices: Vec<Vec<Condition>>,
}

struct Search {
    fuel: usize,
    depth: usize,
    /// Quotients are numbered from the top.
    last_quotient: Counter,
}

impl Search {
    fn spend(&mut self, amount: usize) -> Result<(), GaveUp> {
        self.fuel = self.fuel.checked_sub(amount + 1).ok_or(GaveUp)?;
        Ok(())
    }

    fn remainder(&mut self, term: &Term, modulus: &Int) -> Term {
        self.last_quotient.0 -= 1;
        term.clone() - Term::variable(self.last_quotient) * modulus
    }

    fn absorb(&mut self, problem: &mut Problem, condition: Condition) {
        match condition {
            Logic::And(parts) => parts.into_iter().for_each(|part| self.absorb(problem, part)),
            Logic::Or(parts) => problem.choices.push(parts),
            Logic::Atom(Atom::Multiple(term, modulus)) => {
                problem.cube.zeros.push(self.remainder(&term, &modulus));
            }
            Logic::Atom(atom) => problem.cube.add(atom),
            Logic::Not(inner) => match *inner {
                Logic::Atom(Atom::Multiple(term, modulus)) => {
                    let rest = self.remainder(&term, &modulus);
                    problem.cube.bounds.extend([rest.clone().plus(-1), (-rest).plus(modulus - 1)]);
                }
                other => self.absorb(problem, denied(&other)),
            },
        }
    }

    fn solve(&mut self, mut problem: Problem) -> Answer {
        let mut definitions = Vec::new();
        loop {
            self.spend(3 * problem.cube.len())?;
            if !problem.cube.tidy() {
                return Ok(None);
            }
            if !problem.cube.zeros.is_empty() {
                self.remove_equations(&mut problem, &mut definitions)?;
            } else if !self.propagate(&mut problem)? {
                break;
            }
            if problem.choices.iter().any(Vec::is_empty) {
                return Ok(None);
            }
        }
        if self.depth == DEEPEST {
            return Err(GaveUp);
        }
        self.depth += 1;
        let found = self.split(problem)?;
        self.depth -= 1;
        Ok(found.map(|mut point| {
            definitions.iter().rev().for_each(|(id, value)| point.set(*id, point.value(value)));
            point
        }))
    }

    /// Solves each equation that has a unit factor. If none has, takes a step of Euclid's
    /// algorithm.
    fn remove_equations(
        &mut self,
        problem: &mut Problem,
        definitions: &mut Vec<(Counter, Term)>,
    ) -> Result<(), GaveUp> {
        while let Some((place, id)) = problem.cube.pivot(|_| true) {
            let zero = &problem.cube.zeros[place];
            let factor = zero.coefficient(id);
            let others = zero.terms().iter().filter(|summand| summand.0 != id);
            let quotients = others.map(|(other, own)| (*other, own.div_floor(&factor)));
            let shift = Term::new(quotients, zero.constant.div_floor(&factor));
            let is_unit = factor.magnitude().is_one();
            let value = if is_unit { -shift } else { Term::variable(id) - shift };
            if is_unit {
                problem.cube.zeros.swap_remove(place);
            }
            problem.cube.terms_mut().for_each(|term| replace(term, id, &value));
            let parts = problem.choices.iter_mut().flatten();
            let visited: usize = parts.map(|part| replace_within(part, id, &value)).sum();
            self.spend((visited + problem.cube.len()) / 2 + value.size())?;
            definitions.push((id, value));
            if !is_unit {
                break;
            }
        }
        Ok(())
    }

    /// Strikes from the choices what the variables' own bounds decide. True if one is now made.
    fn propagate(&mut self, problem: &mut Problem) -> Result<bool, GaveUp> {
        let mut spans = Map::<Counter, Span>::default();
        for bound in problem.cube.bounds.iter().filter(|_| !problem.choices.is_empty()) {
            let [(id, factor)] = bound.terms() else { continue };
            let span = spans.entry(*id).or_insert(Span::ALL);
            match factor.is_positive() {
                true => span.raise_min(-&bound.constant),
                false => span.lower_max(bound.constant.clone()),
            }
        }
        let mut is_changed = false;
        for choice in std::mem::take(&mut problem.choices).into_iter().map(Logic::Or) {
            self.spend(2 * choice.atoms().len())?;
            let rest = choice.folded(&|id| spans.get(&id).cloned().unwrap_or(Span::ALL));
            is_changed |= !matches!(rest, Logic::Or(_)) && rest != Logic::TRUE;
            self.absorb(problem, rest);
        }
        Ok(is_changed)
    }

    fn split(&mut self, mut problem: Problem) -> Answer {
        let Some(point) = self.eliminate(problem.cube.clone())? else { return Ok(None) };
        let is_missed = |choice: &Vec<Condition>| !choice.iter().any(|part| point.meets(part));
        let missed = problem.choices.iter().enumerate().filter(|entry| is_missed(entry.1));
        let Some((place, _)) = missed.min_by_key(|entry| entry.1.len()) else {
            return Ok(Some(point));
        };
        for part in problem.choices.swap_remove(place) {
            let mut case = problem.clone();
            self.absorb(&mut case, part.clone());
            if let Some(point) = self.solve(case)? {
                return Ok(Some(point));
            }
            if let opposite @ Logic::Atom(_) = denied(&part) {
                self.absorb(&mut problem, opposite);
            }
        }
        Ok(None)
    }

    /// For tidy bounds alone.
    fn eliminate(&mut self, mut cube: Cube) -> Answer {
        // Variables that make no pairs need no new look at the rest.
        let mut open = Vec::new();
        let found = loop {
            self.spend(cube.len())?;
            let Some(id) = cube.cheapest(|_| true) else { break Some(Point::default()) };
            let sides = cube.take_bounds(id);
            if sides.pairs() > 0 {
                break self.cross(cube, &sides)?;
            }
            open.push(sides);
        };
        Ok(found.and_then(|point| open.iter().rev().try_fold(point, extended)))
    }

    fn cross(&mut self, rest: Cube, sides: &Bounds) -> Answer {
        if sides.pairs() > MOST_PAIRS {
            return Err(GaveUp);
        }
        let mut solve_with = |zeros: Vec<Term>, mut bounds: Vec<Term>| {
            self.spend(bounds.iter().map(Term::size).sum::<usize>())?;
            bounds.extend(rest.bounds.iter().cloned());
            let cube = Cube { zeros, bounds, multiples: Vec::new() };
            self.solve(Problem { cube, choices: Vec::new() })
        };
        let Some(point) = solve_with(Vec::new(), sides.shadow(false).collect())? else {
            return Ok(None);
        };
        if let Some(point) = extended(point, sides) {
            return Ok(Some(point));
        }
        if let Some(point) = solve_with(Vec::new(), sides.shadow(true).collect())? {
            return extended(point, sides).ok_or(GaveUp).map(Some);
        }
        // A solution outside the dark shadow is close to a lower bound.
        let steepest =
            sides.upper.iter().map(|it| -it.coefficient(sides.id)).fold(Int::ONE, Int::max);
        for lower in &sides.lower {
            let factor = lower.coefficient(sides.id);
            let mut gap = (&steepest * &factor - &steepest - &factor).div_floor(&steepest);
            while !gap.is_negative() {
                let all = [&sides.lower[..], &sides.upper].concat();
                if let Some(point) = solve_with(vec![lower.clone().plus(-&gap)], all)? {
                    return Ok(Some(point));
                }
                gap -= 1;
            }
        }
        Ok(None)
    }
}

fn extended(mut point: Point, sides: &Bounds) -> Option<Point> {
    point.set(sides.id, sides.value_at(&point)?);
    Some(point)
}

/// Returns the number of atoms.
fn replace_within(condition: &mut Condition, id: Counter, value: &Term) -> usize {
    match condition {
        Logic::Atom(atom) => {
            if atom.term().is_some_and(|term| mentions(term, id)) {
                *atom = atom.map_term(|it| it.without(id) + value.clone() * &it.coefficient(id));
            }
            1
        }
        Logic::Not(inner) => replace_within(inner, id, value),
        Logic::And(parts) | Logic::Or(parts) => {
            parts.iter_mut().map(|part| replace_within(part, id, value)).sum()
        }
    }
}
