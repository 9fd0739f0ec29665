//! The arithmetic steps: solving equations, and dropping variables that only have bounds.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::{Projector, confine};
use crate::base::{Int, Limit, Result, Set, Span};
use crate::presburger::facts::{Facts, range};
use crate::presburger::rewrite::Rewriter;
use crate::presburger::{Formula, Node, Sort, Summand, Term, Var};

/// Terms that are at least 0: those in which a variable rises, and those in which it falls.
#[derive(Default)]
struct Bounds {
    lower: Vec<Term>,
    upper: Vec<Term>,
    literals: Vec<Formula>,
}

impl Projector<'_, '_> {
    /// Replaces a variable by way of the equation in which it has the least coefficient.
    pub(super) fn solve_equation(
        &mut self,
        formula: Formula,
        parts: &[Formula],
    ) -> Result<Option<Formula>> {
        let mut candidates = Vec::new();
        for &part in parts {
            if let Node::Zero(term) = self.builder.node(part).clone() {
                let unknowns = self.unknowns(&term).unwrap_or_default();
                let least = unknowns.iter().map(|(var, factor)| (factor.abs(), *var)).min();
                candidates.extend(least.map(|(size, var)| (size, unknowns.len(), var, term)));
            }
        }
        let Some((size, unknowns, var, term)) = candidates.into_iter().min() else {
            return Ok(None);
        };
        let own = Summand::Int(var);
        // The equation says `size · var = rest`. It stays in the formula.
        let rest = term.without(own) * &-term.coefficient(own).signum();
        let value = if unknowns == 1 || size.is_one() {
            // Equations that differ in their constant share one quotient, which solvers need.
            let (whole, remainder) = divide(&rest, &size);
            let carry = remainder.constant.signum();
            let varying = remainder.clone().plus(-remainder.constant);
            (whole + self.builder.quotient(&varying, &size)).plus(carry)
        } else {
            // A step of Euclid's algorithm, which leaves only remainders as coefficients.
            let fresh = self.builder.variable("shifted", Sort::Int(None));
            self.bound.insert(fresh);
            fresh.term() + divide(&rest, &size).0
        };
        let nothing = Facts::default();
        let mut rewriter = Rewriter::new(&nothing, Some((var, &value)));
        let replaced = rewriter.formula(self.builder, formula);
        self.meter.spend(rewriter.work)?;
        let span = range(self.builder, own);
        let in_range = confine(self.builder, &value, &span, &Span::ALL);
        Ok(Some(self.builder.and([replaced, in_range])))
    }

    /// `⌊term / divisor⌋`, written so that terms equal modulo the divisor share one variable.
    fn floor(&mut self, term: &Term, divisor: &Int) -> Term {
        let (whole, remainder) = divide(term, divisor);
        whole + self.builder.quotient(&remainder, divisor)
    }

    /// The variables that occur in nothing but inequalities among `parts`.
    fn bounds(&mut self, parts: &[Formula]) -> BTreeMap<Var, Bounds> {
        let (mut all, mut others) = (BTreeMap::<Var, Bounds>::new(), Set::<Var>::default());
        for &part in parts {
            let term = self.inequality(part);
            let Some((unknowns, term)) = term.and_then(|t| Some((self.unknowns(&t)?, t))) else {
                others.extend(self.bound_in(part));
                continue;
            };
            for (var, factor) in unknowns {
                let Bounds { lower, upper, literals } = all.entry(var).or_default();
                if factor.is_positive() { lower } else { upper }.push(term.clone());
                literals.push(part);
            }
        }
        all.retain(|var, _| !others.contains(var));
        for (var, bounds) in &mut all {
            // A bound of the variable alone is tighter than its range.
            let is_open = |terms: &[Term]| terms.iter().all(|term| term.terms().len() > 1);
            let Span { min, max } = range(self.builder, Summand::Int(*var));
            let (low, high) =
                (min.filter(|_| is_open(&bounds.lower)), max.filter(|_| is_open(&bounds.upper)));
            bounds.lower.extend(low.map(|low| var.term().plus(-low)));
            bounds.upper.extend(high.map(|high| (-var.term()).plus(high)));
        }
        all
    }

    fn inequality(&self, literal: Formula) -> Option<Term> {
        let (atom, holds) = self.builder.signed(literal);
        let Node::NonNegative(term) = self.builder.node(atom) else { return None };
        Some(if holds { term.clone() } else { (-term.clone()).plus(-1) })
    }

    /// Fourier and Motzkin's step. It is exact if one side's coefficients are all 1, or can be made
    /// so by rounding a free term.
    pub(super) fn drop_bounded(&mut self, parts: &[Formula]) -> Result<Option<Formula>> {
        let all = self.bounds(parts);
        let pairs = |entry: &(Var, Bounds)| entry.1.lower.len() * entry.1.upper.len();
        for (var, mut bounds) in all.into_iter().sorted_by_key(pairs) {
            let own = Summand::Int(var);
            let size = |term: &Term| term.coefficient(own).abs();
            let is_unit = |terms: &[Term]| terms.iter().all(|term| size(term).is_one());
            if !is_unit(&bounds.lower) && !is_unit(&bounds.upper) {
                let mut rounds = |term: &Term| {
                    size(term).is_one() || self.unknowns(term).is_some_and(|all| all.len() == 1)
                };
                let mut sides = [&mut bounds.lower, &mut bounds.upper].into_iter();
                let Some(side) = sides.find(|side| side.iter().all(&mut rounds)) else { continue };
                for term in side {
                    let signed = var.term() * &term.coefficient(own).signum();
                    *term = signed + self.floor(&term.without(own), &size(term));
                }
            }
            let mut kept = parts.to_vec();
            kept.retain(|part| !bounds.literals.contains(part));
            for (lower, upper) in bounds.lower.iter().cartesian_product(&bounds.upper) {
                self.meter.spend(lower.terms().len() + upper.terms().len())?;
                let sum = lower.clone() * &size(upper) + upper.clone() * &size(lower);
                kept.push(self.builder.non_negative(sum));
            }
            return Ok(Some(self.builder.and(kept)));
        }
        Ok(None)
    }

    /// For inequalities alone: equations of which one holds at a variable's least or greatest
    /// value.
    pub(super) fn tight_bounds(&mut self, parts: &[Formula]) -> Result<Vec<Formula>> {
        let sides =
            self.bounds(parts).into_iter().flat_map(|(var, Bounds { lower, upper, .. })| {
                let sized = move |term: Term| (term.coefficient(Summand::Int(var)).abs(), term);
                [lower, upper].map(|side| side.into_iter().map(sized).collect_vec())
            });
        let side = sides.min_by_key(|side| side.iter().map(|bound| &bound.0).sum::<Int>());
        let side = side.ok_or_else(|| self.builder.budget().limits.exceeded(Limit::Project))?;
        let mut cases = Vec::new();
        for (size, term) in side {
            let size = usize::try_from(size).unwrap_or(usize::MAX);
            self.meter.spend(size.saturating_mul(parts.len()))?;
            cases.extend(
                (0..size).map(|slack| self.builder.equal(term.clone(), Term::number(slack))),
            );
        }
        Ok(cases)
    }
}

/// Divides each coefficient and the constant: `term = divisor · whole + remainder`.
fn divide(term: &Term, divisor: &Int) -> (Term, Term) {
    let parts = term.terms().iter().map(|(summand, factor)| (*summand, factor.div_floor(divisor)));
    let whole = Term::new(parts, term.constant.div_floor(divisor));
    (whole.clone(), term.clone() - whole * divisor)
}
