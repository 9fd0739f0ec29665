//! The variables from block to block, linear in the pattern. A block costs what it touches.
//!
//! A block that can repeat follows its [`Plan`]. If it has none, it is unrolled, or refused.

use num_traits::ToPrimitive;

use super::choices::{Choices, chosen};
use super::passage::Passage;
use super::repetition::{Plan, Repetition};
use super::step::Step;
use super::times::Times;
use super::trail::{Groups, Rounds};
use super::values::{Frame, Values, guess};
use crate::base::{Error, Int, Limit, Map, Result, Set};
use crate::encode::exponents::Exponents;
use crate::model::machine::{Condition, Counter, Kind};
use crate::model::{BlockId, Machine};
use crate::presburger::{Builder, Formula, Term};

/// A longer value gets a name. Short sums are left in place, where guards can fold into clauses.
const LONGEST_UNNAMED_VALUE: usize = 8;

/// Up to so many rounds that choose are written one by one.
const FEW_ROUNDS: usize = 3;

pub struct Run<'a> {
    machine: &'a Machine,
    /// Lengths of channels that are followed in another way.
    ignored: Set<Counter>,
    pub values: Values,
    pub constraints: Vec<Formula>,
}

impl<'a> Run<'a> {
    pub fn new(builder: &mut Builder, machine: &'a Machine, ignored: Set<Counter>) -> Self {
        let is_possible = !machine.initial.iter().any(|range| range.is_empty());
        let declared = machine.initial.iter().zip(&machine.kinds).map(|(range, kind)| {
            if range.is_empty() { Term::number(0) } else { guess(builder, "initial", *kind, range) }
        });
        let values = declared.chain(machine.channels.ids().map(|_| Term::number(0))).collect();
        Self { machine, ignored, values, constraints: vec![Formula::constant(is_possible)] }
    }

    /// Returns the guesses for the block's choices.
    pub fn take(
        &mut self,
        builder: &mut Builder,
        step: &Step,
        block: BlockId,
        exponents: &Exponents,
        describe: impl Fn() -> String,
    ) -> Result<Rounds> {
        let (times, range) = (Times::of(builder, exponents, block), &exponents.ranges()[block]);
        let few = if step.chooses() { FEW_ROUNDS } else { 1 };
        if let Some(most) = range.max.as_ref().and_then(Int::to_usize).filter(|&most| most <= few) {
            return self.unroll(builder, step, &times, most);
        }
        let special;
        let (budget, mut step) = (builder.budget(), step);
        let mut plan = Plan::new(step, budget)?;
        // `x += y` is linear where y is a known number.
        let known = |id: Counter| {
            self.values[id].as_number().filter(|_| !self.ignored.contains(&id)).cloned()
        };
        if matches!(plan, Plan::Unsteady(_))
            && let Some(given) = step.given(known, &mut budget.meter(Limit::Script))?
        {
            special = given;
            step = &special;
            plan = Plan::new(step, budget)?;
        }
        let culprit = match plan {
            Plan::Plain(repetition) => {
                let groups = self.repeat(builder, step, &repetition, &times)?;
                return Ok(Rounds { groups: Some(groups), singles: Vec::new() });
            }
            Plan::Grouped(size, power, repetition) => {
                let (whole, rest) = times.divided(builder, size);
                let groups = Groups { size, ..self.repeat(builder, &power, &repetition, &whole)? };
                let singles = self.unroll(builder, step, &rest, size - 1)?;
                return Ok(Rounds { groups: Some(groups), ..singles });
            }
            Plan::Unsteady(culprit) => culprit,
        };
        let reason = match culprit {
            Some(id) => {
                format!("{} is not linear in the number of rounds", &self.machine.counters[id])
            }
            None => "its guards depend on the values that earlier rounds have chosen".to_owned(),
        };
        let Some(most) = &range.max else {
            return Err(Error::Unsupported(format!(
                "{} cannot repeat without bound: {reason}; give the block a fixed count, or bound \
                 it in `where`",
                describe()
            )));
        };
        let limits = &builder.budget().limits;
        let Some(most) = most.to_usize().filter(|&most| most <= limits.get(Limit::Unroll)) else {
            let cause = limits.exceeded(Limit::Unroll);
            return Err(Error::Unsupported(format!("in {} {reason}; {cause}", describe())));
        };
        self.unroll(builder, step, &times, most)
    }

