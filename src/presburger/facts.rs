//! What the literals of a conjunction say: the truth of formulas and the bounds of sums.

use std::collections::BTreeMap;

use super::{Formula, Node, Store, Summand, Term};
use crate::base::Span;

#[derive(Clone, Default)]
pub struct Facts {
    pub truths: BTreeMap<Formula, bool>,
    pub singles: BTreeMap<Summand, Span>,
    /// Sums of several summands, without a constant.
    pub sums: BTreeMap<Term, Span>,
}

impl Facts {
    pub fn size(&self) -> usize {
        self.truths.len() + self.singles.len() + self.sums.len()
    }

    /// Takes in a Boolean literal or a convex comparison, and tells whether it was one.
    pub fn learn(&mut self, store: &Store, literal: Formula) -> bool {
        let (atom, holds) = store.signed(literal);
        let (term, span) = match (store.node(atom), holds) {
            (Node::Bool(_), _) => {
                self.truths.insert(atom, holds);
                return true;
            }
            (Node::NonNegative(term), true) => (term, (Some(-&term.constant), None)),
            (Node::NonNegative(term), false) => (term, (None, Some(-&term.constant - 1))),
            (Node::Zero(term), true) => (term, (Some(-&term.constant), Some(-&term.constant))),
            _ => return false,
        };
        // A comparison of one summand is stored with the coefficient 1.
        let known = match term.terms() {
            [(only, _)] => self.singles.entry(*only).or_insert_with(|| range(store, *only)),
            _ => self.sums.entry(without_constant(term)).or_insert(Span::ALL),
        };
        known.intersect(&Span { min: span.0, max: span.1 });
        true
    }

    /// Takes in any formula.
    pub fn assume(&mut self, store: &Store, formula: Formula) {
        if !self.learn(store, formula) {
            let (atom, holds) = store.signed(formula);
            self.truths.insert(atom, holds);
        }
    }

    pub fn is_absurd(&self) -> bool {
        self.singles.values().chain(self.sums.values()).any(Span::is_empty)
    }

    /// The values of `term`, as far as the bounds of its summands tell.
    pub fn span_by_summands(&self, store: &Store, term: &Term) -> Span {
        term.span(|own| self.singles.get(&own).cloned().unwrap_or_else(|| range(store, own)))
    }

    pub fn span(&self, store: &Store, term: &Term) -> Span {
        let mut span = self.span_by_summands(store, term);
        if term.terms().len() > 1
            && let Some(sum) = self.sums.get(&without_constant(term))
        {
            let [min, max] = [&sum.min, &sum.max].map(|end| Some(end.as_ref()? + &term.constant));
            span.intersect(&Span { min, max });
        }
        span
    }
}

pub fn range(store: &Store, summand: Summand) -> Span {
    store.range(summand).map_or(Span::ALL, Span::from)
}

fn without_constant(term: &Term) -> Term {
    term.clone().plus(-&term.constant)
}
