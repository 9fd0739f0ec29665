//! Linear Horn clauses, as the passes hand them on.

use super::graph::{Graph, Id, Literal, Predicate, Term};
use crate::base::TiVec;
use crate::model::Expectation;
use crate::model::machine::Kind;

pub struct System<'t> {
    pub predicates: TiVec<Predicate, Signature<'t>>,
    pub clauses: Vec<Clause>,
    /// What is to be derived. `None` is `false`.
    pub goal: Option<Predicate>,
    /// The verdict at which z3 says `sat`.
    pub sat_if: Expectation,
}

pub struct Signature<'t> {
    pub name: &'t str,
    pub parameters: Vec<Parameter<'t>>,
}

pub struct Parameter<'t> {
    pub kind: Kind,
    /// The first variable that the file puts there.
    pub name: Option<&'t str>,
}

pub struct Clause {
    pub name: String,
    /// A fact has none.
    pub body: Option<Predicate>,
    /// `None` is `false`.
    pub head: Option<Predicate>,
    pub constraint: Constraint,
}

/// What a clause demands of the body's arguments and its locals, and the head's arguments as terms.
pub struct Constraint {
    pub graph: Graph,
    /// Some values of the locals must satisfy them all.
    pub guards: Vec<Literal>,
    pub values: Vec<Term>,
}

impl Constraint {
    pub fn is_possible(&self) -> bool {
        !self.guards.contains(&Literal::FALSE)
    }

    pub fn cone(&self) -> Vec<Id> {
        self.graph.cone(roots(&self.guards, &self.values))
    }
}

pub fn roots<'r>(guards: &'r [Literal], values: &'r [Term]) -> impl Iterator<Item = Id> + 'r {
    guards.iter().map(|guard| guard.id).chain(values.iter().flat_map(Term::variables))
}
