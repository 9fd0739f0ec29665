//! Prints sums, comparisons, Boolean structure and the actions of stacks.

use num_traits::{One, Signed, Zero};

use crate::base::{Comparison, Int, Linear, Names, Relation};
use crate::model::{Logic, StackOp, Symbol};
use crate::syntax::names;

/// Unlike `true` and `false`, these mean the same whatever names a model has.
pub const ALWAYS: &str = "0 == 0";
pub const NEVER: &str = "0 == 1";

pub fn stack_op(op: StackOp, symbols: &Names<Symbol>) -> String {
    match op {
        StackOp::Push(symbol) => format!("push {}", names::on_stack(&symbols[symbol])),
        StackOp::Pop(symbol) => format!("pop {}", names::on_stack(&symbols[symbol])),
        StackOp::Top(symbol) => format!("top {}", names::on_stack(&symbols[symbol])),
        StackOp::Empty => "empty".to_owned(),
    }
}

pub fn sum<V: Copy + Ord>(sum: &Linear<V>, variable: &impl Fn(V) -> String) -> String {
    let terms = sum.terms().iter().map(|(id, factor)| match factor.abs() {
        size if size.is_one() => (factor, variable(*id)),
        size => (factor, format!("{size}*{}", variable(*id))),
    });
    let shows_constant = !sum.constant.is_zero() || sum.terms().is_empty();
    let constant = shows_constant.then(|| (&sum.constant, sum.constant.abs().to_string()));
    let signed = |(index, (value, text)): (usize, (&Int, String))| {
        let sign = match (index, value.is_negative()) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => " + ",
            (_, true) => " - ",
        };
        format!("{sign}{text}")
    };
    terms.chain(constant).enumerate().map(signed).collect()
}

/// Only an equation can be `negated`.
pub fn comparison<V: Copy + Ord>(
    comparison: &Comparison<V>,
    negated: bool,
    variable: &impl Fn(V) -> String,
) -> String {
    let (high, low) = comparison.term.sides();
    let swapped = high.terms().is_empty() && !low.terms().is_empty();
    let operator = match comparison.relation {
        Relation::Zero if negated => "!=",
        Relation::Zero => "==",
        Relation::NonNegative if swapped => "<=",
        Relation::NonNegative => ">=",
    };
    let (left, right) = if swapped { (low, high) } else { (high, low) };
    format!("{} {operator} {}", sum(&left, variable), sum(&right, variable))
}

/// `atom` prints an atom, or its negation.
pub fn logic<A>(formula: &Logic<A>, atom: &impl Fn(&A, bool) -> String) -> String {
    let mut text = String::new();
    write_logic(formula, atom, &mut text);
    text
}

fn write_logic<A>(formula: &Logic<A>, atom: &impl Fn(&A, bool) -> String, text: &mut String) {
    let (parts, first, between) = match formula {
        Logic::Atom(only) => return *text += &atom(only, false),
        Logic::Not(inner) => match &**inner {
            Logic::Atom(only) => return *text += &atom(only, true),
            other => (std::slice::from_ref(other), "not ", ""),
        },
        Logic::And(parts) if parts.is_empty() => return *text += ALWAYS,
        Logic::Or(parts) if parts.is_empty() => return *text += NEVER,
        Logic::And(parts) => (&parts[..], "", " and "),
        Logic::Or(parts) => (&parts[..], "", " or "),
    };
    for (index, part) in parts.iter().enumerate() {
        let (open, close) = match (formula, part) {
            (_, Logic::Atom(_) | Logic::Not(_)) | (Logic::Or(_), Logic::And(_)) => ("", ""),
            _ => ("(", ")"),
        };
        text.extend([if index == 0 { first } else { between }, open]);
        write_logic(part, atom, text);
        *text += close;
    }
}
