//! Questions: is some word of a pattern in a Boolean combination of languages?

use super::parts::LanguageId;
use super::pattern::{BlockId, Pattern};
use crate::base::{Comparison, Int, Linear, TiVec};

/// A Boolean combination. The nesting limit bounds its depth, so functions may recurse on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Logic<A> {
    Atom(A),
    Not(Box<Logic<A>>),
    And(Vec<Logic<A>>),
    Or(Vec<Logic<A>>),
}

pub type Expression = Logic<LanguageId>;
pub type Constraint = Logic<Comparison<BlockId>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    Empty,
    Nonempty,
}

impl Expectation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Nonempty => "nonempty",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Check {
    pub name: String,
    pub expression: Expression,
    pub pattern: Option<Pattern>,
    /// Only with a pattern.
    pub constraint: Option<Constraint>,
    pub expect: Option<Expectation>,
}

impl Check {
    /// The question about all words.
    pub fn of(name: impl Into<String>, expression: Expression) -> Self {
        Self { name: name.into(), expression, pattern: None, constraint: None, expect: None }
    }

    /// Whether the exponents fit the pattern and the `where`.
    pub fn admits(&self, exponents: &TiVec<BlockId, Int>) -> bool {
        let holds = |comparison: &Comparison<BlockId>| {
            Some(comparison.relation.holds(&comparison.term.evaluate(|id| exponents[id].clone())))
        };
        self.pattern.as_ref().is_some_and(|pattern| pattern.fits(exponents))
            && self.constraint.as_ref().is_none_or(|rule| rule.evaluate(&holds) == Some(true))
    }
}

impl<V: Copy + Ord> Logic<Comparison<V>> {
    /// The same meaning without `not`, each atom a term that is at least 0.
    pub fn inequalities(&self) -> Logic<Linear<V>> {
        self.signed(true, &|atom, holds| match holds {
            true => Logic::all(atom.inequalities().map(Logic::Atom).collect()),
            false => {
                Logic::any(atom.inequalities().map(|it| Logic::Atom((-it).plus(-1))).collect())
            }
        })
    }
}

impl<A> Logic<A> {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Self::And(parts) | Self::Or(parts) if parts.is_empty() => {
                Some(matches!(self, Self::And(_)))
            }
            _ => None,
        }
    }

    /// Like [`Self::all`], but flat and without constants among its parts.
    pub fn conjunction(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::And(inner) => kept.extend(inner),
                Self::Or(inner) if inner.is_empty() => return Self::FALSE,
                other => kept.push(other),
            }
        }
        Self::all(kept)
    }

    /// Like [`Self::any`], but flat and without constants among its parts.
    pub fn disjunction(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Or(inner) => kept.extend(inner),
                Self::And(inner) if inner.is_empty() => return Self::TRUE,
                other => kept.push(other),
            }
        }
        Self::any(kept)
    }

    /// Like [`Self::negated`], but with no `not` before a constant or another `not`.
    pub fn opposite(self) -> Self {
        match (self.as_constant(), self) {
            (Some(truth), _) => Self::constant(!truth),
            (None, Self::Not(inner)) => *inner,
            (None, other) => other.negated(),
        }
    }

    /// Replaces each atom, and simplifies what constants decide.
    pub fn substitute<B>(&self, value: &mut impl FnMut(&A) -> Logic<B>) -> Logic<B> {
        match self {
            Self::Atom(atom) => value(atom),
            Self::Not(inner) => inner.substitute(value).opposite(),
            Self::And(parts) => Logic::conjunction(parts.iter().map(|part| part.substitute(value))),
            Self::Or(parts) => Logic::disjunction(parts.iter().map(|part| part.substitute(value))),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Atom(_) => 0,
            Self::Not(inner) => 1 + inner.depth(),
            Self::And(parts) | Self::Or(parts) => {
                1 + parts.iter().map(Self::depth).max().unwrap_or(0)
            }
        }
    }

    pub fn as_atom(&self) -> Option<&A> {
        match self {
            Self::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    /// The atoms, if `and` is the only connective.
    pub fn as_conjunction(&self) -> Option<Vec<&A>> {
        self.conjuncts().into_iter().map(Self::as_atom).collect()
    }

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub fn all(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::And, |[only]| only)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Or, |[only]| only)
    }

    pub fn atoms(&self) -> Vec<&A> {
        let (mut atoms, mut pending) = (Vec::new(), vec![self]);
        while let Some(part) = pending.pop() {
            match part {
                Self::Atom(atom) => atoms.push(atom),
                Self::Not(inner) => pending.push(inner),
                Self::And(parts) | Self::Or(parts) => pending.extend(parts.iter().rev()),
            }
        }
        atoms
    }

    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    pub fn map<B>(&self, convert: &mut impl FnMut(&A) -> B) -> Logic<B> {
        self.graft(&mut |atom| Logic::Atom(convert(atom)))
    }

    /// Replaces each atom, and keeps the shape around it.
    pub fn graft<B>(&self, value: &mut impl FnMut(&A) -> Logic<B>) -> Logic<B> {
        match self {
            Self::Atom(atom) => value(atom),
            Self::Not(inner) => inner.graft(value).negated(),
            Self::And(parts) => Logic::And(parts.iter().map(|part| part.graft(value)).collect()),
            Self::Or(parts) => Logic::Or(parts.iter().map(|part| part.graft(value)).collect()),
        }
    }

    /// Three-valued: `None` is "not known".
    pub fn evaluate(&self, value: &impl Fn(&A) -> Option<bool>) -> Option<bool> {
        let (parts, decisive) = match self {
            Self::Atom(atom) => return value(atom),
            Self::Not(inner) => return inner.evaluate(value).map(|holds| !holds),
            Self::And(parts) => (parts, false),
            Self::Or(parts) => (parts, true),
        };
        let mut result = Some(!decisive);
        for part in parts {
            match part.evaluate(value) {
                Some(holds) if holds == decisive => return Some(decisive),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    /// The same meaning, with `not` on atoms only.
    pub fn negation_normal_form(&self) -> Self
    where
        A: Clone,
    {
        self.signed(true, &|atom, holds| Self::Atom(atom.clone()).negated_unless(holds))
    }

    pub fn negated_unless(self, holds: bool) -> Self {
        if holds { self } else { self.negated() }
    }

    /// The negation normal form of this or of its opposite. `literal` gives an atom with its sign.
    pub fn signed<B>(&self, holds: bool, literal: &impl Fn(&A, bool) -> Logic<B>) -> Logic<B> {
        match self {
            Self::Atom(atom) => literal(atom, holds),
            Self::Not(inner) => inner.signed(!holds, literal),
            Self::And(parts) | Self::Or(parts) => {
                let parts = parts.iter().map(|part| part.signed(holds, literal));
                match matches!(self, Self::And(_)) == holds {
                    true => Logic::conjunction(parts),
                    false => Logic::disjunction(parts),
                }
            }
        }
    }
}
