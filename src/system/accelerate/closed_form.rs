//! What a term is in any round, in terms of the values before the first.
//!
//! A term is *steady* if it is a polynomial in the round's number, plus locals that are defined by
//! steady terms, such as `(x + i) % 8`. The polynomial is given by its forward differences. Only a
//! numeric slope keeps it linear under an open count; under a fixed one, Newton's formula is linear
//! in any differences.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::polynomial::HIGHEST_DEGREE;
use super::times::Known;
use crate::arith::Term;
use crate::base::budget::Meter;
use crate::base::{Budget, Int, Limit, Map, Result, Span};
use crate::model::machine::{Condition, Counter, Value};
use crate::system::rule::{Local, Rule, Substitution};

/// Of definitions within definitions that all change from round to round.
const DEEPEST: usize = 6;

pub struct ClosedForms<'a> {
    /// The round. It gains the locals that the closed forms need.
    pub rule: Rule,
    pub budget: &'a Budget,
    pub meter: Meter<'a>,
    /// For a choice that adds up: its sum over all rounds, over all but the last, and so on.
    pub sums: Map<Counter, Vec<Term>>,
    known: &'a Known,
    is_fixed: bool,
    earlier: Substitution,
    at_start: Substitution,
}

/// A term's polynomial part, and its locals that are no polynomials.
pub struct Motion {
    /// The value in round 0, and its differences. The last of them is not 0.
    pub differences: Vec<Term>,
    /// What each round's choices add.
    pub drift: Term,
    pub varying: Vec<(Counter, Int)>,
}

impl Motion {
    pub fn slope(&self) -> Option<Int> {
        match &self.differences[1..] {
            [] => Some(Int::zero()),
            [slope] => slope.as_number().cloned(),
            _ => None,
        }
    }

    pub fn is_constant(&self) -> bool {
        self.differences.len() == 1 && self.varying.is_empty() && self.drift.terms().is_empty()
    }
}

impl<'a> ClosedForms<'a> {
    pub fn new(round: &Rule, known: &'a Known, is_fixed: bool, budget: &'a Budget) -> Self {
        let fixed =
            known.iter().filter_map(|(&id, it)| Some((id, Term::number(it.fixed()?.clone()))));
        Self {
            rule: round.clone(),
            budget,
            meter: budget.meter(Limit::Script),
            sums: Map::default(),
            known,
            is_fixed,
            earlier: round.updates.clone().into_iter().collect(),
            at_start: fixed.collect(),
        }
    }

    /// For rounds in which variables and choices move by these strides, whatever the updates say.
    pub fn along(self, strides: impl IntoIterator<Item = (Counter, Int)>) -> Self {
        let moved = |(id, stride): (Counter, Int)| (id, Term::variable(id).plus(stride));
        Self { earlier: strides.into_iter().map(moved).collect(), ..self }
    }

    /// What a term is one round later, in terms of the present.
    pub fn later(&mut self, term: &Term) -> Term {
        self.rule.substituted(term, &mut self.earlier)
    }

    pub fn holds_later(&mut self, condition: &Condition) -> Condition {
        self.rule.substituted_in(condition, &mut self.earlier)
    }

    fn difference(&mut self, term: &Term) -> Term {
        self.later(term) - term.clone()
    }

    /// What a term can be before the first round.
    pub fn span(&self, term: &Term) -> Span {
        term.span(|id| self.known.get(&id).cloned().unwrap_or_else(|| self.rule.values(id)))
    }

    fn varies(&mut self, id: Counter) -> bool {
        self.rule.definition(id).is_some()
            && self.difference(&Term::variable(id)).as_number().is_none()
    }

    /// `None` if the term's own part is not steady. Its varying locals are not looked into.
    pub fn motion(&mut self, term: &Term) -> Option<Motion> {
        let (varying, own): (Vec<_>, Vec<_>) =
            term.terms().iter().cloned().partition(|it| self.varies(it.0));
        let mut differences = vec![Term::new(own, term.constant.clone())];
        let change = self.difference(&differences[0]);
        let is_chosen = |it: &&(Counter, Int)| self.rule.local(it.0).is_some_and(Local::is_chosen);
        let drift = Term::new(change.terms().iter().filter(is_chosen).cloned(), 0);
        let mut next = change - drift.clone();
        while next != Term::number(0) {
            let is_irregular = self.rule.is_open(next.variables())
                || next.variables().collect_vec().into_iter().any(|id| self.varies(id));
            (!is_irregular && differences.len() <= HIGHEST_DEGREE).then_some(())?;
            let higher = self.difference(&next);
            differences.push(std::mem::replace(&mut next, higher));
        }
        for difference in &mut differences {
            *difference = self.rule.substituted(difference, &mut self.at_start);
        }
        while differences.len() > 1 && differences.pop_if(|it| *it == Term::number(0)).is_some() {}
        Some(Motion { differences, drift, varying })
            .filter(|it| self.is_fixed || it.slope().is_some())
    }

    /// The choices by whose sums a steady term moves. `None` if it is not steady.
    pub fn drifts(&mut self, term: &Term) -> Result<Option<Vec<Counter>>> {
        let (mut found, mut pending) = (Vec::new(), vec![(term.clone(), 0)]);
        while let Some((term, depth)) = pending.pop() {
            self.meter.spend(depth.min(1) * term.size())?;
            let Some(motion) = self.motion(&term).filter(|_| depth <= DEEPEST) else {
                return Ok(None);
            };
            found.extend(motion.drift.variables());
            for value in motion.varying.iter().filter_map(|it| self.rule.definition(it.0)) {
                pending.extend(value.terms().into_iter().map(|term| (term.clone(), depth + 1)));
            }
        }
        Ok(Some(found))
    }

    /// A steady term in a round. Its sums leave out the choices of so many last rounds.
    /// Any other term is taken as fixed.
    pub fn value_in(&mut self, term: &Term, round: &Term, left_out: usize) -> Term {
        let Some(motion) = self.motion(term) else { return term.clone() };
        let sum = |id| self.sums.get(&id).map_or(Term::number(0), |sums| sums[left_out].clone());
        let mut value = motion.drift.substitute(sum) + motion.differences[0].clone();
        match (motion.slope(), round.as_number()) {
            (Some(slope), _) => value = value + round.clone() * &slope,
            (None, Some(round)) => {
                let mut binomial = Int::one();
                for (order, difference) in motion.differences.iter().enumerate().skip(1) {
                    binomial = binomial * (round - (order - 1)) / order;
                    value = value + difference.clone() * &binomial;
                }
            }
            (None, None) => unreachable!("a polynomial is asked about fixed rounds only"),
        }
        for (id, factor) in motion.varying {
            let defined: Option<Value> = self.rule.definition(id).cloned();
            let moved = defined.map(|it| it.map_terms(|term| self.value_in(term, round, left_out)));
            value = moved.into_iter().fold(value, |sum, it| sum + self.rule.define(it) * &factor);
        }
        value
    }

    pub fn holds_in(&mut self, condition: &Condition, round: &Term, left_out: usize) -> Condition {
        let moved =
            condition.map(&mut |atom| atom.map_term(|it| self.value_in(it, round, left_out)));
        self.rule.folded(&moved)
    }
}
