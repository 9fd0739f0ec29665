//! A machine's variables and control states, and one action on them.

use num_integer::Integer;

use super::claim::{Claim, Test};
use super::constraints::{Constraints, Solution};
use super::forced::Forced;
use super::polynomial::Polynomial;
use super::quotients::Quotients;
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
    pub symbolic: Vec<SymbolicRound>,
    pub quotients: Quotients,
}

/// A round with a symbolic number, and what it takes for every round to go the way of round 0.
#[derive(Clone, Default)]
pub struct SymbolicRound {
    /// Whether a quotient may change with the round. If not, the path condition says that it stays.
    pub wraps: bool,
    /// How many rounds it may speak for, which bounds the effort on inner loops.
    pub rounds_saved: usize,
    /// The path condition, which speaks of rounds alone.
    pub paths: Vec<Claim>,
    /// Claims of any form, which must hold for all rounds of inner loops and for all unknowns.
    pub obligations: Vec<Claim>,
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
        Self {
            machine,
            states,
            values,
            constraints,
            symbolic: Vec::new(),
            quotients: Quotients::default(),
        }
    }

    /// The same point of the run, with numbers for all unknowns.
    pub fn solved(&self, solution: &Solution) -> Self {
        let value = |value| Polynomial::number(self.constraints.evaluate(value, solution));
        let (values, states) = (self.values.iter().map(value).collect(), self.states.clone());
        let (constraints, symbolic, quotients) = Default::default();
        Self { values, states, constraints, symbolic, quotients, ..*self }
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

    /// Goes on as in round 0, which is right only in the rounds in which the path condition holds.
    pub fn rely_on(&mut self, path: Claim) {
        match self.symbolic.last_mut() {
            Some(_) if path.has_quotient_from(0) => self.oblige(path),
            Some(round) if path != Claim::TRUE => round.paths.push(path),
            _ => {}
        }
    }

    pub fn oblige(&mut self, claim: Claim) {
        if let Some(round) = self.symbolic.last_mut() {
            round.obligations.extend(claim.conjuncts().into_iter().cloned());
        }
    }

    /// False if the claim is seen to fail.
    pub fn demand(&mut self, claim: Claim, meter: &mut Meter) -> Result<bool> {
        if let Some(truth) = claim.as_constant() {
            return Ok(truth);
        }
        meter.spend(claim.cost())?;
        match self.symbolic.last_mut() {
            Some(round) => round.demands.push(claim),
            None => return Ok(self.constraints.add(&claim)),
        }
        Ok(true)
    }

    /// Performs the action, and tells what it demands. `choose` gives the value of an `any` that is
    /// not forced.
    pub fn perform(
        &mut self,
        action: &Action,
        forced: Option<&Forced>,
        choose: &mut impl FnMut() -> Polynomial,
        meter: &mut Meter,
    ) -> Result<Claim> {
        let (counter, value) = match action {
            Action::Channel(..) | Action::Stack(..) => return Ok(Claim::TRUE),
            Action::Guard(guard) => return self.judge(guard, meter),
            Action::Assign(counter, value) => (*counter, value),
        };
        let value = match (value, forced) {
            (_, Some(forced)) => self.force(forced, meter)?,
            (Value::Any, None) => Some(choose()),
            (value, None) => self.evaluate(value, meter)?,
        };
        // It would take an unknown for each round, so the symbolic round ends here.
        let Some(value) = value else { return Ok(Claim::FALSE) };
        meter.spend(value.cost())?;
        let kind = self.machine.kinds[counter];
        let above = (kind != Kind::Integer).then(|| value.clone());
        let below = (kind == Kind::Boolean).then(|| (-value.clone()).plus(1));
        self.values[counter] = value;
        Ok(Claim::conjunction(above.into_iter().chain(below).map(|bound| {
            let (claim, path) = decide_test(Test::sign(bound, Relation::NonNegative));
            self.rely_on(path);
            claim
        })))
    }

    /// `None` if it is no polynomial in the rounds.
    fn evaluate(&mut self, value: &Value, meter: &mut Meter) -> Result<Option<Polynomial>> {
        let mut now =
            |term: &Linear<Counter>| meter.spend(term.size() / 8).map(|()| self.now(term));
        let (condition, then, otherwise) = match value {
            Value::Term(term) => return now(term).map(Some),
            Value::Any => unreachable!("a choice is not computed"),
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
        Ok(self.either(claim, then, otherwise))
    }

    fn force(&mut self, forced: &Forced, meter: &mut Meter) -> Result<Option<Polynomial>> {
        let (claim, [then, otherwise]) = match forced {
            Forced::Sum(value, term) => {
                return Ok(self.evaluate(value, meter)?.map(|value| value + self.now(term)));
            }
            Forced::Cases(condition, cases) => (self.judge(condition, meter)?, &**cases),
        };
        if let Some(holds) = claim.as_constant() {
            return self.force(if holds { then } else { otherwise }, meter);
        }
        let both = self.force(then, meter)?.zip(self.force(otherwise, meter)?);
        Ok(both.and_then(|(then, otherwise)| self.either(claim, then, otherwise)))
    }

    fn either(
        &mut self,
        claim: Claim,
        then: Polynomial,
        otherwise: Polynomial,
    ) -> Option<Polynomial> {
        match claim.as_constant() {
            Some(holds) => Some(if holds { then } else { otherwise }),
            None if claim.terms().chain([&then, &otherwise]).any(Polynomial::has_rounds) => None,
            None => Some(Polynomial::unknown(self.constraints.either(claim, then, otherwise))),
        }
    }

    fn quotient(&mut self, term: &Polynomial, divisor: &Int) -> Option<Polynomial> {
        if let Some(number) = term.as_number() {
            return Some(Polynomial::number(number.div_floor(divisor)));
        }
        let (whole, rest, divisor) = term.split(divisor);
        let Some(level) = rest.innermost_level() else {
            return Some(whole + self.constraints.quotient(&rest, &divisor));
        };
        if rest.is_open() || self.symbolic.get(level).is_none_or(|round| round.wraps) {
            return Some(whole + self.quotients.intern(rest, divisor)?);
        }
        let bounds = [rest.clone(), (-rest).plus(divisor - 1)];
        self.rely_on(Claim::conjunction(bounds.map(Claim::non_negative)));
        Some(whole)
    }

    /// The value in a round of the innermost loop that it depends on. `None` if that would multiply
    /// a quotient with a round.
    pub fn in_round(
        &mut self,
        term: &Polynomial,
        (level, round): (usize, &Polynomial),
        meter: &mut Meter,
    ) -> Result<Option<Polynomial>> {
        meter.spend(term.cost())?;
        let (mut plain, mut sum) = (term.clone(), Polynomial::number(0));
        for (monomial, factor) in term.terms() {
            let Some(quotient) = monomial.quotient.filter(|it| usize::from(it.level) == level)
            else {
                continue;
            };
            meter.spend(1)?;
            let (dividend, divisor) = self.quotients.definition(quotient).clone();
            let dividend = self.in_round(&dividend, (level, round), meter)?;
            let dividend = dividend.filter(|_| monomial.rounds().next().is_none());
            let Some(value) = dividend.and_then(|it| self.quotient(&it, &divisor)) else {
                return Ok(None);
            };
            (plain, sum) = (plain.without(*monomial), sum + value * factor);
        }
        Ok(Some(plain.in_round(level, round) + sum))
    }

    fn judge(&mut self, condition: &Condition, meter: &mut Meter) -> Result<Claim> {
        let mut summands = 0;
        let (claim, path) = self.decide(condition, &mut summands);
        meter.spend(summands / 8)?;
        // A path condition keeps each comparison as in round 0, which seldom outlasts a wrap.
        if let Some(holds) = claim.as_constant().filter(|_| path.has_quotient_from(0)) {
            let whole = condition.substitute(&mut |atom| self.test_of(atom).claim());
            if !whole.terms().any(Polynomial::is_open) {
                self.oblige(if holds { whole } else { whole.opposite() });
                return Ok(claim);
            }
        }
        self.rely_on(path);
        Ok(claim)
    }

    fn test_of(&self, atom: &Atom) -> Test {
        self.test(atom).expect("an action speaks of variables only")
    }

    /// What the condition claims of the unknowns, and the path condition under which that is all.
    fn decide(&self, condition: &Condition, summands: &mut usize) -> (Claim, Claim) {
        let (parts, decisive) = match condition {
            Logic::Atom(atom) => {
                let test = self.test_of(atom);
                *summands += 1 + test.term.cost() + atom.term().map_or(0, Linear::size);
                return decide_test(test);
            }
            Logic::Not(inner) => {
                let (claim, path) = self.decide(inner, summands);
                return (claim.opposite(), path);
            }
            Logic::And(parts) => (parts, false),
            Logic::Or(parts) => (parts, true),
        };
        let (mut claims, mut paths, mut decisive_paths) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let (claim, path) = self.decide(part, summands);
            if claim.as_constant() != Some(decisive) {
                claims.push(claim);
                paths.push(path);
            } else if path == Claim::TRUE {
                return (claim, path);
            } else {
                decisive_paths.push(path);
            }
        }
        match (decisive_paths.is_empty(), decisive) {
            (false, _) => (Claim::constant(decisive), Claim::disjunction(decisive_paths)),
            (true, true) => (Claim::disjunction(claims), Claim::conjunction(paths)),
            (true, false) => (Claim::conjunction(claims), Claim::conjunction(paths)),
        }
    }
}

fn decide_test(test: Test) -> (Claim, Claim) {
    if test.term.as_number().is_some() || test.term.is_open() {
        return (test.claim(), Claim::TRUE);
    }
    (Claim::constant(test.property.holds(&test.term.constant)), test.path_condition())
}
