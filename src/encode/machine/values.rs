//! Conditions and terms of a machine, once its variables have values.

use num_traits::{Signed, Zero};

use crate::base::{Comparison, Interval, Linear, Span, TiVec};
use crate::encode::logic;
use crate::model::machine::{Atom, Condition, Counter, Kind};
use crate::presburger::{Builder, Formula, Term};
use crate::system::{Effect, Local};

/// A Boolean's value is 0, 1 or an indicator.
pub type Values = TiVec<Counter, Term>;

/// An existential value. The range must not be empty.
pub fn guess(builder: &mut Builder, prefix: &'static str, kind: Kind, range: &Span) -> Term {
    match range {
        _ if let Some(value) = range.fixed() => Term::number(value.clone()),
        _ if kind == Kind::Boolean => {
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

/// The values at the start of a round, and those of the locals, which are numbered behind them.
pub struct Frame<'a> {
    values: &'a [Term],
    pub locals: Vec<Term>,
}

impl<'a> Frame<'a> {
    pub fn new(values: &'a [Term], locals: Vec<Term>) -> Self {
        Self { values, locals }
    }

    /// With a guess for each chosen local, and a name for each truth.
    pub fn of(builder: &mut Builder, values: &'a [Term], effect: &Effect) -> Self {
        let mut frame = Self::new(values, Vec::new());
        for local in &effect.locals {
            frame.locals.push(match local {
                Local::Chosen(kind) => guess(builder, "chosen", *kind, &kind.values()),
                Local::Truth(condition) => {
                    let truth = frame.holds(builder, condition);
                    let truth = builder.name_bool("truth", truth);
                    builder.indicator(truth)
                }
                Local::Quotient(term, divisor) => builder.quotient(&frame.value(term), divisor),
                Local::Conditional(condition, then, otherwise) => {
                    let truth = frame.holds(builder, condition);
                    let truth = builder.name_bool("truth", truth);
                    builder.if_else("value", truth, frame.value(then), frame.value(otherwise))
                }
            });
        }
        frame
    }

    pub fn value(&self, term: &Linear<Counter>) -> Term {
        term.substitute(|id| match id.index().checked_sub(self.values.len()) {
            None => self.values[id.index()].clone(),
            Some(index) => self.locals[index].clone(),
        })
    }

    /// For a condition on variables.
    pub fn holds(&self, builder: &mut Builder, condition: &Condition) -> Formula {
        logic::formula(builder, condition, &mut |builder, atom| {
            test(builder, atom, self.value(term_of(atom)))
        })
    }
}

pub fn term_of(atom: &Atom) -> &Linear<Counter> {
    atom.term().expect("an action tests only variables")
}
