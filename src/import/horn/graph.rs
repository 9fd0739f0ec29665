//! The terms and formulas of one clause. Equal ones are one node, so sharing costs nothing, and a
//! node's operands have smaller indices, so no pass needs to recurse.

use std::ops::{Index, Not};

use itertools::Itertools;

use crate::base::{Comparison, Int, Interner, Linear, Set, TiVec, index_type};
use crate::model::machine::Kind;

index_type!(Id);
index_type!(Predicate);

/// In a term, a Boolean node is 1 if it holds, else 0.
pub type Term = Linear<Id>;

/// The node that a term is, if it is nothing more.
pub fn as_node(term: &Term) -> Option<Id> {
    term.variables().next().filter(|&id| *term == Term::variable(id))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub id: Id,
    pub holds: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A variable of the clause. The number only sets it apart from the others.
    Local(Kind, usize),
    /// The argument at this place of the predicate in the body.
    Argument(Kind, usize),
    /// Only until the clause has been split into its body and its head.
    Applied(Predicate, Vec<Term>),
    And(Vec<Literal>),
    Iff(Id, Id),
    /// The coefficients have no common factor, and the first is positive.
    Compare(Comparison<Id>),
    Multiple(Term, Int),
    IfElse(Id, Term, Term),
    Quotient(Term, Int),
    Remainder(Term, Int),
}

impl Literal {
    pub const TRUE: Self = Self { id: Id(0), holds: true };
    pub const FALSE: Self = Self { id: Id(0), holds: false };

    pub fn constant(holds: bool) -> Self {
        Self { holds, ..Self::TRUE }
    }

    pub fn of(id: Id) -> Self {
        Self { id, holds: true }
    }

    /// Itself, or else its opposite.
    pub fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }

    pub fn term(self) -> Term {
        let term = if self.id == Self::TRUE.id { Term::number(1) } else { Term::variable(self.id) };
        if self.holds { term } else { (-term).plus(1) }
    }

    /// The way back from [`Self::term`].
    pub fn from_term(term: &Term) -> Self {
        let is_one = term.constant != Int::ZERO;
        term.variables().next().map_or(Self::constant(is_one), |id| Self { id, holds: !is_one })
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

impl Node {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Local(kind, _) | Self::Argument(kind, _) => *kind,
            Self::IfElse(..) | Self::Quotient(..) | Self::Remainder(..) => Kind::Integer,
            _ => Kind::Boolean,
        }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Local(..) | Self::Argument(..) | Self::And(_) | Self::Iff(..) => Vec::new(),
            Self::Applied(_, terms) => terms.iter().collect(),
            Self::Compare(Comparison { term, .. })
            | Self::Multiple(term, _)
            | Self::Quotient(term, _)
            | Self::Remainder(term, _) => vec![term],
            Self::IfElse(_, then, otherwise) => vec![then, otherwise],
        }
    }

    /// The operands that are used as formulas.
    pub fn conditions(&self) -> Vec<Id> {
        match self {
            Self::And(parts) => parts.iter().map(|part| part.id).collect(),
            Self::Iff(left, right) => vec![*left, *right],
            Self::IfElse(condition, ..) => vec![*condition],
            _ => Vec::new(),
        }
    }

    /// Each once.
    pub fn operands(&self) -> Vec<Id> {
        let in_terms = self.terms().into_iter().flat_map(Term::variables);
        in_terms.chain(self.conditions()).sorted().dedup().collect()
    }

    pub fn size(&self) -> usize {
        1 + self.conditions().len() + self.terms().into_iter().map(Term::size).sum::<usize>()
    }
}

pub struct Graph(Interner<Id, Node>);

impl Default for Graph {
    fn default() -> Self {
        let mut nodes = Interner::default();
        let _true: Id = nodes.intern(Node::And(Vec::new()));
        Self(nodes)
    }
}

impl Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.0[id]
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> Id {
        self.0.intern(node)
    }

    pub fn local(&mut self, kind: Kind) -> Id {
        self.add(Node::Local(kind, self.len()))
    }

    pub fn is_local(&self, id: Id) -> bool {
        matches!(self[id], Node::Local(..))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A value for each node.
    pub fn table<T: Clone>(&self, value: T) -> TiVec<Id, T> {
        vec![value; self.len()].into()
    }

    /// The roots and all that they are made of, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let (mut seen, mut pending) = (Set::default(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self[id].operands());
            }
        }
        seen.into_iter().sorted().collect()
    }

    /// The same demands, none of which is a conjunction.
    pub fn conjuncts(&self, literals: &[Literal]) -> Vec<Literal> {
        let (mut seen, mut parts) = (Set::default(), Vec::new());
        let mut pending = literals.iter().rev().copied().collect_vec();
        while let Some(literal) = pending.pop() {
            match &self[literal.id] {
                _ if !seen.insert(literal) => {}
                Node::And(inner) if literal.holds => pending.extend(inner.iter().rev()),
                _ => parts.push(literal),
            }
        }
        parts
    }
}
