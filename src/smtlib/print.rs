//! Numbers, linear terms and conditions as s-expressions.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::layout::Sexp;
use crate::base::{Comparison, Int, Linear, Relation, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};

impl Sexp {
    pub fn number(value: &Int) -> Self {
        let digits = Self::atom(value.magnitude());
        if value.is_negative() { Self::call("-", [digits]) } else { digits }
    }

    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::variadic("and", "true", parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::variadic("or", "false", parts)
    }

    /// The standard wants two or more arguments.
    fn variadic(head: &str, neutral: &str, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = parts.into_iter().filter(|part| !part.is(neutral)).collect_vec();
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or_else(|| Self::atom(neutral)),
            _ => Self::call(head, parts),
        }
    }

    pub fn negated(self) -> Self {
        Self::call("not", [self])
    }

    pub fn times(self, factor: &Int) -> Self {
        if factor.is_one() { self } else { Self::call("*", [Self::number(factor), self]) }
    }

    /// The value if this formula holds, else 0.
    pub fn indicator(self, value: &Int) -> Self {
        Self::call("ite", [self, Self::number(value), Self::atom(0)])
    }

    /// `product` writes a variable with its factor.
    pub fn sum<V: Copy + Ord>(term: &Linear<V>, product: &impl Fn(V, &Int) -> Self) -> Self {
        let constant = (!term.constant.is_zero()).then(|| Self::number(&term.constant));
        let products = term.terms().iter().map(|(variable, factor)| product(*variable, factor));
        Self::variadic("+", "0", products.chain(constant))
    }

    /// Compares a term with 0, with no negative number on either side.
    pub fn comparison<V: Copy + Ord>(
        operator: &str,
        term: &Linear<V>,
        product: &impl Fn(V, &Int) -> Self,
    ) -> Self {
        let (left, right) = term.sides();
        Self::call(operator, [left, right].map(|side| Self::sum(&side, product)))
    }

    pub fn logic<A>(formula: &Logic<A>, atom: &impl Fn(&A) -> Self) -> Self {
        match formula {
            Logic::Atom(only) => atom(only),
            Logic::Not(inner) => Self::logic(inner, atom).negated(),
            Logic::And(parts) => Self::and(parts.iter().map(|part| Self::logic(part, atom))),
            Logic::Or(parts) => Self::or(parts.iter().map(|part| Self::logic(part, atom))),
        }
    }

    /// The sorted variables of a quantifier or a definition.
    /// A Horn clause. The competition's format has none without a quantifier.
    pub fn clause(
        mut variables: Vec<(Self, &'static str)>,
        premises: Vec<Self>,
        head: Self,
    ) -> Self {
        variables.extend(variables.is_empty().then(|| (Self::atom("unused"), "Bool")));
        let implication = Self::call("=>", [Self::and(premises), head]);
        Self::call("forall", [Self::binders(variables), implication])
    }

    pub fn binders(variables: impl IntoIterator<Item = (Self, &'static str)>) -> Self {
        let binder = |(name, sort)| Self::list(vec![name, Self::atom(sort)]);
        Self::list(variables.into_iter().map(binder).collect())
    }

    /// A function without arguments stands alone.
    pub fn applied(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let arguments = arguments.into_iter().collect_vec();
        if arguments.is_empty() { Self::atom(name) } else { Self::call(name, arguments) }
    }

    /// A machine's variable i is `vi`.
    pub fn variable(id: Counter) -> Self {
        Self::Atom(format!("v{}", id.index()))
    }
}

/// Writes what speaks of a machine's variables. Its function tells which have the sort `Bool`.
pub struct Printer<'a>(pub &'a dyn Fn(Counter) -> bool);

impl Printer<'_> {
    pub const INTEGERS: Self = Self(&|_| false);

    pub fn sort(&self, id: Counter) -> &'static str {
        if self.0(id) { "Bool" } else { "Int" }
    }

    pub fn sorted(&self, id: Counter) -> (Sexp, &'static str) {
        (Sexp::variable(id), self.sort(id))
    }

    pub fn condition(&self, condition: &Condition) -> Sexp {
        Sexp::logic(condition, &|atom| self.atom(atom))
    }

    /// For an atom on variables.
    pub fn atom(&self, atom: &Atom) -> Sexp {
        match atom {
            _ if atom.variables().count() <= 2 && atom.variables().all(self.0) => by_cases(atom),
            Atom::Compare(Comparison { term, relation }) => {
                let operator = if *relation == Relation::Zero { "=" } else { ">=" };
                Sexp::comparison(operator, term, &|id, factor| self.product(id, factor))
            }
            Atom::Multiple(term, modulus) => {
                let remainder = Sexp::call("mod", [self.term(term), Sexp::number(modulus)]);
                Sexp::call("=", [remainder, Sexp::atom(0)])
            }
            _ => unreachable!("the atom has variables"),
        }
    }

    pub fn term(&self, term: &Linear<Counter>) -> Sexp {
        Sexp::sum(term, &|id, factor| self.product(id, factor))
    }

    fn product(&self, id: Counter, factor: &Int) -> Sexp {
        let variable = Sexp::variable(id);
        if self.0(id) { variable.indicator(factor) } else { variable.times(factor) }
    }
}

/// An atom on a few Booleans, without arithmetic.
fn by_cases(atom: &Atom) -> Sexp {
    let Some(id) = atom.variables().next() else {
        return Sexp::atom(atom.truth(|_| Span::ALL).expect("the atom speaks of variables"));
    };
    let unset = by_cases(&atom.map_term(|term| term.without(id)));
    let set = by_cases(&atom.map_term(|term| term.without(id).plus(term.coefficient(id))));
    match Sexp::variable(id) {
        _ if set == unset => set,
        flag if set.is("true") && unset.is("false") => flag,
        flag if set.is("false") && unset.is("true") => flag.negated(),
        flag if unset == set.clone().negated() => Sexp::call("=", [flag, set]),
        flag => Sexp::call("ite", [flag, set, unset]),
    }
}
