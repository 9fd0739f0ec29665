//! A machine's variables and control states, and one action on them.

use num_integer::Integer;

use super::claim::{Claim, Test};
use super::constraints::{Constraints, Solution};
use super::polynomial::Polynomial;
use crate::base::budget::Meter;
use crate::base::{Int, Linear, Relation, Result, Span, TiVec};
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, ProcessId, Value};
use crate::model::{Logic, Machine, State};

#[derive(Clone)]
pub struct Variables<'m> {
    pub machine: &'m Machine,
    pub states: TiVec<ProcessId, State>,
    pub values: TiVec<Counter, Polynomial>,
    pub constraints: Constraints,
    /// One for each loop whose round is symbolic, the outermost first.
    pub trials: Vec<Trial>,
}

/// What it takes for every round to go the way of round 0.
#[derive(Clone, Default)]
pub struct Trial {
    /// Claims about rounds alone.
    pub reasons: Vec<Claim>,
    /// Claims about unknowns, without which the round blocks.
    pub demands: Vec<Claim>,
}

impl<'m> Variables<'m> {
    /// The first `choices` unknowns stand for chosen values.
    pub fn new(machine: &'m Machine, initial: &TiVec<Counter, Span>, choices: usize) -> Self {
        let mut constraints = Constraints::new(choices);
        let value = |range: &Span| match range.fixed() {
            Some(value) => Polynomial::number(value.clone()),
            None => Polynomial::unknown(constraints.fresh(range.clone())),
        };
        let values = initial.iter().map(value).collect();
        let states = machine.processes.iter().map(|process| process.start).collect();
        Self { machine, states, values, constraints, trials: Vec::new() }
    }

    /// The same point of the run, with numbers for all unknowns.
    pub fn solved(&self, solution: &Solution) -> Self {
        let value = |value| Polynomial::number(self.constraints.evaluate(value, solution));
        let (values, states) = (self.values.iter().map(value).collect(), self.states.clone());
        Self { values, states, constraints: Constraints::default(), trials: Vec::new(), ..*self }
    }

    pub fn now(&self, term: &Linear<Counter>) -> Polynomial {
        if term.variables().all(|id| self.values[id].as_number().is_some()) {
            return Polynomial::number(term.evaluate(|id| self.values[id].constant.clone()));
        }
        self.constraints.simplified(term.substitute(|id| self.values[id].clone()))
    }

    /// `None` for an atom that does not speak of variables.
    pub fn test(&self, atom: &Atom) -> Option<Test> {
        Test::of(atom, |term| self.now(term))
    }

    /// Goes on as in round 0, which is right only in the rounds in which the reason holds.
    pub fn rely_on(&mut self, reason: Claim) {
        if let Some(trial) = self.trials.last_mut().filter(|_| reason != Claim::TRUE) {
            trial.reasons.push(reason);
        }
    }

    /// False if the claim is seen to fail.
    pub fn demand(&mut self, claim: Claim, meter: &mut Meter) -> Result<bool> {
        if let Some(truth) = claim.as_constant() {
            return Ok(truth);
        }
        meter.spend(claim.cost())?;
        match self.trials.last_mut() {
            Some(trial) => trial.demands.push(claim),
            None => return Ok(self.constraints.add(&claim)),
        }
        Ok(true)
    }

    /// Performs the action, and tells what it demands. `choose` gives the value of an `any`.
    pub fn perform(
        &mut self,
        action: &Action,
        choose: &mut impl FnMut() -> Polynomial,
        meter: &mut Meter,
    ) -> Result<Claim> {
        let (counter, value) = match action {
            Action::Channel(..) | Action::Stack(..) => return Ok(Claim::TRUE),
            Action::Guard(guard) => return self.judge(guard, meter),
            Action::Assign(counter, value) => (*counter, value),
        };
        // It would take an unknown for each round, so the trial ends here.
        let Some(value) = self.evaluate(value, choose, meter)? else { return Ok(Claim::FALSE) };
        meter.spend(value.cost())?;
        let kind = self.machine.kinds[counter];
        let above = (kind != Kind::Integer).then(|| value.clone());
        let below = (kind == Kind::Boolean).then(|| (-value.clone()).plus(1));
        self.values[counter] = value;
        Ok(Claim::conjunction(above.into_iter().chain(below).map(|bound| {
            let (claim, reason) = weigh_test(Test::sign(bound, Relation::NonNegative));
            self.rely_on(reason);
            claim
        })))
    }

