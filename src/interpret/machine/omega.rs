//! Integer solutions of linear comparisons, by the Omega test (Pugh, 1991).
//!
//! Equalities are removed by changes of variable, and variables by Fourier–Motzkin elimination.
//! Where that is not exact over the integers, the dark shadow is tried, then its splinters, or the
//! values of a term that has fewer.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::polynomial::Unknown;
use crate::base::budget::Meter;
use crate::base::{Comparison, Error, Int, Linear, Relation, Result};

type Term = Linear<Unknown>;
type System = Vec<Comparison<Unknown>>;
/// A variable that is missing is 0.
type Solution = BTreeMap<Unknown, Int>;

const DEEPEST_SPLIT: usize = 100;

/// How to get a variable's value back from those of the smaller system.
enum Undo {
    Replaced(Unknown, Term),
    Bounded(Unknown, Vec<Term>),
}

pub fn solve(system: System, meter: &mut Meter) -> Result<Option<Solution>> {
    solve_at(system, 0, meter)
}

fn solve_at(mut system: System, depth: usize, meter: &mut Meter) -> Result<Option<Solution>> {
    if depth > DEEPEST_SPLIT {
        return Err(Error::Unsupported("the open values are too entangled".to_owned()));
    }
    let mut trail = Vec::new();
    let mut solution = loop {
        meter.spend(system.iter().map(|row| weight(&row.term)).sum())?;
        let Some((equalities, bounds)) = normalise(system) else { return Ok(None) };
        if let Some((variable, value)) = equalities.first().and_then(change_of_variable) {
            let replace = |id| if id == variable { value.clone() } else { Linear::variable(id) };
            let rows = equalities.into_iter().map(Comparison::zero).chain(as_system(bounds));
            system = rows.map(|row| row.substitute(replace)).collect();
            trail.push(Undo::Replaced(variable, value));
            continue;
        }
        let narrowest = narrowest_term(&bounds);
        if narrowest.as_ref().is_some_and(|(width, _)| width.is_negative()) {
            return Ok(None);
        }
        let Some((variable, exact)) = cheapest_variable(&bounds) else { break Solution::new() };
        let real = shadow(&bounds, variable, false, meter)?;
        let dark = (!exact).then(|| shadow(&bounds, variable, true, meter)).transpose()?;
        let Some(dark) = dark.filter(|dark| normalise(dark.clone()) != normalise(real.clone()))
        else {
            system = real;
            trail.push(Undo::bounded(variable, bounds));
            continue;
        };
        if let Some(found) = solve_at(dark, depth + 1, meter)? {
            trail.push(Undo::bounded(variable, bounds));
            break found;
        }
        if solve_at(real, depth + 1, meter)?.is_none() {
            return Ok(None);
        }
        let splinters = splinters(&bounds, variable);
        let count: Int = splinters.iter().map(|(most, _)| most + 1).sum();
        let cases = narrowest.filter(|(width, _)| *width < count).map_or(splinters, |it| vec![it]);
        match solve_cases(&bounds, cases, depth + 1, meter)? {
            Some(found) => break found,
            None => return Ok(None),
        }
    };
    trail.into_iter().rev().for_each(|undo| undo.apply(&mut solution));
    Ok(Some(solution))
}

impl Undo {
    fn bounded(variable: Unknown, mut bounds: Vec<Term>) -> Self {
        bounds.retain(|bound| !bound.coefficient(variable).is_zero());
        Self::Bounded(variable, bounds)
    }

    fn apply(self, solution: &mut Solution) {
        let at = |term: &Term| term.evaluate(|id| solution.get(&id).cloned().unwrap_or_default());
        let (variable, value) = match self {
            Self::Replaced(variable, term) => (variable, at(&term)),
            Self::Bounded(variable, bounds) => {
                let rows = bounds
                    .iter()
                    .map(|row| (row.coefficient(variable), at(&row.without(variable))));
                let (lower, upper): (Vec<_>, Vec<_>) = rows.partition(|row| row.0.is_positive());
                let least = lower.iter().map(|(factor, rest)| -rest.div_floor(factor)).max();
                let most = upper.iter().map(|(factor, rest)| rest.div_floor(&-factor)).min();
                (variable, least.or(most).unwrap_or_default())
            }
        };
        solution.insert(variable, value);
    }
}

fn weight(term: &Term) -> usize {
    1 + term.terms().iter().map(|(_, factor)| 1 + (factor.bits() / 64) as usize).sum::<usize>()
}

fn as_system(bounds: Vec<Term>) -> impl Iterator<Item = Comparison<Unknown>> {
    bounds.into_iter().map(Comparison::non_negative)
}

