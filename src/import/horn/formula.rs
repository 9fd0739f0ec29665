//! Reads the formula of one `assert`, `rule` or `query` into a graph.
//!
//! A quantifier's variables simply become locals of the clause. That is right if the quantifier is
//! existential in the body, so each formula remembers a quantifier that would not be.

use super::declarations::{Declarations, Macro, Meaning, sort, unsupported};
use super::graph::{Graph, Id, Literal, Node, Predicate, Term, as_node};
use crate::base::budget::Meter;
use crate::base::{Comparison, Int, Limit, Limits, Map, Result};
use crate::model::machine::Kind;
use crate::smtlib::{self, Reading, Theory, Tokens, Unreadable, Value, quote, symbol};

#[derive(Clone, Copy)]
pub struct Formula<'t> {
    pub literal: Literal,
    /// A quantifier that is universal if the formula is demanded.
    pub universal: Option<&'t str>,
    /// The same for its negation.
    existential: Option<&'t str>,
    predicate: Option<&'t str>,
}

impl From<Literal> for Formula<'_> {
    fn from(literal: Literal) -> Self {
        Self { literal, universal: None, existential: None, predicate: None }
    }
}

impl<'t> Formula<'t> {
    /// For a place at which a formula counts whether it holds or not.
    fn plain(self) -> Reading<'t, Literal> {
        match self.predicate.or(self.universal).or(self.existential) {
            None => Ok(self.literal),
            Some(at) => Err(Unreadable::with_help(
                at,
                format!("{} cannot stand within a term", quote(at)),
                "a predicate or a quantifier belongs directly into a clause",
            )),
        }
    }
}

pub struct Reader<'t, 'r, 'm> {
    pub declarations: &'r mut Declarations<'t>,
    pub meter: &'r mut Meter<'m>,
    pub graph: Graph,
    /// Where each local is bound, and where each predicate is first applied to these arguments.
    pub places: Map<Id, &'t str>,
    limits: &'r Limits,
    /// What each declared symbol without arguments has come to.
    constants: Map<&'t str, Value<Formula<'t>, Id>>,
    open_macros: usize,
    /// Only sorts matter, so a macro's body is not read.
    skips_macros: bool,
}

impl<'t, 'r, 'm> Reader<'t, 'r, 'm> {
    pub fn new(
        declarations: &'r mut Declarations<'t>,
        limits: &'r Limits,
        meter: &'r mut Meter<'m>,
    ) -> Self {
        let (graph, places, constants) = Default::default();
        Self {
            declarations,
            meter,
            graph,
            places,
            limits,
            constants,
            open_macros: 0,
            skips_macros: false,
        }
    }

    pub fn formula(&mut self, tokens: &mut Tokens<'t>) -> Reading<'t, Formula<'t>> {
        let at = tokens.peek()?;
        match smtlib::term(tokens, self, Vec::new())? {
            Value::Bool(formula) => Ok(formula),
            Value::Int(_) => Err(Unreadable::new(at, "expected a formula, found a number")),
        }
    }

    /// Checks the sort of a macro that may never be used. Other faults count only at a use, since
    /// they may depend on the arguments.
    pub fn check_macro(mut self, definition: &Macro<'t>) -> Reading<'t, ()> {
        self.skips_macros = true;
        let bound = definition.parameters.iter().map(|&(name, kind)| (name, some_value(kind)));
        match smtlib::term(&mut { definition.body }, &mut self, bound.collect()) {
            Ok(value) => check_body(definition, &value),
            Err(_) => Ok(()),
        }
    }

    fn expand(
        &mut self,
        token: &'t str,
        definition: &Macro<'t>,
        arguments: Vec<Value<Formula<'t>, Id>>,
    ) -> Reading<'t, Value<Formula<'t>, Id>> {
        let parameters = definition.parameters.iter();
        check_sorts(token, parameters.clone().map(|parameter| parameter.1), &arguments)?;
        if self.skips_macros {
            return Ok(some_value(definition.kind));
        }
        if self.open_macros >= self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting).into());
        }
        let bound = parameters.map(|parameter| parameter.0).zip(arguments).collect();
        self.open_macros += 1;
        let value = smtlib::term(&mut { definition.body }, self, bound)?;
        self.open_macros -= 1;
        check_body(definition, &value).map(|()| value)
    }

    fn local(&mut self, name: &'t str, kind: Kind) -> Value<Formula<'t>, Id> {
        let id = self.graph.local(kind);
        self.places.insert(id, name);
        match kind {
            Kind::Boolean => Value::Bool(Literal::of(id).into()),
            _ => Value::Int(Term::variable(id)),
        }
    }

    fn applied(
        &mut self,
        at: &'t str,
        predicate: Predicate,
        arguments: Vec<Value<Formula<'t>, Id>>,
    ) -> Reading<'t, Formula<'t>> {
        self.declarations.admit(at, predicate)?;
        let parameters = &mut self.declarations.predicates[predicate].parameters;
        check_sorts(at, parameters.iter().map(|parameter| parameter.kind), &arguments)?;
        let mut terms = Vec::new();
        for (parameter, argument) in parameters.iter_mut().zip(arguments) {
            let term = match argument {
                Value::Bool(formula) => formula.plain()?.term(),
                Value::Int(term) => term,
            };
            parameter.name =
                parameter.name.or_else(|| Some(symbol(self.places.get(&as_node(&term)?)?)));
            terms.push(term);
        }
        let id = self.graph.add(Node::Applied(predicate, terms));
        self.places.entry(id).or_insert(at);
        Ok(Formula { predicate: Some(at), ..Literal::of(id).into() })
    }
}

