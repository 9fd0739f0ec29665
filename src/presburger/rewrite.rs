//! Substitution, and simplification under known facts. Results have `not` on atoms only.

use super::facts::Facts;
use super::{Formula, Node, Store, Summand, Term, Var};
use crate::base::{Map, Relation, Set, Span};

pub struct Rewriter<'a> {
    facts: &'a Facts,
    value: Option<(Var, &'a Term)>,
    /// Formulas and what replaces them.
    pub done: Map<Formula, Formula>,
    /// The operands visited.
    pub work: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(facts: &'a Facts, value: Option<(Var, &'a Term)>) -> Self {
        Self { facts, value, done: Map::default(), work: 0 }
    }

    /// A quantified part stays as it is.
    pub fn formula(&mut self, store: &mut Store, formula: Formula) -> Formula {
        self.work += 1;
        if let Some(&done) = self.done.get(&formula) {
            return done;
        }
        if let Some(&truth) = self.facts.truths.get(&formula) {
            return Formula::constant(truth);
        }
        let result = match store.node(formula).clone() {
            Node::Constant(_) | Node::Bool(_) | Node::Exists(..) => formula,
            Node::NonNegative(term) => {
                let term = self.term(store, &term);
                let truth = Relation::NonNegative.truth(&self.facts.span(store, &term));
                truth.map_or_else(|| store.non_negative(term), Formula::constant)
            }
            Node::Zero(term) => {
                let term = self.term(store, &term);
                let truth = Relation::Zero.truth(&self.facts.span(store, &term));
                truth.map_or_else(|| store.zero(term), Formula::constant)
            }
            Node::Not(inner) => {
                let inner = self.formula(store, inner);
                store.opposite(inner)
            }
            Node::And(parts) => {
                let parts = self.each(store, &parts);
                store.and(parts)
            }
            Node::Or(parts) => {
                let parts = self.each(store, &parts);
                store.or(parts)
            }
            Node::Iff(left, right) => {
                let (left, right) = (self.formula(store, left), self.formula(store, right));
                store.iff(left, right)
            }
            Node::Note(_, inner) => self.formula(store, inner),
        };
        self.done.insert(formula, result);
        result
    }

    fn each(&mut self, store: &mut Store, parts: &[Formula]) -> Vec<Formula> {
        parts.iter().map(|&part| self.formula(store, part)).collect()
    }

    pub fn term(&mut self, store: &mut Store, term: &Term) -> Term {
        self.work += term.terms().len();
        term.substitute(|summand| match (summand, self.value) {
            (Summand::Int(var), Some((replaced, value))) if var == replaced => {
                self.work += value.terms().len();
                value.clone()
            }
            (Summand::Int(var), _) => {
                match self.facts.singles.get(&summand).and_then(Span::fixed) {
                    Some(value) => Term::number(value.clone()),
                    None => var.term(),
                }
            }
            (Summand::Indicator(condition), _) => {
                let condition = self.formula(store, condition);
                store.indicator(condition)
            }
        })
    }
}

impl Store {
    /// The formula under a `not`, and whether there was none.
    pub(super) fn signed(&self, formula: Formula) -> (Formula, bool) {
        match self.node(formula) {
            Node::Not(inner) => (*inner, false),
            _ => (formula, true),
        }
    }

    /// The negation, pushed through `and` and `or`.
    fn opposite(&mut self, formula: Formula) -> Formula {
        let (Node::And(parts) | Node::Or(parts)) = self.node(formula).clone() else {
            return self.not(formula);
        };
        let parts: Vec<Formula> = parts.into_iter().map(|part| self.opposite(part)).collect();
        if matches!(self.node(formula), Node::And(_)) { self.or(parts) } else { self.and(parts) }
    }

    /// The number of operands that the printer writes.
    pub(super) fn printed_size(&self, formula: Formula, known: &mut Map<Formula, usize>) -> usize {
        if let Some(&size) = known.get(&formula) {
            return size;
        }
        let mut size = 1usize;
        self.node(formula).each_variable(|_| size += 1);
        self.node(formula)
            .each_part(|part| size = size.saturating_add(self.printed_size(part, known)));
        known.insert(formula, size);
        size
    }

    /// The variables of a formula that no quantifier in it binds, in order.
    pub fn free_variables(&self, formula: Formula) -> Vec<Var> {
        let mut bound: Set<Var> = Set::default();
        self.walk(formula, &mut Set::default(), |node| {
            if let Node::Exists(vars, _) = node {
                bound.extend(vars);
            }
        });
        self.variables_in(formula).into_iter().filter(|var| !bound.contains(var)).collect()
    }
}