/// The equalities and the tightest inequalities, in lowest terms. `None` if one cannot hold.
fn normalise(system: System) -> Option<(Vec<Term>, Vec<Term>)> {
    let (mut equalities, mut bounds) = (Vec::new(), Vec::new());
    for Comparison { term, relation } in system {
        match (term.as_number(), relation) {
            (Some(value), _) if relation.holds(value) => {}
            (None, Relation::NonNegative) => bounds.push(term.reduced()),
            (None, Relation::Zero) if term.constant.is_multiple_of(&term.content()) => {
                equalities.push(term.reduced());
            }
            _ => return None,
        }
    }
    bounds.sort();
    bounds.dedup_by(|looser, tighter| looser.terms() == tighter.terms());
    if equalities.is_empty() {
        let pinched = bounds.iter().find(|&bound| bounds.binary_search(&-bound.clone()).is_ok());
        equalities.extend(pinched.cloned());
    }
    Some((equalities, bounds))
}

/// Solves `equality = 0` for a variable, or else takes one step of Euclid's algorithm on it.
fn change_of_variable(equality: &Term) -> Option<(Unknown, Term)> {
    let (variable, factor) = equality.terms().iter().min_by_key(|term| term.1.magnitude())?;
    let rest = equality.without(*variable);
    if factor.magnitude().is_one() {
        return Some((*variable, -rest * factor));
    }
    let quotients = rest.terms().iter().map(|(other, own)| (*other, -own.div_floor(factor)));
    Some((*variable, Linear::new(quotients, 0) + Linear::variable(*variable)))
}

/// The variable to eliminate next, and whether its real shadow is exact.
fn cheapest_variable(bounds: &[Term]) -> Option<(Unknown, bool)> {
    let mut sides: BTreeMap<Unknown, [(usize, Int); 2]> = BTreeMap::new();
    for (variable, factor) in bounds.iter().flat_map(Term::terms) {
        let (rows, largest) =
            &mut sides.entry(*variable).or_default()[usize::from(factor.is_positive())];
        *rows += 1;
        *largest = factor.abs().max(largest.clone());
    }
    let costs = sides.into_iter().map(|(variable, [upper, lower])| {
        let inexact = upper.1 > Int::one() && lower.1 > Int::one();
        (inexact.then(|| upper.1.max(lower.1)), upper.0 * lower.0, variable)
    });
    costs.min().map(|(splinters, _, variable)| (variable, splinters.is_none()))
}

/// The system without the variable. A solution of the dark shadow always extends to it.
fn shadow(bounds: &[Term], variable: Unknown, dark: bool, meter: &mut Meter) -> Result<System> {
    let rows = bounds.iter().map(|bound| (bound.coefficient(variable), bound)).collect_vec();
    let free = rows.iter().filter(|row| row.0.is_zero());
    let mut result = free.map(|row| row.1.clone()).collect_vec();
    let uppers = rows.iter().filter(|row| row.0.is_negative()).collect_vec();
    for (up, lower) in rows.iter().filter(|row| row.0.is_positive()) {
        for (down, upper) in &uppers {
            let down = -down;
            let margin: Int = if dark { (up - 1) * (&down - 1) } else { Int::zero() };
            let combined = ((*lower).clone() * &down + (*upper).clone() * up).plus(-margin);
            meter.spend(weight(&combined))?;
            result.push(combined);
        }
    }
    Ok(as_system(result).collect())
}

/// Of the sorted bounds that have an opposite, the one with the least greatest value.
fn narrowest_term(bounds: &[Term]) -> Option<(Int, Term)> {
    let widths =
        bounds.iter().filter(|bound| bound.terms()[0].1.is_positive()).filter_map(|bound| {
            let opposite = -bound.clone();
            let place =
                bounds.binary_search_by(|other| other.terms().cmp(opposite.terms())).ok()?;
            Some((&bound.constant + &bounds[place].constant, bound))
        });
    widths.min().map(|(width, bound)| (width, bound.clone()))
}

/// In a solution outside the dark shadow, one of these lower bounds is at most its number.
fn splinters(bounds: &[Term], variable: Unknown) -> Vec<(Int, Term)> {
    let down = bounds.iter().map(|bound| -bound.coefficient(variable)).max().unwrap_or_default();
    let splinter = |lower: &Term| {
        let up = lower.coefficient(variable);
        up.is_positive().then(|| ((&up * &down - &up - &down).div_floor(&down), lower.clone()))
    };
    bounds.iter().filter_map(splinter).collect()
}

/// Tries each term with each value from its number down to 0.
fn solve_cases(
    bounds: &[Term],
    cases: Vec<(Int, Term)>,
    depth: usize,
    meter: &mut Meter,
) -> Result<Option<Solution>> {
    for (mut value, term) in cases {
        while !value.is_negative() {
            let case = Comparison::zero(term.clone().plus(-&value));
            let system = as_system(bounds.to_vec()).chain([case]).collect();
            if let Some(found) = solve_at(system, depth, meter)? {
                return Ok(Some(found));
            }
            value -= 1;
        }
    }
    Ok(None)
}
