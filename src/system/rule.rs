//! What a row of actions does to the variables, in terms of their values before it.

use std::collections::BTreeMap;

use crate::arith::cooper;
use crate::base::budget::Meter;
use crate::base::{Budget, Limit, Linear, Result, Span, TiVec};
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

/// A value that comes up on the way and is no linear term. Naming it keeps an effect linear in size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Local {
    Chosen(Kind),
    /// 1 if the condition holds, else 0. It may speak of earlier locals.
    Truth(Condition),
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
                let value = match value {
                    Value::Term(term) => self.after(term),
                    Value::Any => self.add_local(Local::Chosen(kind)),
                    Value::Truth(condition) => {
                        let condition = self.holds_after(condition);
                        meter.spend(condition.size())?;
                        match condition.as_constant() {
                            Some(truth) => Linear::number(u8::from(truth)),
                            None => self.add_local(Local::Truth(condition)),
                        }
                    }
                };
                meter.spend(value.size())?;
                let fits = Condition::within(&value, &kind.values());
                self.require(&fits.folded(&|id| self.values(id)), meter)?;
                self.updates.insert(*counter, value);
            }
            Action::Channel(..) | Action::Stack(..) => {}
        }
        Ok(())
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
            (None, None) => Span::ALL,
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
            Local::Chosen(_) => None,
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