fn some_value<'t>(kind: Kind) -> Value<Formula<'t>, Id> {
    match kind {
        Kind::Boolean => Value::Bool(Literal::TRUE.into()),
        _ => Value::Int(Term::number(1)),
    }
}

fn is_of(kind: Kind, value: &Value<Formula, Id>) -> bool {
    (kind == Kind::Boolean) == matches!(value, Value::Bool(_))
}

fn check_body<'t>(definition: &Macro<'t>, body: &Value<Formula, Id>) -> Reading<'t, ()> {
    if is_of(definition.kind, body) {
        return Ok(());
    }
    let message = format!("the body of {} is of the wrong sort", quote(definition.name));
    Err(Unreadable::with_help(definition.name, message, "compare it with the sort before it"))
}

fn check_sorts<'t>(
    at: &'t str,
    kinds: impl ExactSizeIterator<Item = Kind>,
    arguments: &[Value<Formula, Id>],
) -> Reading<'t, ()> {
    let (wanted, given) = (kinds.len(), arguments.len());
    let message = match kinds.zip(arguments).position(|(kind, argument)| !is_of(kind, argument)) {
        _ if wanted != given => {
            format!("{} is given {given} arguments, but takes {wanted}", quote(at))
        }
        Some(place) => format!("argument {} of {} is of the wrong sort", place + 1, quote(at)),
        None => return Ok(()),
    };
    Err(Unreadable::with_help(at, message, "compare it with the declaration"))
}

impl<'t> Theory<'t> for Reader<'t, '_, '_> {
    type Formula = Formula<'t>;
    type Variable = Id;

    fn spend(&mut self, size: usize) -> Result<()> {
        self.meter.spend(size)
    }

    fn all(&mut self, parts: Vec<Formula<'t>>) -> Formula<'t> {
        Formula {
            literal: self.graph.all(parts.iter().map(|part| part.literal)),
            universal: parts.iter().find_map(|part| part.universal),
            existential: parts.iter().find_map(|part| part.existential),
            predicate: parts.iter().find_map(|part| part.predicate),
        }
    }

    fn not(&mut self, formula: Formula<'t>) -> Formula<'t> {
        let Formula { literal, universal, existential, predicate } = formula;
        Formula { literal: !literal, universal: existential, existential: universal, predicate }
    }

    fn iff(&mut self, left: Formula<'t>, right: Formula<'t>) -> Formula<'t> {
        if let (Ok(left), Ok(right)) = (left.plain(), right.plain()) {
            return self.graph.iff(left, right).into();
        }
        let ways = [(left, right), (right, left)].map(|(premise, conclusion)| {
            let unless = self.not(premise);
            self.any(vec![unless, conclusion])
        });
        self.all(ways.into())
    }

    fn compare(&mut self, comparison: Comparison<Id>) -> Formula<'t> {
        self.graph.compare(comparison).into()
    }

    fn if_else(
        &mut self,
        condition: Formula<'t>,
        then: Term,
        otherwise: Term,
    ) -> Reading<'t, Term> {
        Ok(self.graph.if_else(condition.plain()?, then, otherwise))
    }

    fn quotient(&mut self, term: &Term, divisor: &Int) -> Term {
        self.graph.quotient(term, divisor)
    }

    fn remainder(&mut self, term: &Term, divisor: &Int) -> Term {
        self.graph.remainder(term, divisor)
    }

    fn declares(&self, symbol: &str) -> bool {
        self.declarations.meanings.contains_key(symbol)
    }

    fn apply(
        &mut self,
        token: &'t str,
        arguments: Vec<Value<Formula<'t>, Id>>,
    ) -> Reading<'t, Value<Formula<'t>, Id>> {
        let is_constant = arguments.is_empty();
        if let Some(known) = self.constants.get(symbol(token)).filter(|_| is_constant) {
            return Ok(known.clone());
        }
        let value = match self.declarations.meanings[symbol(token)].clone() {
            Meaning::Predicate(predicate) => {
                Value::Bool(self.applied(token, predicate, arguments)?)
            }
            Meaning::Variable(kind) => {
                check_sorts(token, std::iter::empty(), &arguments)?;
                self.local(token, kind)
            }
            Meaning::Macro(definition) => self.expand(token, &definition, arguments)?,
        };
        self.constants.extend(is_constant.then(|| (symbol(token), value.clone())));
        Ok(value)
    }

    fn bind(
        &mut self,
        name: &'t str,
        tokens: &mut Tokens<'t>,
    ) -> Reading<'t, Value<Formula<'t>, Id>> {
        Ok(self.local(name, sort(tokens)?))
    }

    fn exists(&mut self, quantifier: &'t str, body: Formula<'t>) -> Formula<'t> {
        Formula { existential: Some(quantifier), ..body }
    }

    fn unknown(&self, token: &'t str) -> Unreadable<'t> {
        let is_decimal = token.starts_with(|c: char| c.is_ascii_digit()) && token.contains('.');
        let what = match token {
            "select" | "store" | "const" => "arrays",
            "/" | "to_real" | "to_int" | "is_int" => "reals",
            _ if is_decimal => "reals",
            "extract" | "concat" | "int2bv" | "zero_extend" | "sign_extend" => "bit-vectors",
            _ if token.starts_with("bv") || token.starts_with('#') => "bit-vectors",
            _ if token.starts_with('"') => "strings",
            "^" => "powers",
            _ => {
                let help =
                    "declare a predicate with `declare-fun`, and bind a variable with `forall`";
                return Unreadable::with_help(
                    token,
                    format!("{} is not declared", quote(token)),
                    help,
                );
            }
        };
        unsupported(token, what)
    }
}
