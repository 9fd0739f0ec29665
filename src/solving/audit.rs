//! Checks a solver's model against the formula, for words that the interpreter does not accept.
//!
//! It tells a faulty solver from a faulty formula, and it vouches for words too long to replay.

use num_traits::{One, Signed, Zero};

use crate::base::{Budget, Int, Map, Result};
use crate::presburger::{Formula, Node, Script, Sort, Store, Summand, Term, Var};
use crate::solver::Solver;

/// Whether the script holds with these values, if evaluating it can tell. A quantifier or a variable
/// without a value may keep it from that.
pub fn evaluate(script: &Script, values: &[(Var, &Int)]) -> Option<bool> {
    let store = &script.store;
    let in_range = |&(var, value): &(Var, &Int)| match store.sort(var) {
        Sort::Int(range) => range.as_ref().is_none_or(|range| range.contains(value)),
        Sort::Bool => value.is_zero() || value.is_one(),
    };
    let mut evaluation =
        Evaluation { store, values: values.iter().copied().collect(), known: Map::default() };
    match values.iter().all(in_range) {
        true => evaluation.junction(&[script.defined, script.body], false),
        false => Some(false),
    }
}

/// Whether the script has a model with these values. What cannot be evaluated, a solver is asked
/// afresh with the values pinned, and it must also show that it can say `unsat`.
pub fn satisfies<'s>(
    script: &Script,
    values: &[(Var, &Int)],
    solver: impl FnOnce() -> Result<&'s Solver>,
    budget: &Budget,
) -> Result<bool> {
    if let Some(holds) = evaluate(script, values) {
        return Ok(holds);
    }
    let (solver, store, body) = (solver()?, &script.store, script.body());
    let pin = |&(var, value): &(Var, &Int)| {
        let literal = match store.sort(var) {
            Sort::Bool => (!value.is_zero()).to_string(),
            Sort::Int(_) if value.is_negative() => format!("(- {})", value.magnitude()),
            Sort::Int(_) => value.to_string(),
        };
        format!("(assert (= {} {literal}))\n", store.name(var))
    };
    let pins: String = values.iter().map(pin).collect();
    let satisfiable = |text: &str| Ok(solver.solve(text, true, &[""; 0], budget)?.is_some());
    Ok(satisfiable(&format!("{body}{pins}"))? && !satisfiable("(set-logic LIA) (assert false)")?)
}

/// Three-valued: a quantifier or a missing value is `None`.
struct Evaluation<'a> {
    store: &'a Store,
    values: Map<Var, &'a Int>,
    known: Map<Formula, Option<bool>>,
}

impl Evaluation<'_> {
    fn formula(&mut self, formula: Formula) -> Option<bool> {
        if let Some(&known) = self.known.get(&formula) {
            return known;
        }
        let truth = self.node(self.store.node(formula));
        self.known.insert(formula, truth);
        truth
    }

    fn node(&mut self, node: &Node) -> Option<bool> {
        match node {
            Node::Constant(truth) => Some(*truth),
            Node::Bool(var) => Some(!self.values.get(var)?.is_zero()),
            Node::NonNegative(term) => Some(!self.term(term)?.is_negative()),
            Node::Zero(term) => Some(self.term(term)?.is_zero()),
            Node::Not(inner) => Some(!self.formula(*inner)?),
            Node::And(parts) => self.junction(parts, false),
            Node::Or(parts) => self.junction(parts, true),
            Node::Iff(left, right) => Some(self.formula(*left)? == self.formula(*right)?),
            Node::Exists(..) => None,
            Node::Note(_, inner) => self.formula(*inner),
        }
    }

    fn junction(&mut self, parts: &[Formula], decisive: bool) -> Option<bool> {
        let truths: Vec<_> = parts.iter().map(|&part| self.formula(part)).collect();
        match truths.contains(&Some(decisive)) {
            true => Some(decisive),
            false => (!truths.contains(&None)).then_some(!decisive),
        }
    }

    fn term(&mut self, term: &Term) -> Option<Int> {
        term.terms().iter().try_fold(term.constant.clone(), |sum, (summand, factor)| {
            Some(match summand {
                Summand::Int(var) => sum + factor * *self.values.get(var)?,
                Summand::Indicator(condition) => sum + factor * u8::from(self.formula(*condition)?),
            })
        })
    }
}
