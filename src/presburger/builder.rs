//! Builds a formula with auxiliary variables, and keeps apart the two kinds of them.
//!
//! A *guessed* variable is existential. A *defined* one has exactly one value, whatever the values
//! of the variables before it. Definitions may therefore stay outside a negation, and a formula
//! that guesses nothing is negated without a quantifier.

use std::ops::{Deref, DerefMut};

use num_integer::Integer;
use num_traits::{One, Signed};

use super::definition::{Definition, Meaning};
use super::script::Script;
use super::store::{Formula, Node, Sort, Store, Term, Var};
use crate::base::{Budget, Int, Interval, Limit, Map, Result, Set};

pub struct Builder<'a> {
    store: Store,
    budget: &'a Budget,
    pub(super) exponents: Vec<Var>,
    pub(super) scope: Scope,
    topic: String,
}

#[derive(Default)]
pub(super) struct Scope {
    pub guessed: Vec<Var>,
    pub definitions: Vec<Definition>,
    names: Map<Formula, Formula>,
    quotients: Map<(Term, Int), Term>,
}

impl Deref for Builder<'_> {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

impl DerefMut for Builder<'_> {
    fn deref_mut(&mut self) -> &mut Store {
        &mut self.store
    }
}

impl<'a> Builder<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (store, scope) = (Store::default(), Scope::default());
        Self { store, budget, exponents: Vec::new(), scope, topic: String::new() }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn check_size(&self) -> Result<()> {
        self.budget.check(Limit::Script, self.size())
    }

    /// The next of `k1 … kn`. The script declares it, used or not.
    pub fn exponent(&mut self, range: Interval) -> Var {
        let var = self.variable("k", Sort::Int(Some(range)));
        self.exponents.push(var);
        var
    }

    /// An existential integer. The range must not be empty.
    pub fn guess_int(&mut self, prefix: &'static str, range: Interval) -> Term {
        if let Some(value) = range.fixed() {
            return Term::number(value.clone());
        }
        let var = self.variable(prefix, Sort::Int(Some(range)));
        self.scope.guessed.push(var);
        var.term()
    }

    /// An existential integer of either sign.
    pub fn guess_integer(&mut self, prefix: &'static str) -> Term {
        let var = self.variable(prefix, Sort::Int(None));
        self.scope.guessed.push(var);
        var.term()
    }

    pub fn guess_bool(&mut self, prefix: &'static str) -> Formula {
        let var = self.variable(prefix, Sort::Bool);
        self.scope.guessed.push(var);
        self.boolean(var)
    }

    fn define(&mut self, var: Var, meaning: Meaning, formula: Formula) {
        let topic = self.topic.clone();
        self.scope.definitions.push(Definition { var, meaning, formula, topic });
    }

    /// A literal equal to `formula`. The printer writes trees, so whatever is shared or passed
    /// along a chain needs a name.
    pub fn name_bool(&mut self, prefix: &'static str, formula: Formula) -> Formula {
        if self.is_literal(formula) {
            return formula;
        }
        if let Some(&name) = self.scope.names.get(&formula) {
            return name;
        }
        let var = self.variable(prefix, Sort::Bool);
        let name = self.boolean(var);
        let definition = self.intern(Node::Iff(name, formula));
        self.define(var, Meaning::Bool(formula), definition);
        self.scope.names.insert(formula, name);
        name
    }

    fn is_literal(&self, formula: Formula) -> bool {
        match self.node(formula) {
            Node::Constant(_) | Node::Bool(_) => true,
            Node::Not(inner) => self.is_literal(*inner),
            Node::NonNegative(term) | Node::Zero(term) => term.terms().len() == 1,
            _ => false,
        }
    }

    pub fn name_int(&mut self, prefix: &'static str, term: Term) -> Term {
        if term.terms().len() <= 1 {
            return term;
        }
        let var = self.variable(prefix, Sort::Int(None));
        let definition = self.equal(var.term(), term.clone());
        self.define(var, Meaning::Int(term), definition);
        var.term()
    }

    pub fn if_else(
        &mut self,
        prefix: &'static str,
        condition: Formula,
        then: Term,
        otherwise: Term,
    ) -> Term {
        match (condition, (then.clone() - otherwise.clone()).as_number()) {
            (Formula::TRUE, _) => return then,
            (Formula::FALSE, _) => return otherwise,
            (_, Some(difference)) => return otherwise + self.indicator(condition) * difference,
            _ => {}
        }
        let var = self.variable(prefix, Sort::Int(None));
        let [first, second] = [&then, &otherwise].map(|term| self.equal(var.term(), term.clone()));
        let cases = [self.implies(condition, first), self.or([condition, second])];
        let definition = self.and(cases);
        self.define(var, Meaning::IfElse(condition, then, otherwise), definition);
        var.term()
    }

    /// `⌊term / divisor⌋` for a positive divisor. QF_LIA has no `div`.
    pub fn quotient(&mut self, term: &Term, divisor: &Int) -> Term {
        if divisor.is_one() {
            return term.clone();
        }
        let key = (term.clone(), divisor.clone());
        if let Some(quotient) = self.scope.quotients.get(&key) {
            return quotient.clone();
        }
        if let Some(number) = term.as_number() {
            return Term::number(number.div_floor(divisor));
        }
        let var = self.variable("quot", Sort::Int(None));
        let remainder = term.clone() - var.term() * divisor;
        let definition = self.within(&remainder, &Interval::between(0, divisor - 1));
        self.define(var, Meaning::Quotient(term.clone(), divisor.clone()), definition);
        self.scope.quotients.insert(key, var.term());
        var.term()
    }

    /// From 0 upwards, for a positive modulus.
    pub fn remainder(&mut self, term: &Term, modulus: &Int) -> Term {
        match self.extremes(term) {
            (Some(low), Some(high)) if !low.is_negative() && high < *modulus => term.clone(),
            _ => term.clone() - self.quotient(term, modulus) * modulus,
        }
    }

    /// Terms that differ by a number, or by multiples of the modulus, share one quotient.
    pub fn multiple(&mut self, term: &Term, modulus: &Int) -> Formula {
        let half = (modulus - 1u8) / 2u8;
        let least = |factor: &Int| (factor + &half).mod_floor(modulus) - &half;
        let varying = Term::new(term.terms().iter().map(|(id, factor)| (*id, least(factor))), 0);
        let common = varying.content().gcd(modulus);
        if !term.constant.is_multiple_of(&common) {
            return Formula::FALSE;
        }
        let modulus = modulus / &common;
        let varying = Term::new(varying.terms().iter().map(|(id, f)| (*id, f / &common)), 0);
        let remainder = self.remainder(&varying, &modulus);
        self.equal(remainder, Term::number((-&term.constant / common).mod_floor(&modulus)))
    }

    /// The conjunction of what `build` returns, under a comment.
    pub fn section(
        &mut self,
        topic: impl Into<String>,
        build: impl FnOnce(&mut Self) -> Result<Vec<Formula>>,
    ) -> Result<Formula> {
        let outer = std::mem::replace(&mut self.topic, topic.into());
        let parts = build(self)?;
        let topic = std::mem::replace(&mut self.topic, outer);
        self.check_size()?;
        let conjunction = self.and(parts);
        Ok(self.note(topic, conjunction))
    }

    /// The definitions on which `body` depends, and all variables that occur in them or in it.
    pub(super) fn needed(
        &self,
        all: Vec<Definition>,
        body: Formula,
    ) -> (Vec<Definition>, Set<Var>) {
        let (mut seen, mut occurring) = (Set::default(), Set::default());
        let mut collect = |formula: Formula, occurring: &mut Set<Var>| {
            self.walk(formula, &mut seen, |node| {
                node.each_variable(|var| _ = occurring.insert(var));
            });
        };
        collect(body, &mut occurring);
        let mut needed = Vec::new();
        for definition in all.into_iter().rev() {
            if occurring.contains(&definition.var) {
                collect(definition.formula, &mut occurring);
                needed.push(definition);
            }
        }
        needed.reverse();
        (needed, occurring)
    }

    pub(super) fn conjoin(&mut self, definitions: &[Definition]) -> Formula {
        let mut groups = Vec::new();
        for group in definitions.chunk_by(|a, b| a.topic == b.topic) {
            let formula = self.and(group.iter().map(|definition| definition.formula));
            groups.push(self.note(format!("Definitions for: {}", group[0].topic), formula));
        }
        self.and(groups)
    }

    /// The script that asserts `body`, opened by the lines of `header` as comments.
    pub fn finish(mut self, header: Vec<String>, body: Formula) -> Script {
        let definitions = std::mem::take(&mut self.scope.definitions);
        let (definitions, occurring) = self.needed(definitions, body);
        let defined = self.conjoin(&definitions);
        let mut declared = self.scope.guessed;
        declared.retain(|var| occurring.contains(var));
        declared.extend(definitions.iter().map(|definition| definition.var));
        declared.sort_unstable();
        let Self { store, exponents, .. } = self;
        Script { store, header, exponents, declared, definitions, defined, body }
    }

    /// Undoes [`Builder::finish`]: gives back the builder, the header and the body.
    pub fn resume(script: Script, budget: &'a Budget) -> (Self, Vec<String>, Formula) {
        let Script { store, header, exponents, declared: mut guessed, definitions, body, .. } =
            script;
        let defined: Set<Var> = definitions.iter().map(|definition| definition.var).collect();
        guessed.retain(|var| !defined.contains(var));
        let scope = Scope { guessed, definitions, ..Scope::default() };
        (Self { store, budget, exponents, scope, topic: String::new() }, header, body)
    }
}
