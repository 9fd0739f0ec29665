//! Reads the formula with which a solver answers an elimination.
//!
//! What a `let` shares and what lies deep gets a name, so the printer, which writes trees, needs no
//! more room or stack than the answer has.

use super::builder::Builder;
use super::store::{Formula, Sort, Summand, Term, Var};
use crate::base::{Comparison, Error, Int, SolverFault};
use crate::smtlib::{self, Reading, Theory, Tokens, Unreadable, Value};

const DEEPEST_UNNAMED: usize = 24;

pub enum Unread {
    Fault(SolverFault),
    Limit(Error),
}

/// A formula and its depth.
type Nested = (Formula, usize);

impl Builder<'_> {
    /// Reads a formula over `vars`, or z3's `(goals …)` of such formulas.
    pub fn read(&mut self, text: &str, vars: &[Var]) -> Result<Formula, Unread> {
        let names: Vec<String> = vars.iter().map(|&var| self.name(var)).collect();
        let value = |&var: &Var| match self.sort(var) {
            Sort::Bool => Value::Bool((self.boolean(var), 0)),
            Sort::Int(_) => Value::Int(var.term()),
        };
        let bound = names.iter().map(String::as_str).zip(vars.iter().map(value)).collect();
        let tokens = &mut Tokens::new(text);
        let fault = |message| Unread::Fault(SolverFault::Unreadable(message));
        match smtlib::term(tokens, &mut Answer(self), bound) {
            Ok(Value::Bool((formula, _))) if tokens.is_at_end() => Ok(formula),
            Ok(_) => Err(fault("it is not one formula".to_owned())),
            Err(Unreadable::Text { message, .. }) => Err(fault(message)),
            Err(Unreadable::Limit(error)) => Err(Unread::Limit(error)),
        }
    }
}

struct Answer<'b, 'a>(&'b mut Builder<'a>);

impl Answer<'_, '_> {
    fn above(&mut self, parts: &[Nested], formula: Formula) -> Nested {
        let depth = parts.iter().map(|part| part.1 + 1).max().unwrap_or(0);
        if depth > DEEPEST_UNNAMED { self.shared((formula, depth)) } else { (formula, depth) }
    }
}

impl<'t> Theory<'t> for Answer<'_, '_> {
    type Formula = Nested;
    type Variable = Summand;

    fn spend(&mut self, _: usize) -> Result<(), Error> {
        self.0.check_size()
    }

    fn all(&mut self, parts: Vec<Nested>) -> Nested {
        let formula = self.0.and(parts.iter().map(|part| part.0));
        self.above(&parts, formula)
    }

    fn any(&mut self, parts: Vec<Nested>) -> Nested {
        let formula = self.0.or(parts.iter().map(|part| part.0));
        self.above(&parts, formula)
    }

    fn not(&mut self, inner: Nested) -> Nested {
        let formula = self.0.not(inner.0);
        self.above(&[inner], formula)
    }

    fn iff(&mut self, left: Nested, right: Nested) -> Nested {
        let [left, right] = [left, right].map(|side| self.shared(side).0);
        (self.0.iff(left, right), 1)
    }

    fn compare(&mut self, comparison: Comparison<Summand>) -> Nested {
        (self.0.holds(comparison), 0)
    }

    fn shared(&mut self, formula: Nested) -> Nested {
        (self.0.name_bool("shared", formula.0), 0)
    }

    fn if_else(&mut self, condition: Nested, then: Term, otherwise: Term) -> Reading<'t, Term> {
        let condition = self.shared(condition).0;
        Ok(self.0.if_else("choice", condition, then, otherwise))
    }

    fn quotient(&mut self, term: &Term, divisor: &Int) -> Term {
        self.0.quotient(term, divisor)
    }

    fn declares(&self, symbol: &str) -> bool {
        matches!(symbol, "goal" | "goals")
    }

    fn apply(
        &mut self,
        token: &'t str,
        arguments: Vec<Value<Nested, Summand>>,
    ) -> Reading<'t, Value<Nested, Summand>> {
        let formula = |argument| match argument {
            Value::Bool(formula) => Ok(formula),
            Value::Int(_) => Err(Unreadable::unexpected(token)),
        };
        let parts = arguments.into_iter().map(formula).collect::<Reading<_>>()?;
        Ok(Value::Bool(if smtlib::symbol(token) == "goal" {
            self.all(parts)
        } else {
            self.any(parts)
        }))
    }

    fn attribute(&mut self, keyword: &'t str, value: &'t str) -> Reading<'t, ()> {
        match (keyword, value) {
            (":precision", "precise") | (":depth", _) => Ok(()),
            (":precision", _) => Err(Unreadable::new(value, "the elimination is not precise")),
            _ => Err(Unreadable::unexpected(keyword)),
        }
    }

    fn bind(&mut self, name: &'t str, _: &mut Tokens<'t>) -> Reading<'t, Value<Nested, Summand>> {
        Err(Unreadable::new(name, "it still has a quantifier"))
    }
}
