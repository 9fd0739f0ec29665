//! Conditions and terms of a rule, once the variables have values.

use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::arith::{self, term_of};
use crate::base::{Comparison, Interval, Map, Span, TiVec};
use crate::encode::logic;
use crate::model::machine::{Atom, Condition, Counter, Value};
use crate::presburger::{Builder, Formula, Term};
use crate::system::rule::{Local, Rule};

/// A Boolean's value is 0, 1 or an indicator.
pub type Values = TiVec<Counter, Term>;

/// An existential value. The range must not be empty.
pub fn guess(builder: &mut Builder, prefix: &'static str, range: &Span) -> Term {
    match range {
        _ if let Some(value) = range.fixed() => Term::number(value.clone()),
        _ if *range == Interval::between(0, 1).into() => {
            let truth = builder.guess_bool(prefix);
            builder.indicator(truth)
        }
        Span { min: Some(min), .. } if !min.is_negative() => {
            builder.guess_int(prefix, range.naturals())
        }
        Span { min: Some(min), max } => {
            let above = Interval { min: Zero::zero(), max: max.as_ref().map(|max| max - min) };
            builder.guess_int(prefix, above).plus(min.clone())
        }
        Span { max: Some(max), .. } => {
            (-builder.guess_int(prefix, Interval::naturals())).plus(max.clone())
        }
        _ => builder.guess_integer(prefix),
    }
}

/// An atom on variables, whose term has this value.
pub fn test(builder: &mut Builder, atom: &Atom, term: Term) -> Formula {
    match atom {
        Atom::Compare(Comparison { relation, .. }) => {
            builder.holds(Comparison { term, relation: *relation })
        }
        Atom::Multiple(_, modulus) => builder.multiple(&term, modulus),
        _ => unreachable!("only an atom on variables has a term"),
    }
}

pub fn named_truth(builder: &mut Builder, truth: Formula) -> Term {
    let name = builder.name_bool("truth", truth);
    builder.indicator(name)
}

/// The values before a rule, and those of the locals that have come up.
#[derive(Clone)]
pub struct Frame<'a> {
    pub rule: &'a Rule,
    pub values: &'a [Term],
    pub locals: Map<Counter, Term>,
}

impl<'a> Frame<'a> {
    pub fn new(rule: &'a Rule, values: &'a [Term]) -> Self {
        Self { rule, values, locals: Map::default() }
    }

    /// Guesses these locals or defines them, and all that they speak of.
    pub fn bind(&mut self, builder: &mut Builder, ids: impl IntoIterator<Item = Counter>) {
        let rule = self.rule;
        let is_done = |id| rule.local(id).is_none() || self.locals.contains_key(&id);
        for id in rule.support_until(ids, is_done) {
            let value = rule.local(id).map(|local| self.local(builder, local));
            self.locals.extend(value.map(|value| (id, value)));
        }
    }

    fn local(&self, builder: &mut Builder, local: &Local) -> Term {
        match &local.value {
            Value::Any => guess(builder, "chosen", &local.span),
            Value::Term(term) => self.term(term),
            Value::Truth(condition) => {
                let truth = self.formula(builder, condition);
                named_truth(builder, truth)
            }
            Value::Conditional(condition, then, otherwise) => {
                let (holds, branches) = (self.formula(builder, condition), [then, otherwise]);
                let [then, otherwise] = branches.map(|branch| self.term(branch));
                if !local.is_boolean() {
                    return builder.if_else("value", holds, then, otherwise);
                }
                let [then, otherwise] = [then, otherwise].map(|term| builder.positive(term));
                let truth = builder.choose(holds, then, otherwise);
                named_truth(builder, truth)
            }
            Value::Quotient(term, divisor) => builder.quotient(&self.term(term), divisor),
            Value::Remainder(term, modulus) => {
                // Earlier wraps leave no trace.
                let term = self.term(term);
                let kept = term.terms().iter().filter(|it| !it.1.is_multiple_of(modulus)).cloned();
                builder.remainder(&Term::new(kept, term.constant.clone()), modulus)
            }
        }
    }

    fn term(&self, term: &arith::Term) -> Term {
        let variable = |id: Counter| self.values[id.index()].clone();
        term.substitute(|id| self.locals.get(&id).cloned().unwrap_or_else(|| variable(id)))
    }

    fn formula(&self, builder: &mut Builder, condition: &Condition) -> Formula {
        logic::formula(builder, condition, &mut |builder, atom| {
            test(builder, atom, self.term(term_of(atom)))
        })
    }

    pub fn value(&mut self, builder: &mut Builder, term: &arith::Term) -> Term {
        self.bind(builder, term.variables());
        self.term(term)
    }

    /// For a condition on variables.
    pub fn holds(&mut self, builder: &mut Builder, condition: &Condition) -> Formula {
        self.bind(builder, condition.variables());
        self.formula(builder, condition)
    }
}
