//! Negation, which must bind what was guessed. A quantifier is kept as narrow as possible, and is
//! left out where [`Projector`] can do without it.

use super::builder::Scope;
use super::definition::{Definition, Meaning};
use super::facts::Facts;
use super::project::Projector;
use super::rewrite::Rewriter;
use super::{Builder, Formula, Node, Script, Store, Var};
use crate::base::{Error, Limit, Map, Result, Set};

/// A named formula up to this size stands for its name during a projection, so that what is learnt
/// about its atoms reaches it.
const LARGEST_INLINED: usize = 32;

/// A result may take one operand for so many steps of [`Limit::Project`].
const STEPS_PER_OPERAND: usize = 50;

impl Builder<'_> {
    /// True exactly if no guess satisfies what `build` returns.
    pub fn negation(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<Formula>,
    ) -> Result<Formula> {
        let outer = std::mem::take(&mut self.scope);
        let body = build(self)?;
        let inner = std::mem::replace(&mut self.scope, outer);
        let claim = self.bind(inner, body)?;
        Ok(self.not(claim))
    }

    /// Binds all that was guessed so far, and the exponents behind the first `kept`.
    pub fn bind_all(&mut self, kept: usize, body: Formula) -> Result<Formula> {
        let mut scope = std::mem::take(&mut self.scope);
        scope.guessed.extend(self.exponents.drain(kept..));
        self.bind(scope, body)
    }

    /// A script that asserts one formula, in which no free variable is defined.
    pub fn excerpt(&self, body: Formula) -> Script {
        Script {
            store: Store::clone(self),
            header: Vec::new(),
            exponents: Vec::new(),
            declared: self.free_variables(body),
            definitions: Vec::new(),
            defined: Formula::TRUE,
            body,
        }
    }

    fn bind(&mut self, scope: Scope, body: Formula) -> Result<Formula> {
        let (definitions, _) = self.needed(scope.definitions, body);
        let mut bound: Set<Var> = scope.guessed.into_iter().collect();
        let mut dependent = Vec::new();
        for definition in definitions.iter().cloned() {
            if self.variables_in(definition.formula).iter().any(|var| bound.contains(var)) {
                bound.insert(definition.var);
                dependent.push(definition);
            } else {
                self.scope.definitions.push(definition);
            }
        }
        if !self.variables_in(body).iter().any(|var| bound.contains(var)) {
            return Ok(body);
        }
        let defined = self.conjoin(&dependent);
        let whole = self.and([defined, body]);
        let parts = match self.node(whole) {
            Node::And(parts) => parts.clone(),
            _ => vec![whole],
        };
        let (mut results, components) = Projector::new(self, bound.clone()).components(parts);
        for component in components {
            let component = self.and(component);
            results.push(match self.projected(component, &bound, &definitions)? {
                Some(result) => self.note("What remains when the guesses are eliminated.", result),
                None => {
                    let mut vars = self.variables_in(component);
                    vars.retain(|var| bound.contains(var));
                    self.exists(vars, component)
                }
            });
        }
        Ok(self.and(results))
    }

    fn projected(
        &mut self,
        formula: Formula,
        bound: &Set<Var>,
        definitions: &[Definition],
    ) -> Result<Option<Formula>> {
        let most = self.budget().limits.get(Limit::Project) / STEPS_PER_OPERAND;
        let (before, mut sizes) = (self.size(), Map::default());
        if self.is_quantified(formula) || self.printed_size(formula, &mut sizes) > most {
            return Ok(None);
        }
        let nothing = Facts::default();
        let mut inliner = Rewriter::new(&nothing, None);
        for definition in definitions {
            if let Meaning::Bool(named) = definition.meaning {
                let named = inliner.formula(self, named);
                if self.printed_size(named, &mut sizes) <= LARGEST_INLINED {
                    inliner.done.insert(self.boolean(definition.var), named);
                }
            }
        }
        let formula = inliner.formula(self, formula);
        let result = match Projector::new(self, bound.clone()).project(formula, &nothing, 0) {
            Ok(result) => Some((result, self.printed_size(result, &mut sizes))),
            Err(Error::Size { .. }) => None,
            Err(other) => return Err(other),
        };
        let result = result.filter(|&(_, size)| size <= most);
        self.set_size(before + result.map_or(0, |(_, size)| size));
        Ok(result.map(|(result, _)| result))
    }
}