    /// `None` if it is no polynomial in the rounds.
    fn evaluate(
        &mut self,
        value: &Value,
        choose: &mut impl FnMut() -> Polynomial,
        meter: &mut Meter,
    ) -> Result<Option<Polynomial>> {
        let mut now =
            |term: &Linear<Counter>| meter.spend(term.size() / 8).map(|()| self.now(term));
        let (condition, then, otherwise) = match value {
            Value::Term(term) => return now(term).map(Some),
            Value::Any => return Ok(Some(choose())),
            Value::Quotient(term, divisor) => {
                let term = now(term)?;
                return Ok(self.quotient(&term, divisor));
            }
            Value::Remainder(term, divisor) => {
                let term = now(term)?;
                return Ok(self.quotient(&term, divisor).map(|times| term - times * divisor));
            }
            Value::Truth(condition) => (condition, Polynomial::number(1), Polynomial::number(0)),
            Value::Conditional(condition, then, otherwise) => {
                (condition, now(then)?, now(otherwise)?)
            }
        };
        let claim = self.judge(condition, meter)?;
        Ok(match claim.as_constant() {
            Some(holds) => Some(if holds { then } else { otherwise }),
            None if claim.terms().chain([&then, &otherwise]).any(Polynomial::has_rounds) => None,
            None => Some(Polynomial::unknown(self.constraints.either(claim, then, otherwise))),
        })
    }

    fn quotient(&mut self, term: &Polynomial, divisor: &Int) -> Option<Polynomial> {
        match term.as_number() {
            Some(number) => Some(Polynomial::number(number.div_floor(divisor))),
            None if term.has_rounds() => None,
            None => Some(Polynomial::unknown(self.constraints.quotient(term, divisor))),
        }
    }

    fn judge(&mut self, condition: &Condition, meter: &mut Meter) -> Result<Claim> {
        let mut summands = 0;
        let (claim, reason) = self.weigh(condition, &mut summands);
        meter.spend(summands / 8)?;
        self.rely_on(reason);
        Ok(claim)
    }

    /// What the condition claims of the unknowns, and the reason for which that is all.
    fn weigh(&self, condition: &Condition, summands: &mut usize) -> (Claim, Claim) {
        let (parts, decisive) = match condition {
            Logic::Atom(atom) => {
                let test = self.test(atom).expect("an action speaks of variables only");
                *summands += 1 + test.term.cost() + atom.term().map_or(0, Linear::size);
                return weigh_test(test);
            }
            Logic::Not(inner) => {
                let (claim, reason) = self.weigh(inner, summands);
                return (claim.opposite(), reason);
            }
            Logic::And(parts) => (parts, false),
            Logic::Or(parts) => (parts, true),
        };
        let (mut claims, mut reasons, mut decisive_reasons) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let (claim, reason) = self.weigh(part, summands);
            if claim.as_constant() != Some(decisive) {
                claims.push(claim);
                reasons.push(reason);
            } else if reason == Claim::TRUE {
                return (claim, reason);
            } else {
                decisive_reasons.push(reason);
            }
        }
        match (decisive_reasons.is_empty(), decisive) {
            (false, _) => (Claim::constant(decisive), Claim::disjunction(decisive_reasons)),
            (true, true) => (Claim::disjunction(claims), Claim::conjunction(reasons)),
            (true, false) => (Claim::conjunction(claims), Claim::conjunction(reasons)),
        }
    }
}

fn weigh_test(test: Test) -> (Claim, Claim) {
    if test.term.as_number().is_some() || test.term.unknowns().next().is_some() {
        return (test.claim(), Claim::TRUE);
    }
    (Claim::constant(test.property.holds(&test.term.constant)), test.reason())
}
