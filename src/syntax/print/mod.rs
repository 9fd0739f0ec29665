//! Model to `.mh` text that parses back to the same languages, whatever their names.

mod automaton;
mod check;
mod grammar;
mod machine;

pub use automaton::{action as automaton_action, automaton};
pub use check::{pattern, word};
pub use machine::{action, condition, declarations};

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::names;
pub use super::names::{name, plain};
use crate::base::{Comparison, Int, Linear, Names, Relation};
use crate::model::{Definition, Model, StackOp, Symbol};

const WIDTH: usize = 100;
const ALWAYS: &str = "0 == 0";
const NEVER: &str = "0 == 1";

pub fn model(model: &Model) -> String {
    let languages = model.languages.iter().map(|language| match &language.definition {
        Definition::Automaton(body) => automaton(&language.name, body, &model.letters),
        Definition::Grammar(body) => grammar::grammar(&language.name, body, &model.letters),
        Definition::Machine(body) => machine::machine(&language.name, body, &model.letters),
    });
    let checks = model.checks.iter().enumerate();
    let checks: String = checks.map(|(index, each)| check::check(index, each, model)).collect();
    languages.chain((!checks.is_empty()).then_some(checks)).join("\n")
}

/// `start` and the items, as lines that break behind a `separator` and go on at `indent`.
fn wrapped(
    start: String,
    items: impl IntoIterator<Item = String>,
    separator: &str,
    indent: usize,
) -> String {
    let mut column = start.chars().count();
    let mut text = start;
    for (index, item) in items.into_iter().enumerate() {
        let width = item.chars().count();
        if index > 0 {
            text += separator;
            column += separator.len() + 1;
            if column + width + separator.len() > WIDTH {
                text = text + "\n" + &" ".repeat(indent);
                column = indent;
            } else {
                text.push(' ');
            }
        }
        text += &item;
        column += width;
    }
    text.truncate(text.trim_end().len());
    text + "\n"
}

/// The width of a column. One long entry does not push all the others aside.
fn column_width<'t>(entries: impl IntoIterator<Item = &'t String>) -> usize {
    let widths = entries.into_iter().map(|entry| entry.chars().count());
    widths.filter(|width| *width <= 24).max().unwrap_or(0)
}

fn stack_op(op: StackOp, symbols: &Names<Symbol>) -> String {
    match op {
        StackOp::Push(symbol) => format!("push {}", names::on_stack(&symbols[symbol])),
        StackOp::Pop(symbol) => format!("pop {}", names::on_stack(&symbols[symbol])),
        StackOp::Top(symbol) => format!("top {}", names::on_stack(&symbols[symbol])),
        StackOp::Empty => "empty".to_owned(),
    }
}

fn sum<V: Copy + Ord>(sum: &Linear<V>, variable: &impl Fn(V) -> String) -> String {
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
fn comparison<V: Copy + Ord>(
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
