//! Removes existential variables exactly, with no solver, where that is cheap.
//!
//! A search over cases as in DPLL, with the Omega test's steps (Pugh, 1991) between the splits:
//! literals are propagated, equations solved, and a variable that only has bounds is dropped by
//! Fourier and Motzkin's method where that is exact over the integers. The method is complete, but
//! it gives up at [`Limit::Project`], which counts steps so that the result is the same on every
//! machine.

mod cases;
mod omega;

use super::facts::Facts;
use super::rewrite::Rewriter;
use super::{Builder, Formula, Node, Store, Summand, Term, Var};
use crate::base::budget::Meter;
use crate::base::{Int, Limit, Map, Result, Set, Span};

/// Keeps the search, and its result, shallow.
const DEEPEST_SPLIT: usize = 100;

pub struct Projector<'a, 'b> {
    builder: &'a mut Builder<'b>,
    bound: Set<Var>,
    /// The bound variables of each formula met.
    mentioned: Map<Formula, Vec<Var>>,
    meter: Meter<'b>,
}

impl<'a, 'b> Projector<'a, 'b> {
    pub fn new(builder: &'a mut Builder<'b>, bound: Set<Var>) -> Self {
        let meter = builder.budget().meter(Limit::Project);
        Self { builder, bound, mentioned: Map::default(), meter }
    }

    /// A formula without the bound variables that holds exactly if some values of them satisfy
    /// `formula`, wherever the facts `known` about the free ones hold.
    pub fn project(
        &mut self,
        mut formula: Formula,
        known: &Facts,
        depth: usize,
    ) -> Result<Formula> {
        if depth > DEEPEST_SPLIT {
            return Err(self.builder.budget().limits.exceeded(Limit::Project));
        }
        loop {
            let before = formula;
            formula = self.propagate(before, known)?;
            if formula != before {
                continue;
            }
            let parts = self.builder.conjuncts(formula);
            formula = match self.solve_equation(formula, &parts)? {
                Some(solved) => solved,
                None => match self.drop_bounded(&parts)? {
                    Some(dropped) => dropped,
                    None => return self.each_component(parts, known, depth),
                },
            };
        }
    }

    fn bound_in(&mut self, formula: Formula) -> &[Var] {
        self.mentioned.entry(formula).or_insert_with(|| {
            let mut vars = self.builder.variables_in(formula);
            vars.retain(|var| self.bound.contains(var));
            vars
        })
    }

    fn is_free(&mut self, formula: Formula) -> bool {
        self.bound_in(formula).is_empty()
    }

    /// The bound integers of a term, unless a bound variable hides in an indicator.
    fn unknowns(&mut self, term: &Term) -> Option<Vec<(Var, Int)>> {
        let mut found = Vec::new();
        for (summand, factor) in term.terms() {
            match *summand {
                Summand::Int(var) if self.bound.contains(&var) => found.push((var, factor.clone())),
                Summand::Indicator(condition) if !self.is_free(condition) => return None,
                _ => {}
            }
        }
        Some(found)
    }

    /// One round of unit propagation. The literals come back merged, and without what is known.
    fn propagate(&mut self, formula: Formula, known: &Facts) -> Result<Formula> {
        let (mut facts, mut parts) = (known.clone(), self.builder.conjuncts(formula));
        self.meter.spend(known.size() + parts.len() + 1)?;
        let store: &mut Store = self.builder;
        let refuted = |part: &Formula| {
            let (atom, holds) = store.signed(*part);
            known.truths.get(&atom) == Some(&!holds)
        };
        if parts.iter().any(refuted) {
            return Ok(Formula::FALSE);
        }
        parts.retain(|&part| !facts.learn(store, part));
        if facts.is_absurd() {
            return Ok(Formula::FALSE);
        }
        let mut rewriter = Rewriter::new(&facts, None);
        parts.iter_mut().for_each(|part| *part = rewriter.formula(store, *part));
        for (&atom, &holds) in facts.truths.iter().filter(|fact| !known.truths.contains_key(fact.0))
        {
            if !matches!(store.node(atom), Node::Bool(var) if self.bound.contains(var)) {
                parts.push(if holds { atom } else { store.not(atom) });
            }
        }
        for (summand, span) in &facts.singles {
            let is_bound = matches!(summand, Summand::Int(var) if self.bound.contains(var));
            if !(is_bound && span.fixed().is_some()) {
                let term = Term::variable(*summand);
                let given = known.span(store, &term);
                parts.push(confine(store, &term, span, &given));
            }
        }
        for (sum, span) in facts.sums.iter().filter(|fact| known.sums.get(fact.0) != Some(fact.1)) {
            let term = rewriter.term(store, sum);
            let mut given = facts.span_by_summands(store, &term);
            given.intersect(&known.span(store, &term));
            parts.push(confine(store, &term, span, &given));
        }
        let result = store.and(parts);
        self.meter.spend(rewriter.work)?;
        Ok(result)
    }
}

/// Says that `term`, which is `given` to lie in one span, lies in another.
fn confine(store: &mut Store, term: &Term, wanted: &Span, given: &Span) -> Formula {
    let mut both = given.clone();
    both.intersect(wanted);
    if both.is_empty() || both == *given {
        return Formula::constant(!both.is_empty());
    }
    if let Some(value) = both.fixed() {
        return store.zero(term.clone().plus(-value));
    }
    let (low, high) = (both.min.filter(|_| wanted.min > given.min), both.max);
    let high = high.filter(|high| given.max.as_ref() != Some(high));
    let above = low.map(|low| store.non_negative(term.clone().plus(-low)));
    let below = high.map(|high| store.non_negative((-term.clone()).plus(high)));
    store.and(above.into_iter().chain(below))
}
