//! What a row of actions does to the variables, in terms of their values before it.

use std::collections::BTreeMap;

use num_traits::One;

use crate::arith::cooper;
use crate::base::budget::Meter;
use crate::base::{Budget, Comparison, Int, Limit, Linear, Result, Span, TiVec};
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

/// A value that comes up on the way and is no linear term. Naming it keeps an effect linear in size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Local {
    Chosen(Kind),
    /// 1 if the condition holds, else 0. It may speak of earlier locals.
    Truth(Condition),
    /// Rounded down, by a divisor above 1. A remainder is `term - divisor * quotient`.
    Quotient(Linear<Counter>, Int),
    /// The first term if the condition holds, else the second.
    Conditional(Condition, Linear<Counter>, Linear<Counter>),
}

impl Local {
    /// Holds exactly if `id` has a value that this local can have.
    pub fn definition(&self, id: Counter) -> Condition {
        let own = Linear::variable(id);
        let either = |test: &Condition, then: &Linear<Counter>, otherwise: &Linear<Counter>| {
            let is = |term: &Linear<Counter>| Comparison::zero(own.clone() - term.clone()).into();
            let cases = [[test.clone(), is(then)], [test.clone().opposite(), is(otherwise)]];
            Condition::disjunction(cases.map(Condition::conjunction))
        };
        match self {
            Self::Chosen(kind) => Condition::within(&own, &kind.values()),
            Self::Truth(test) => either(test, &Linear::number(1), &Linear::number(0)),
            Self::Quotient(term, divisor) => {
                Condition::within(&(term.clone() - own * divisor), &Span::ALL.remainders(divisor))
            }
            Self::Conditional(test, then, otherwise) => either(test, then, otherwise),
        }
    }
}

/// Terms and conditions are over the variables' old values and the locals.
#[derive(Clone, Debug)]
pub struct Effect<'k> {
    kinds: &'k TiVec<Counter, Kind>,
    /// They are numbered behind the variables.
    pub locals: Vec<Local>,
    pub updates: BTreeMap<Counter, Linear<Counter>>,
    /// All must hold, and none is a conjunction. They say that each assigned value is of its kind.
    pub guards: Vec<Condition>,
}

impl<'k> Effect<'k> {
    /// The effect of no action.
    pub fn new(kinds: &'k TiVec<Counter, Kind>) -> Self {
        Self { kinds, locals: Vec::new(), updates: BTreeMap::new(), guards: Vec::new() }
    }

    /// Appends an action. Those on channels and stacks do nothing to the variables.
    pub fn perform(&mut self, action: &Action, meter: &mut Meter) -> Result<()> {
        match action {
            Action::Guard(condition) => self.require(&self.holds_after(condition), meter)?,
            Action::Assign(counter, value) => {
                let kind = self.kinds[*counter];
                let value = value.map_terms(|term| self.after(term));
                let span = value.span(&|id| self.values(id));
                let value = self.term_for(value, kind, meter)?;
                meter.spend(value.size())?;
                if !kind.values().includes(&span) {
                    let fits = Condition::within(&value, &kind.values());
                    self.require(&fits.folded(&|id| self.values(id)), meter)?;
                }
                self.updates.insert(*counter, value);
            }
            Action::Channel(..) | Action::Stack(..) => {}
        }
        Ok(())
    }

    /// For a value over the old values and the locals.
    fn term_for(&mut self, value: Value, kind: Kind, meter: &mut Meter) -> Result<Linear<Counter>> {
        let (condition, then, otherwise) = match value {
            Value::Term(term) => return Ok(term),
            Value::Any => return Ok(self.add_local(Local::Chosen(kind))),
            Value::Quotient(term, divisor) => return self.quotient(term, &divisor, meter),
            Value::Remainder(term, divisor) => {
                return Ok(term.clone() - self.quotient(term, &divisor, meter)? * &divisor);
            }
            Value::Truth(condition) => (condition, Linear::number(1), Linear::number(0)),
            Value::Conditional(condition, then, otherwise) => (condition, then, otherwise),
        };
        let condition = condition.folded(&|id| self.values(id));
        meter.spend(condition.size() + then.size() + otherwise.size())?;
        Ok(match (condition.as_constant(), (then.clone() - otherwise.clone()).as_number()) {
            (Some(true), _) => then,
            (Some(false), _) => otherwise,
            (_, Some(gap)) => otherwise + self.add_local(Local::Truth(condition)) * gap,
            _ => self.add_local(Local::Conditional(condition, then, otherwise)),
        })
    }

    fn quotient(
        &mut self,
        term: Linear<Counter>,
        divisor: &Int,
        meter: &mut Meter,
    ) -> Result<Linear<Counter>> {
        meter.spend(term.size())?;
        Ok(match term.span(|id| self.values(id)).quotients(divisor).fixed() {
            Some(only) => Linear::number(only.clone()),
            None if divisor.is_one() => term,
            None => self.add_local(Local::Quotient(term, divisor.clone())),
        })
    }

    fn require(&mut self, condition: &Condition, meter: &mut Meter) -> Result<()> {
        self.guards.extend(condition.conjuncts().into_iter().cloned());
        meter.spend(condition.size())
    }

    fn add_local(&mut self, local: Local) -> Linear<Counter> {
        self.locals.push(local);
        Linear::variable(self.local_id(self.locals.len() - 1))
    }

    pub fn local_id(&self, index: usize) -> Counter {
        (self.kinds.len() + index).into()
    }

    pub fn local(&self, id: Counter) -> Option<&Local> {
        self.locals.get(id.index().checked_sub(self.kinds.len())?)
    }

    /// What a variable or a local can be. Numbers behind the locals stand for any integer.
    pub fn values(&self, id: Counter) -> Span {
        match (self.kinds.get(id), self.local(id)) {
            (Some(kind), _) | (_, Some(Local::Chosen(kind))) => kind.values(),
            (_, Some(Local::Truth(_))) => Kind::Boolean.values(),
            _ => Span::ALL,
        }
    }

    /// The same condition, with each truth among the locals written out.
    pub fn without_truths(
        &self,
        mut condition: Condition,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Condition> {
        let truth = |id| match self.local(id)? {
            Local::Truth(truth) => Some((id, truth)),
            _ => None,
        };
        while let Some((id, truth)) =
            { condition.variables().filter_map(truth).max_by_key(|t| t.0) }
        {
            condition = cooper::inline(&condition, id, truth, &|id| self.values(id), meter)?;
            budget.check(Limit::Nesting, condition.depth() / 4)?;
        }
        Ok(condition)
    }

    /// The value that a term has after the actions.
    pub fn after(&self, term: &Linear<Counter>) -> Linear<Counter> {
        term.substitute(|id| self.updates.get(&id).cloned().unwrap_or_else(|| Linear::variable(id)))
    }

    /// When a condition holds after the actions.
    pub fn holds_after(&self, condition: &Condition) -> Condition {
        let moved = condition.map(&mut |atom| atom.map_term(|term| self.after(term)));
        moved.folded(&|id| self.values(id))
    }
}
