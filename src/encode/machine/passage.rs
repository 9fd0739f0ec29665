//! Formulas for the ladders of a repetition, given the values before its first round.

use num_traits::Signed;

use super::repetition::{Ladder, Latch};
use super::step::{Step, clauses};
use super::throughout::{Moving, at, throughout};
use super::times::Times;
use super::values::{Frame, term_of};
use crate::base::{Comparison, Int, Linear, Map, Relation, Result};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter};
use crate::presburger::{Builder, Formula, Term};

pub struct Passage<'a> {
    pub step: &'a Step<'a>,
    pub frame: Frame<'a>,
    pub times: &'a Times,
    /// For a chosen local: its sum over all rounds, over all but the last, and so on.
    pub sums: &'a Map<Counter, Vec<Term>>,
}

fn split<T>(ladder: &Ladder<T>) -> (&T, &[T]) {
    ladder.split_last().expect("a ladder ends in a steady entry")
}

impl Passage<'_> {
    /// A steady term's first value and its slope. The first takes in what the choices of all rounds
    /// but the last `left_out` add.
    fn line(&self, steady: &Linear<Counter>, left_out: usize) -> (Term, Int) {
        let drift = self.step.drift(steady).unwrap_or_else(|| Linear::number(0));
        let sum =
            |(id, factor): &(Counter, Int)| Some(self.sums.get(id)?[left_out].clone() * factor);
        let added = drift.terms().iter().filter_map(sum);
        (added.fold(self.frame.value(steady), |start, sum| start + sum), drift.constant)
    }

    fn moving(&self, steady: &Condition, left_out: usize) -> Logic<Moving> {
        steady.map(&mut |atom| {
            let (start, slope) = self.line(term_of(atom), left_out);
            Moving { atom: atom.clone(), start, slope }
        })
    }

    /// A guard holds in all rounds but the last `spared`.
    pub fn in_all(
        &self,
        builder: &mut Builder,
        ladder: &Ladder<Condition>,
        spared: usize,
    ) -> Result<Formula> {
        let ((steady, early), mut parts) = (split(ladder), Vec::new());
        for (round, guard) in early.iter().enumerate() {
            let happens = self.times.at_least(builder, spared + round + 1);
            let holds = self.frame.holds(builder, guard);
            parts.push(builder.implies(happens, holds));
        }
        let skipped = spared + early.len();
        let times = self.times.without(builder, skipped);
        for clause in clauses(steady) {
            parts.push(self.always(builder, &clause, &times, skipped == 0)?);
        }
        Ok(builder.and(parts))
    }

    /// A clause, which is steady if there can be several rounds, holds in each of them.
    /// `is_natural` says that their number is not negative.
    pub fn always(
        &self,
        builder: &mut Builder,
        clause: &Condition,
        times: &Times,
        is_natural: bool,
    ) -> Result<Formula> {
        // For `x -= 1` and its like, the last round's guard also holds after no round at all. It then
        // needs no condition, and the solver's simplex sees it from the start.
        if let Some(Comparison { term, relation: Relation::NonNegative }) = clause.as_comparison()
            && let Some(slope) = self.step.slope(term).filter(|s| is_natural && s.is_negative())
            && let after_none = term.clone().plus(-&slope)
            && after_none.span(|id| self.step.values(id)).min.is_some_and(|min| !min.is_negative())
        {
            let after_all = self.frame.value(&after_none) + times.count.clone() * &slope;
            return Ok(builder.non_negative(after_all));
        }
        throughout(builder, &self.moving(clause, 0), times)
    }

    /// The truth of a condition when `behind` rounds are still to come.
    pub fn truth(
        &self,
        builder: &mut Builder,
        ladder: &Ladder<Condition>,
        behind: usize,
    ) -> Formula {
        let (steady, early) = split(ladder);
        let round = self.times.count.clone().plus(-Int::from(behind + early.len()));
        let settled = at(builder, &self.moving(steady, behind + early.len()), &round);
        early.iter().enumerate().rfold(settled, |later, (round, condition)| {
            let goes_on = self.times.at_least(builder, behind + round + 1);
            let now = self.frame.holds(builder, condition);
            builder.choose(goes_on, later, now)
        })
    }

    /// The truth of a latched Boolean after the last round.
    pub fn latched(&self, builder: &mut Builder, id: Counter, latch: &Latch) -> Result<Formula> {
        let signed =
            |builder: &mut Builder, truth| builder.iff(truth, Formula::constant(latch.kept));
        let before = self.frame.holds(builder, &Condition::is_set(id));
        let mut parts = vec![signed(builder, before)];
        for clause in &latch.clauses {
            parts.push(self.always(builder, clause, self.times, true)?);
        }
        let stays = builder.and(parts);
        Ok(signed(builder, stays))
    }

    /// The value of a term after the last round.
    pub fn number(&self, builder: &mut Builder, ladder: &Ladder<Linear<Counter>>) -> Term {
        let (steady, early) = split(ladder);
        let rounds = self.times.count.clone().plus(-Int::from(early.len()));
        let (start, slope) = self.line(steady, early.len());
        let settled = start + rounds * &slope;
        early.iter().enumerate().rfold(settled, |later, (round, term)| {
            let goes_on = self.times.at_least(builder, round + 1);
            builder.if_else("value", goes_on, later, self.frame.value(term))
        })
    }
}
