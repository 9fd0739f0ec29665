//! Any number of rounds, if each variable and each guard settles into a closed form.

use super::closed_form::ClosedForms;
use super::guards::Guards;
use super::settling::{Sequence, Settling};
use super::times::{Loop, Power, Times};
use crate::arith::{Term, clauses, signed};
use crate::base::Result;
use crate::model::machine::{Condition, Counter};

/// A variable after the last round.
pub enum Outcome {
    Number(Sequence<Term>),
    Truth(Sequence<Condition>),
    /// It has this truth exactly if it had it at the start, and the clauses hold in every round.
    Latch(bool, Vec<Condition>),
}

pub fn power(Loop { round, range, known, budget }: Loop) -> Result<Option<Power>> {
    let mut settling =
        Settling::new(ClosedForms::new(round, known, range.fixed().is_some(), budget));
    let mut outcomes = Vec::new();
    for &id in round.updates.keys() {
        let Some(outcome) = settling.outcome(id)? else { return Ok(None) };
        outcomes.push((id, outcome));
    }
    let Some(Guards { always, last, on_choices }) = Guards::new(&mut settling)? else {
        return Ok(None);
    };
    let (times, mut guards) = (&Times::chosen(&mut settling.forms.rule, range), Vec::new());
    let Some(sums) = settling.add_sums(&on_choices, times, &mut guards) else { return Ok(None) };
    let trace = settling.trace(&sums, times);
    let mut forms = settling.forms;
    for (guard, spared) in always {
        let Some(holds) = forms.in_all(&guard, times, spared)? else { return Ok(None) };
        guards.push(holds);
    }
    for (behind, guard) in last.iter().enumerate() {
        let holds = forms.at_end(guard, times, behind + 1);
        guards.push(Condition::disjunction([times.at_least(behind + 1).opposite(), holds]));
    }
    let mut updates = Vec::new();
    for (id, outcome) in outcomes {
        let Some(value) = forms.last_value(id, outcome, times)? else { return Ok(None) };
        updates.push((id, value));
    }
    let mut rule = forms.rule;
    (rule.guards, rule.updates, rule.trace) = (Vec::new(), updates.into_iter().collect(), trace);
    rule.require(Condition::conjunction(guards));
    Ok(Some(Power { rule, count: times.count.clone() }))
}

impl Settling<'_> {
    pub fn outcome(&mut self, id: Counter) -> Result<Option<Outcome>> {
        if !self.forms.rule.is_boolean(id) {
            return Ok(self.number(id)?.map(Outcome::Number));
        }
        if let Some((kept, clauses)) = self.latch(id)? {
            return Ok(Some(Outcome::Latch(kept, clauses)));
        }
        Ok(self.truth(Condition::is_set(id), 0)?.map(Outcome::Truth))
    }
}

impl ClosedForms<'_> {
    /// A guard holds in all rounds but the last `spared`.
    fn in_all(
        &mut self,
        guard: &Sequence<Condition>,
        times: &Times,
        spared: usize,
    ) -> Result<Option<Condition>> {
        let mut parts = Vec::new();
        for (round, guard) in guard.transient.iter().enumerate() {
            let happens = times.at_least(spared + round + 1);
            parts.push(Condition::disjunction([happens.opposite(), guard.clone()]));
        }
        let skipped = spared + guard.transient.len();
        for clause in clauses(&guard.steady) {
            let plain = self.rule.after_all(&clause, &times.count).filter(|_| skipped == 0);
            let holds = match plain {
                None => self.throughout(&clause, &times.without(skipped))?,
                plain => plain,
            };
            let Some(holds) = holds else { return Ok(None) };
            parts.push(holds);
        }
        Ok(Some(Condition::conjunction(parts)))
    }

    /// The truth of a condition when `behind` rounds are still to come.
    fn at_end(&mut self, truth: &Sequence<Condition>, times: &Times, behind: usize) -> Condition {
        let left_out = behind + truth.transient.len();
        let settled = self.holds_in(&truth.steady, &times.without(left_out).count, left_out);
        truth.transient.iter().enumerate().rfold(settled, |later, (round, now)| {
            let goes_on = times.at_least(behind + round + 1);
            let cases = [[goes_on.clone(), later], [goes_on.opposite(), now.clone()]];
            Condition::disjunction(cases.map(Condition::conjunction))
        })
    }

    fn last_value(&mut self, id: Counter, outcome: Outcome, times: &Times) -> Result<Option<Term>> {
        let truth = match outcome {
            Outcome::Number(Sequence { transient, steady }) => {
                let left_out = transient.len();
                let settled = self.value_in(&steady, &times.without(left_out).count, left_out);
                return Ok(Some(transient.into_iter().enumerate().rfold(
                    settled,
                    |later, (round, now)| {
                        self.rule.conditional(&times.at_least(round + 1), later, now)
                    },
                )));
            }
            Outcome::Truth(truth) => self.at_end(&truth, times, 0),
            Outcome::Latch(kept, clauses) => {
                let quantified = self.rule.universal.len();
                let steady =
                    Sequence { transient: Vec::new(), steady: Condition::conjunction(clauses) };
                let holds = self.in_all(&steady, times, 0)?;
                let Some(holds) = holds.filter(|_| self.rule.universal.len() == quantified) else {
                    return Ok(None);
                };
                signed(&Condition::conjunction([signed(&Condition::is_set(id), kept), holds]), kept)
            }
        };
        Ok(Some(self.rule.truth(&truth)))
    }
}
