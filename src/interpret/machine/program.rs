//! A word with a value or an unknown for each choice: what the interpreter runs.

use std::rc::Rc;

use num_traits::{One, ToPrimitive, Zero};

use super::forced::{Forced, Plan};
use super::polynomial::Unknown;
use crate::base::budget::Meter;
use crate::base::{Int, Map, Result};
use crate::model::hint::Step;
use crate::model::machine::{Action, Counter, Transition, Value};
use crate::model::nested::{Amount, Piece, Round, items, length};
use crate::model::{Letter, Machine};

/// A loop with at most so many steps is written out, so that its forced values can be told.
const LONGEST_RECORDED: usize = 32;

#[derive(Clone, Debug)]
pub struct OpenStep {
    pub label: Letter,
    pub given: Vec<Amount>,
    /// For the choices behind the given ones.
    pub open: Vec<Unknown>,
    /// With a plan, `given` and `open` are for the choices that are not forced.
    pub plan: Option<Rc<Plan>>,
    /// Outside loops, an unknown for each choice, which gets the value if that is forced.
    pub records: Vec<Unknown>,
}

impl OpenStep {
    pub fn new(label: Letter, given: Vec<Amount>) -> Self {
        Self { label, given, open: Vec::new(), plan: None, records: Vec::new() }
    }

    pub fn actions<'s>(
        &'s self,
        transition: &'s Transition,
    ) -> impl Iterator<Item = (&'s Action, Option<&'s (usize, Forced)>)> {
        let planned = self.plan.iter().flat_map(|plan| &plan.actions);
        let plain = if self.plan.is_none() { &transition.actions[..] } else { &[] };
        planned.map(|entry| (&entry.0, entry.1.as_ref())).chain(plain.iter().map(|it| (it, None)))
    }

    fn is_forced(&self) -> &[bool] {
        self.plan.as_ref().map_or(&[], |plan| &plan.is_forced)
    }

    /// The number of choices that are not forced.
    fn free_choices(&self, machine: &Machine) -> usize {
        let all = machine.transitions.get(&self.label).map_or(0, |own| chosen_by(own).count());
        all - self.is_forced().iter().filter(|is_forced| **is_forced).count()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    /// Each round of a loop chooses by itself.
    Full,
    /// All rounds of a loop but the first and the last choose alike.
    Ends,
}

#[derive(Default)]
pub struct Program {
    pub moves: Vec<Piece<OpenStep>>,
    pub unknowns: usize,
    /// Whether some choices are tied to each other.
    pub loses_runs: bool,
}

/// What the transition's `any` actions assign to, in order.
pub fn chosen_by(transition: &Transition) -> impl Iterator<Item = Counter> {
    transition.actions.iter().filter_map(|action| match action {
        Action::Assign(counter, Value::Any) => Some(*counter),
        _ => None,
    })
}

impl Program {
    pub fn new(
        machine: &Machine,
        run: &[Piece<Step>],
        freedom: Freedom,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut plans = Map::default();
        let budget = meter.budget().clone();
        let mut as_move = |step: &Step| {
            let mut open = OpenStep::new(step.label, step.chosen.clone());
            if open.given.len() < open.free_choices(machine) {
                let plan = || Plan::of(machine, &machine.transitions[&step.label], &budget);
                open.plan
                    .clone_from(plans.entry(step.label).or_insert_with(|| plan().map(Rc::new)));
                open.given.truncate(open.free_choices(machine));
            }
            open
        };
        let mut program = Self::default();
        for piece in run {
            program.push(piece.map(&mut as_move), machine, freedom, meter)?;
        }
        budget.poll().map(|()| program)
    }

    fn push(
        &mut self,
        piece: Piece<OpenStep>,
        machine: &Machine,
        freedom: Freedom,
        meter: &mut Meter,
    ) -> Result<()> {
        let missing = |step: &OpenStep| step.free_choices(machine).saturating_sub(step.given.len());
        let pieces = std::slice::from_ref(&piece);
        let choices: usize = items(pieces).map(missing).sum();
        let is_recorded = items(pieces).any(|step| step.plan.is_some())
            && length(pieces, &[]) <= Int::from(LONGEST_RECORDED)
            && !matches!(&piece, Piece::Loop(_, count) if count.constant > Int::from(LONGEST_RECORDED));
        if choices == 0 && !is_recorded {
            self.moves.push(piece);
            return Ok(());
        }
        meter.spend(items(pieces).count() + choices)?;
        let open = |program: &mut Self, piece: Piece<OpenStep>| {
            let is_single = matches!(piece, Piece::One(_));
            let mut fresh = |count: usize| {
                program.unknowns += count;
                (program.unknowns - count..program.unknowns).map(Unknown::from).collect()
            };
            let piece = piece.map(&mut |step| {
                let records = fresh(if is_single { step.is_forced().len() } else { 0 });
                OpenStep { open: fresh(missing(step)), records, ..step.clone() }
            });
            program.moves.push(piece);
        };
        let Piece::Loop(body, count) = &piece else {
            open(self, piece);
            return Ok(());
        };
        let (mut round, count) = (Int::zero(), &count.constant);
        if freedom == Freedom::Full {
            meter.foresee(count.to_usize().unwrap_or(usize::MAX))?;
        }
        while round < *count {
            if freedom == Freedom::Ends && !is_recorded && round.is_one() && *count > Int::from(3) {
                open(self, rounds_of(body, &round, count - 2));
                (round, self.loses_runs) = (count - 1, true);
            }
            meter.spend(body.len())?;
            for piece in round_of(body, &round) {
                self.push(piece, machine, freedom, meter)?;
            }
            round += 1;
        }
        Ok(())
    }

    pub fn solved(&self, value: impl Fn(Unknown) -> Int) -> Vec<Piece<Step>> {
        let value = |&unknown: &Unknown| Amount::number(value(unknown));
        let mut step = |step: &OpenStep| {
            let mut free = step.given.iter().cloned().chain(step.open.iter().map(value));
            let recorded = step.records.iter().zip(step.is_forced());
            let mut chosen: Vec<_> = recorded
                .filter_map(
                    |(record, &is_forced)| {
                        if is_forced { Some(value(record)) } else { free.next() }
                    },
                )
                .collect();
            chosen.extend(free);
            Step { label: step.label, chosen }
        };
        self.moves.iter().map(|piece| piece.map(&mut step)).collect()
    }
}

/// One round of an outermost loop.
pub fn round_of(body: &[Piece<OpenStep>], round: &Int) -> Vec<Piece<OpenStep>> {
    renumbered(body, &|Round(depth)| match depth {
        0 => Amount::number(round.clone()),
        _ => Amount::variable(Round(depth - 1)),
    })
}

/// Some rounds of an outermost loop, as a loop.
pub fn rounds_of(body: &[Piece<OpenStep>], first: &Int, count: Int) -> Piece<OpenStep> {
    let shifted = |round| Amount::variable(round).plus(first * u8::from(round == Round(0)));
    Piece::repeat(renumbered(body, &shifted), Amount::number(count))
}

fn renumbered(
    pieces: &[Piece<OpenStep>],
    value: &impl Fn(Round) -> Amount,
) -> Vec<Piece<OpenStep>> {
    let piece = |piece: &Piece<OpenStep>| match piece {
        Piece::One(step) => {
            let given = step.given.iter().map(|amount| amount.substitute(value)).collect();
            Piece::One(OpenStep { given, ..step.clone() })
        }
        Piece::Loop(body, count) => Piece::repeat(renumbered(body, value), count.substitute(value)),
    };
    pieces.iter().map(piece).collect()
}