    fn unroll(
        &mut self,
        builder: &mut Builder,
        step: &Step,
        times: &Times,
        most: usize,
    ) -> Result<Rounds> {
        let round = |number| {
            let taken = times.at_least(builder, number);
            self.once(builder, step, taken)
        };
        Ok(Rounds { groups: None, singles: (1..=most).map(round).collect::<Result<_>>()? })
    }

    fn is_ignored(&self, guard: &Condition) -> bool {
        guard
            .as_comparison()
            .is_some_and(|g| g.term.variables().any(|id| self.ignored.contains(&id)))
    }

    /// One round if `taken` holds. Returns its choices.
    fn once(&mut self, builder: &mut Builder, step: &Step, taken: Formula) -> Result<Vec<Term>> {
        let times = Times::once(builder, taken);
        let frame = Frame::of(builder, &self.values.raw, step);
        let passage = Passage { step, frame, times: &times, sums: &Map::default() };
        for guard in &step.guards {
            if !self.is_ignored(guard) {
                self.constraints.push(passage.always(builder, guard, &times, true)?);
            }
        }
        let locals = passage.frame.locals;
        self.learn(step, taken);
        let frame = Frame::new(&self.values.raw, locals);
        let mut changed = Vec::new();
        for (&id, update) in step.updates.iter().filter(|(id, _)| !self.ignored.contains(id)) {
            let old = self.values[id].clone();
            let new = match update.offset_from(id) {
                _ if step.kinds[id] == Kind::Boolean => {
                    let [new, old] = [frame.value(update), old].map(|term| builder.positive(term));
                    let truth = builder.choose(taken, new, old);
                    named_truth(builder, truth)
                }
                Some(amount) => old + times.count.clone() * amount,
                None => builder.if_else("value", taken, frame.value(update), old),
            };
            changed.push((id, shortened(builder, new)));
        }
        let chosen = chosen(step, &frame.locals);
        changed.into_iter().for_each(|(id, value)| self.values[id] = value);
        builder.check_size().map(|()| chosen)
    }

    fn repeat(
        &mut self,
        builder: &mut Builder,
        step: &Step,
        repetition: &Repetition,
        times: &Times,
    ) -> Result<Groups> {
        let Choices { locals, sums, constraints, groups } =
            Choices::new(builder, step, repetition, times);
        self.constraints.extend(constraints);
        let passage =
            Passage { step, frame: Frame::new(&self.values.raw, locals), times, sums: &sums };
        for (ladder, spared) in &repetition.guards {
            if !self.is_ignored(&ladder[0]) {
                self.constraints.push(passage.in_all(builder, ladder, *spared)?);
            }
        }
        for (behind, ladder) in repetition.last_guards.iter().enumerate() {
            let happens = times.at_least(builder, behind + 1);
            let holds = passage.truth(builder, ladder, behind + 1);
            self.constraints.push(builder.implies(happens, holds));
        }
        let locals = passage.frame.locals;
        self.learn(step, times.some);
        let passage =
            Passage { step, frame: Frame::new(&self.values.raw, locals), times, sums: &sums };
        let mut changed = Vec::new();
        for (id, ladder) in repetition.numbers.iter().filter(|(id, _)| !self.ignored.contains(id)) {
            let number = passage.number(builder, ladder);
            changed.push((*id, shortened(builder, number)));
        }
        for (id, ladder) in &repetition.truths {
            let truth = passage.truth(builder, ladder, 0);
            changed.push((*id, named_truth(builder, truth)));
        }
        for (id, latch) in &repetition.latches {
            let truth = passage.latched(builder, *id, latch)?;
            changed.push((*id, named_truth(builder, truth)));
        }
        changed.into_iter().for_each(|(id, value)| self.values[id] = value);
        builder.check_size().map(|()| groups)
    }

    /// What a test has just fixed need not be carried along as a sum.
    fn learn(&mut self, step: &Step, taken: Formula) {
        if taken == Formula::TRUE {
            for (id, range) in step.ranges().filter(|(id, _)| !step.is_local(*id)) {
                if let Some(value) = range.fixed() {
                    self.values[id] = Term::number(value.clone());
                }
            }
        }
    }
}

fn shortened(builder: &mut Builder, value: Term) -> Term {
    let is_long = value.terms().len() > LONGEST_UNNAMED_VALUE;
    if is_long { builder.name_int("value", value) } else { value }
}

fn named_truth(builder: &mut Builder, truth: Formula) -> Term {
    let name = builder.name_bool("truth", truth);
    builder.indicator(name)
}
