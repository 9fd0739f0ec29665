//! A word with a value or an unknown for each choice: what the interpreter runs.

use num_traits::{One, ToPrimitive, Zero};

use super::polynomial::Unknown;
use crate::base::budget::Meter;
use crate::base::{Int, Result};
use crate::model::hint::Step;
use crate::model::machine::{Action, Counter, Transition, Value};
use crate::model::nested::{Amount, Piece, Round, items};
use crate::model::{Letter, Machine};

#[derive(Clone, Debug)]
pub struct OpenStep {
    pub label: Letter,
    pub given: Vec<Amount>,
    /// For the choices behind the given ones.
    pub open: Vec<Unknown>,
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
        let mut as_move = |step: &Step| OpenStep {
            label: step.label,
            given: step.chosen.clone(),
            open: Vec::new(),
        };
        let mut program = Self::default();
        for piece in run {
            program.push(piece.map(&mut as_move), machine, freedom, meter)?;
        }
        Ok(program)
    }

    fn push(
        &mut self,
        piece: Piece<OpenStep>,
        machine: &Machine,
        freedom: Freedom,
        meter: &mut Meter,
    ) -> Result<()> {
        let missing = |step: &OpenStep| {
            let transition = machine.transitions.get(&step.label);
            transition.map_or(0, |t| chosen_by(t).count()).saturating_sub(step.given.len())
        };
        let pieces = std::slice::from_ref(&piece);
        let choices: usize = items(pieces).map(missing).sum();
        if choices == 0 {
            self.moves.push(piece);
            return Ok(());
        }
        meter.spend(items(pieces).count() + choices)?;
        let open = |program: &mut Self, piece: Piece<OpenStep>| {
            let unknowns = &mut program.unknowns;
            program.moves.push(piece.map(&mut |step| {
                let first = std::mem::replace(unknowns, *unknowns + missing(step));
                OpenStep { open: (first..*unknowns).map(Unknown::from).collect(), ..step.clone() }
            }));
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
            if freedom == Freedom::Ends && round.is_one() && *count > Int::from(3) {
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
        let mut step = |OpenStep { label, given, open }: &OpenStep| {
            let found = open.iter().map(|&unknown| Amount::number(value(unknown)));
            Step { label: *label, chosen: given.iter().cloned().chain(found).collect() }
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
        Piece::One(OpenStep { label, given, open }) => {
            let given = given.iter().map(|amount| amount.substitute(value)).collect();
            Piece::One(OpenStep { label: *label, given, open: open.clone() })
        }
        Piece::Loop(body, count) => Piece::repeat(renumbered(body, value), count.substitute(value)),
    };
    pieces.iter().map(piece).collect()
}
