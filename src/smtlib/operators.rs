//! The operators on integers and Booleans, written in the few operations of a [`Theory`].

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::theory::{Theory, Value, ValueIn};
use super::tokens::{Reading, Unreadable, quote, symbol};
use crate::base::{Comparison, Linear};

/// Sharing could square a number at every step.
const MOST_BITS: u64 = 1 << 20;

/// `implies`, `iff` and `rem` are z3's.
pub fn is_known(name: &str) -> bool {
    is_function(name)
        || matches!(name, "!" | "ite" | "and" | "or" | "not" | "=>" | "implies" | "iff" | "xor")
        || matches!(name, "=" | "distinct" | "<" | "<=" | ">" | ">=")
}

fn is_function(name: &str) -> bool {
    matches!(name, "+" | "-" | "*" | "div" | "mod" | "rem" | "abs")
}

pub fn apply<'t, T: Theory<'t>>(
    theory: &mut T,
    head: &'t str,
    arguments: Vec<ValueIn<'t, T>>,
) -> Reading<'t, ValueIn<'t, T>> {
    let starts_with_formula = matches!(arguments.first(), Some(Value::Bool(_)));
    let (mut formulas, mut terms) = (Vec::new(), Vec::new());
    for argument in arguments {
        match argument {
            Value::Bool(formula) => formulas.push(formula),
            Value::Int(term) => terms.push(term),
        }
    }
    let value = match (symbol(head), &formulas[..], &terms[..]) {
        ("!", [], [only]) => Some(Value::Int(only.clone())),
        ("ite", &[condition], [then, otherwise]) if starts_with_formula => {
            Some(Value::Int(theory.if_else(condition, then.clone(), otherwise.clone())?))
        }
        (name, _, []) => connective(theory, name, formulas).map(Value::Bool),
        (name, [], _) if is_function(name) => function(theory, head, terms)?.map(Value::Int),
        (_, [], [_, _, ..]) => relation(theory, head, &terms)?.map(Value::Bool),
        _ => None,
    };
    let misuse = || format!("{} is unexpected with these arguments", quote(head));
    value.ok_or_else(|| Unreadable::with_help(head, misuse(), "check their number and their sorts"))
}

fn connective<'t, T: Theory<'t>>(
    theory: &mut T,
    name: &str,
    mut parts: Vec<T::Formula>,
) -> Option<T::Formula> {
    Some(match (name, &mut parts[..]) {
        ("!", [only]) => *only,
        ("and", _) => theory.all(parts),
        ("or", _) => theory.any(parts),
        ("not", [only]) => theory.not(*only),
        ("=>" | "implies", [premises @ .., _]) if !premises.is_empty() => {
            premises.iter_mut().for_each(|premise| *premise = theory.not(*premise));
            theory.any(parts)
        }
        ("=" | "iff", [_, _, ..]) => {
            let links = parts.windows(2).map(|pair| theory.iff(pair[0], pair[1])).collect();
            theory.all(links)
        }
        ("distinct", [_, _, _, ..]) => theory.any(Vec::new()),
        ("xor" | "distinct", [_, _, ..]) => parts.into_iter().reduce(|parity, part| {
            let same = theory.iff(parity, part);
            theory.not(same)
        })?,
        ("ite", &mut [condition, then, otherwise]) => {
            let condition = theory.shared(condition);
            let opposite = theory.not(condition);
            let cases =
                [[opposite, then], [condition, otherwise]].map(|case| theory.any(case.into()));
            theory.all(cases.into())
        }
        _ => return None,
    })
}

fn relation<'t, T: Theory<'t>>(
    theory: &mut T,
    head: &'t str,
    terms: &[Linear<T::Variable>],
) -> Reading<'t, Option<T::Formula>> {
    let mut links = Vec::new();
    match (symbol(head), terms) {
        ("divisible", [divisor, term]) => {
            let remainder = divided(theory, head, term, divisor)?;
            links.push(theory.compare(Comparison::zero(remainder)));
        }
        ("distinct", _) => {
            for (place, left) in terms.iter().enumerate() {
                for right in &terms[..place] {
                    theory.spend(left.size() + right.size() + 1)?;
                    let equal = theory.compare(Comparison::zero(left.clone() - right.clone()));
                    links.push(theory.not(equal));
                }
            }
        }
        (name, _) => {
            for (left, right) in terms.iter().tuple_windows() {
                let excess = left.clone() - right.clone();
                links.push(theory.compare(match name {
                    "=" => Comparison::zero(excess),
                    ">=" => Comparison::non_negative(excess),
                    "<=" => Comparison::non_negative(-excess),
                    ">" => Comparison::non_negative(excess.plus(-1)),
                    "<" => Comparison::non_negative((-excess).plus(-1)),
                    _ => return Ok(None),
                }));
            }
        }
    }
    Ok(Some(theory.all(links)))
}

fn function<'t, T: Theory<'t>>(
    theory: &mut T,
    head: &'t str,
    terms: Vec<Linear<T::Variable>>,
) -> Reading<'t, Option<Linear<T::Variable>>> {
    Ok(Some(match (symbol(head), &terms[..]) {
        ("+", _) => terms.into_iter().sum(),
        ("-", [only]) => -only.clone(),
        ("-", [first, rest @ ..]) => first.clone() - rest.iter().cloned().sum(),
        ("*", _) => terms.into_iter().try_fold(Linear::number(1), |a, b| product(head, a, b))?,
        ("abs", [only]) => {
            let is_natural = theory.compare(Comparison::non_negative(only.clone()));
            theory.if_else(is_natural, only.clone(), -only.clone())?
        }
        ("mod" | "rem", [term, divisor]) => divided(theory, head, term, divisor)?,
        ("div", [first, divisors @ ..]) if !divisors.is_empty() => {
            let divide = |term, divisor| divided(theory, head, &term, divisor);
            divisors.iter().try_fold(first.clone(), divide)?
        }
        _ => return Ok(None),
    }))
}

/// The quotient or the remainder, as `head` says. That of `mod` is never negative.
fn divided<'t, T: Theory<'t>>(
    theory: &mut T,
    head: &'t str,
    term: &Linear<T::Variable>,
    divisor: &Linear<T::Variable>,
) -> Reading<'t, Linear<T::Variable>> {
    let Some(divisor) = divisor.as_number().filter(|number| !number.is_zero()) else {
        let message = format!("{} by a variable or by 0 is not linear", quote(head));
        return Err(Unreadable::with_help(head, message, "divide by a constant other than 0"));
    };
    Ok(match symbol(head) {
        "div" => theory.quotient(term, &divisor.abs()) * &divisor.signum(),
        "rem" => theory.remainder(term, &divisor.abs()) * &divisor.signum(),
        _ => theory.remainder(term, &divisor.abs()),
    })
}

fn product<V: Copy + Ord>(head: &str, left: Linear<V>, right: Linear<V>) -> Reading<'_, Linear<V>> {
    let (number, term) = if left.as_number().is_some() { (left, right) } else { (right, left) };
    let Some(number) = number.as_number() else {
        let message = "a product of variables is not linear";
        return Err(Unreadable::with_help(head, message, "all factors but one must be constants"));
    };
    let bits = term.terms().iter().map(|entry| entry.1.bits()).fold(term.constant.bits(), u64::max);
    let growth = number.bits().saturating_mul(term.terms().len() as u64);
    if bits + number.bits() > MOST_BITS || growth / 64 > MOST_BITS {
        return Err(Unreadable::new(head, format!("this product has more than {MOST_BITS} bits")));
    }
    Ok(term * number)
}
