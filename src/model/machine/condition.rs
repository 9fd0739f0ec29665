//! What guards and `reach` lines say of a configuration.

use num_integer::Integer;

use super::parts::{Channel, Counter, Message, ProcessId, StackId};
use crate::base::{Comparison, Int, Linear, Span};
use crate::model::check::Logic;
use crate::model::parts::{State, Symbol};

/// In an action, a condition speaks of variables only.
pub type Condition = Logic<Atom>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Compare(Comparison<Counter>),
    /// The term is a multiple of the number, which is positive.
    Multiple(Linear<Counter>, Int),
    In(ProcessId, Vec<State>),
    /// What comes behind so many older messages. The text of a model can only ask for depth 0.
    Channel(Channel, usize, Content<Message>),
    /// What lies below so many symbols. The text of a model can only ask for depth 0.
    Stack(StackId, usize, Content<Symbol>),
    /// No transition can fire.
    Deadlock,
}

/// What one place of a channel or a stack holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content<T> {
    Empty,
    Nonempty,
    Head(Vec<T>),
}

impl<T: PartialEq> Content<T> {
    pub fn admits(&self, found: Option<T>) -> bool {
        match self {
            Self::Empty => found.is_none(),
            Self::Nonempty => found.is_some(),
            Self::Head(wanted) => found.is_some_and(|found| wanted.contains(&found)),
        }
    }

    pub fn filled(is_filled: bool) -> Self {
        if is_filled { Self::Nonempty } else { Self::Empty }
    }
}

impl Atom {
    /// Holds nowhere. A machine that is to accept nothing needs a `reach` line all the same.
    pub fn never() -> Self {
        Self::Compare(Comparison::zero(Linear::number(-1)))
    }

    /// The term of an atom on variables.
    pub fn term(&self) -> Option<&Linear<Counter>> {
        match self {
            Self::Compare(Comparison { term, .. }) | Self::Multiple(term, _) => Some(term),
            _ => None,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = Counter> {
        self.term().into_iter().flat_map(Linear::variables)
    }

    /// The same claim about another term.
    pub fn map_term(&self, change: impl FnOnce(&Linear<Counter>) -> Linear<Counter>) -> Self {
        match self {
            Self::Compare(Comparison { term, relation }) => {
                Self::Compare(Comparison { term: change(term), relation: *relation })
            }
            Self::Multiple(term, modulus) => Self::Multiple(change(term), modulus.clone()),
            other => other.clone(),
        }
    }

    /// The same claim where `variable = numerator / denominator`, if that is an integer.
    pub fn at(&self, variable: Counter, numerator: &Linear<Counter>, denominator: &Int) -> Self {
        let value = |term: &Linear<Counter>| {
            term.without(variable) * denominator + numerator.clone() * &term.coefficient(variable)
        };
        match self {
            _ if self.variables().all(|other| other != variable) => self.clone(),
            Self::Multiple(term, modulus) => Self::Multiple(value(term), modulus * denominator),
            _ => self.map_term(value),
        }
    }

    /// The truth of an atom on variables, if their ranges plainly decide it.
    pub fn truth(&self, range: impl FnMut(Counter) -> Span) -> Option<bool> {
        let values = self.term()?.span(range);
        match self {
            Self::Multiple(term, modulus) => match values.fixed() {
                Some(value) => Some(value.is_multiple_of(modulus)),
                None => {
                    let common = term.content().gcd(modulus);
                    let is_possible = term.constant.is_multiple_of(&common);
                    (!is_possible || common == *modulus).then_some(is_possible)
                }
            },
            Self::Compare(comparison) => comparison.relation.truth(&values),
            _ => None,
        }
    }
}

impl From<Atom> for Condition {
    fn from(atom: Atom) -> Self {
        Self::Atom(atom)
    }
}

impl From<Comparison<Counter>> for Condition {
    fn from(comparison: Comparison<Counter>) -> Self {
        Self::Atom(Atom::Compare(comparison))
    }
}

impl Condition {
    /// A Boolean variable is true.
    pub fn is_set(variable: Counter) -> Self {
        Comparison::non_negative(Linear::variable(variable).plus(-1)).into()
    }

    pub fn within(term: &Linear<Counter>, span: &Span) -> Self {
        let above = span.min.iter().map(|min| term.clone().plus(-min));
        let below = span.max.iter().map(|max| (-term.clone()).plus(max.clone()));
        Self::conjunction(above.chain(below).map(|term| Comparison::non_negative(term).into()))
    }

    /// `then` where this holds, and `otherwise` elsewhere.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        match (then.as_constant(), otherwise.as_constant()) {
            _ if then == otherwise => then,
            (Some(true), _) => Self::disjunction([self, otherwise]),
            (_, Some(true)) => Self::disjunction([self.opposite(), then]),
            _ => {
                let cases = [[self.clone(), then], [self.opposite(), otherwise]];
                Self::disjunction(cases.map(Self::conjunction))
            }
        }
    }

    pub fn as_comparison(&self) -> Option<&Comparison<Counter>> {
        match self {
            Self::Atom(Atom::Compare(comparison)) => Some(comparison),
            _ => None,
        }
    }

    /// With repetitions.
    pub fn variables(&self) -> impl Iterator<Item = Counter> {
        self.atoms().into_iter().flat_map(Atom::variables)
    }

    /// The same condition without the atoms that the variables' ranges plainly decide.
    pub fn folded(&self, range: &impl Fn(Counter) -> Span) -> Self {
        self.substitute(&mut |atom| atom.truth(range).map_or(atom.clone().into(), Self::constant))
    }

    /// What the condition counts for towards a size limit.
    pub fn size(&self) -> usize {
        let size = |atom: &Atom| match atom {
            Atom::In(_, states) => states.len(),
            Atom::Channel(.., Content::Head(messages)) => messages.len(),
            Atom::Stack(.., Content::Head(symbols)) => symbols.len(),
            _ => atom.term().map_or(0, Linear::size),
        };
        self.atoms().into_iter().map(|atom| 1 + size(atom)).sum()
    }
}
