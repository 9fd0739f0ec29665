//! Transitions, and what they do.

use super::condition::{Atom, Condition};
use super::parts::{Channel, Counter, Message, ProcessId, StackId};
use crate::base::{Comparison, Int, Linear, Span};
use crate::model::parts::{StackOp, State};

#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub edge: Option<Edge>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub process: ProcessId,
    pub from: State,
    pub to: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Blocked if the value is not of the variable's kind.
    Assign(Counter, Value),
    Guard(Condition),
    Channel(Channel, ChannelOp),
    Stack(StackId, StackOp),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Term(Linear<Counter>),
    /// Any value of the variable's kind.
    Any,
    /// 1 if the condition holds, else 0.
    Truth(Condition),
    /// Rounded down. The divisor is positive.
    Quotient(Linear<Counter>, Int),
    /// From 0 to below the divisor, which is positive.
    Remainder(Linear<Counter>, Int),
    /// The first term if the condition holds, else the second.
    Conditional(Condition, Linear<Counter>, Linear<Counter>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChannelOp {
    Send(Message),
    Receive(Message),
}

impl Action {
    pub fn assign(counter: Counter, term: Linear<Counter>) -> Self {
        Self::Assign(counter, Value::Term(term))
    }

    pub fn add(counter: Counter, amount: impl Into<Int>) -> Self {
        Self::assign(counter, Linear::variable(counter).plus(amount))
    }

    pub fn guard(condition: impl Into<Condition>) -> Self {
        Self::Guard(condition.into())
    }

    /// One for each part of a conjunction.
    pub fn guards(condition: Condition) -> impl Iterator<Item = Self> {
        let parts = if let Condition::And(parts) = condition { parts } else { vec![condition] };
        parts.into_iter().map(Self::Guard)
    }

    /// The variables that the action reads, with repetitions.
    pub fn reads(&self) -> Vec<Counter> {
        match self {
            Self::Assign(_, value) => value.reads(),
            Self::Guard(condition) => condition.variables().collect(),
            Self::Channel(..) | Self::Stack(..) => Vec::new(),
        }
    }

    /// The condition that the action tests.
    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Self::Guard(condition)
            | Self::Assign(_, Value::Truth(condition) | Value::Conditional(condition, ..)) => {
                Some(condition)
            }
            _ => None,
        }
    }
}

impl Value {
    /// Those of its condition too.
    pub fn terms(&self) -> Vec<&Linear<Counter>> {
        let (test, terms) = match self {
            Self::Term(term) | Self::Quotient(term, _) | Self::Remainder(term, _) => {
                return vec![term];
            }
            Self::Any => return Vec::new(),
            Self::Truth(test) => (test, None),
            Self::Conditional(test, then, otherwise) => (test, Some([then, otherwise])),
        };
        test.atoms().into_iter().filter_map(Atom::term).chain(terms.into_iter().flatten()).collect()
    }

    /// With repetitions.
    pub fn reads(&self) -> Vec<Counter> {
        self.terms().into_iter().flat_map(Linear::variables).collect()
    }

    /// The same value of other terms.
    pub fn map_terms(&self, mut change: impl FnMut(&Linear<Counter>) -> Linear<Counter>) -> Self {
        let mut changed = |it: &Condition| it.map(&mut |atom| atom.map_term(&mut change));
        match self {
            Self::Term(term) => Self::Term(change(term)),
            Self::Any => Self::Any,
            Self::Truth(condition) => Self::Truth(changed(condition)),
            Self::Quotient(term, divisor) => Self::Quotient(change(term), divisor.clone()),
            Self::Remainder(term, divisor) => Self::Remainder(change(term), divisor.clone()),
            Self::Conditional(condition, then, otherwise) => {
                Self::Conditional(changed(condition), change(then), change(otherwise))
            }
        }
    }

    /// Holds exactly if the variable, which it does not read, has this value.
    pub fn definition(&self, variable: Counter) -> Condition {
        let own = Linear::variable(variable);
        let is = |term: &Linear<Counter>| Comparison::zero(own.clone() - term.clone()).into();
        let is_rest = |term: &_, divisor| Condition::within(term, &Span::ALL.remainders(divisor));
        match self {
            Self::Term(term) => is(term),
            Self::Any => Condition::TRUE,
            Self::Truth(test) => {
                let is_set = Condition::is_set(variable);
                let clauses =
                    [[is_set.clone().opposite(), test.clone()], [is_set, test.clone().opposite()]];
                let is_truth =
                    Condition::within(&own, &Span { min: Some(0.into()), max: Some(1.into()) });
                Condition::conjunction(
                    clauses.map(Condition::disjunction).into_iter().chain([is_truth]),
                )
            }
            Self::Quotient(term, divisor) => {
                is_rest(&(term.clone() - own.clone() * divisor), divisor)
            }
            Self::Remainder(term, divisor) => {
                let divides = Atom::Multiple(term.clone() - own.clone(), divisor.clone());
                Condition::conjunction([is_rest(&own, divisor), divides.into()])
            }
            Self::Conditional(test, then, otherwise) => {
                test.clone().choose(is(then), is(otherwise))
            }
        }
    }

    /// What it can be within the variables' ranges. That is one number if they all are.
    pub fn span(&self, range: &impl Fn(Counter) -> Span) -> Span {
        let either = |condition: &Condition, then: Span, otherwise: Span| match condition
            .evaluate(&|atom| atom.truth(range))
        {
            Some(true) => then,
            Some(false) => otherwise,
            None => then.hull(&otherwise),
        };
        match self {
            Self::Term(term) => term.span(range),
            Self::Any => Span::ALL,
            Self::Truth(condition) => either(condition, Span::exactly(1), Span::exactly(0)),
            Self::Quotient(term, divisor) => term.span(range).quotients(divisor),
            Self::Remainder(term, divisor) => term.span(range).remainders(divisor),
            Self::Conditional(condition, then, otherwise) => {
                either(condition, then.span(range), otherwise.span(range))
            }
        }
    }
}

impl Transition {
    pub fn channel_ops(&self, channel: Channel) -> impl Iterator<Item = ChannelOp> {
        self.actions.iter().filter_map(move |action| match action {
            Action::Channel(used, op) if *used == channel => Some(*op),
            _ => None,
        })
    }

    pub fn stack_ops(&self, stack: StackId) -> impl Iterator<Item = StackOp> {
        self.actions.iter().filter_map(move |action| match action {
            Action::Stack(used, op) if *used == stack => Some(*op),
            _ => None,
        })
    }
}

impl ChannelOp {
    pub fn sent(self) -> Option<Message> {
        match self {
            Self::Send(message) => Some(message),
            Self::Receive(_) => None,
        }
    }

    pub fn received(self) -> Option<Message> {
        match self {
            Self::Receive(message) => Some(message),
            Self::Send(_) => None,
        }
    }
}
