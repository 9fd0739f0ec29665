//! A run for people: its configurations, and why it ends as it does.
//!
//! For a word that is rejected, it takes values that carry the run as far as any can.

use std::fmt;
use std::ops::Range;

use num_traits::{ToPrimitive, Zero};

use super::acceptance::{acceptance, initial_ranges, unhinted, values};
use super::claim::Claim;
use super::configuration::Configuration;
use super::describe::{Snapshot, quoted};
use super::loops::Demands;
use super::program::{Freedom, OpenStep, Program, round_of, rounds_of};
use crate::base::budget::Meter;
use crate::base::{Budget, Error, Int, Limit, Names, Result};
use crate::model::hint::{Hint, Step};
use crate::model::nested::{Piece, length};
use crate::model::{Letter, Machine};

#[derive(Clone, Debug)]
pub struct Run {
    pub initial: Snapshot,
    /// Each block with the configuration after it, up to the last that runs to its end. A block
    /// of the word is cut where its chosen values change their course.
    pub blocks: Vec<(Piece<Step>, Snapshot)>,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The word is accepted. A machine without `reach` lines has no `line`; they count from 1.
    Reached { line: Option<usize>, name: Option<String> },
    /// Step `position`, counted from 1, cannot be taken.
    Blocked { position: Int, label: String, why: String },
    /// The word runs, but to no `reach` line.
    Unreached { last: Snapshot },
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reached { name: Some(name), .. } => write!(out, "reaches {}", quoted(name)),
            Self::Reached { line: Some(line), .. } => write!(out, "meets `reach` line {line}"),
            Self::Reached { .. } => write!(out, "runs to its end"),
            Self::Blocked { position, label, why } => {
                write!(out, "step {position} ({}) blocks: {why}", quoted(label))
            }
            Self::Unreached { last } => write!(out, "no `reach` line holds in the end: {last}"),
        }
    }
}

/// How the word's run ends. Unlike [`run_machine`], it keeps no trace.
pub fn machine_outcome(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Piece<Letter>],
    budget: &Budget,
) -> Result<Outcome> {
    Ok(best_run(machine, letters, word, None, budget)?.1)
}

pub fn run_machine(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Piece<Letter>],
    hint: Option<&Hint>,
    budget: &Budget,
) -> Result<Run> {
    let (values, outcome) = best_run(machine, letters, word, hint, budget)?;
    let meter = &mut budget.meter(Limit::Replay);
    let (mut configuration, program) = start(machine, &values, meter)?;
    let initial = configuration.snapshot(meter)?;
    let mut blocks = Vec::new();
    for (moves, block) in program.moves.chunks(1).zip(values.run) {
        if !configuration.run(moves, Demands::Exact, meter)? {
            break;
        }
        blocks.push((block, configuration.snapshot(meter)?));
    }
    Ok(Run { initial, blocks, outcome })
}

fn start<'m>(
    machine: &'m Machine,
    hint: &Hint,
    meter: &mut Meter,
) -> Result<(Configuration<'m>, Program)> {
    let program = Program::new(machine, &hint.run, Freedom::Full, meter)?;
    Ok((Configuration::new(machine, &initial_ranges(machine, hint), program.unknowns), program))
}

/// The outcome, and values that have it.
pub fn best_run(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Piece<Letter>],
    hint: Option<&Hint>,
    budget: &Budget,
) -> Result<(Hint, Outcome)> {
    let meter = || budget.meter(Limit::Replay);
    if let Some(found) = acceptance(machine, word, hint, budget)? {
        let line = (!machine.targets.is_empty()).then_some(found.goal + 1);
        let name = machine.goals()[found.goal].name.clone();
        return Ok((found.values, Outcome::Reached { line, name }));
    }
    let (mut end, program) = start(machine, &unhinted(word), &mut meter())?;
    let mut stop = run_to_stop(&mut end, &program.moves, &mut meter())?;
    let Some(solution) = end.variables.constraints.solve(&Claim::TRUE, &mut meter())? else {
        return Err(Error::Unsupported("the machine has no initial configuration".to_owned()));
    };
    let best = values(&machine.initial, &program, &end, &solution);
    let others = match (best.initial.is_empty(), program.unknowns == 0) {
        (true, true) => "",
        (false, true) => "; no other initial values get further",
        (true, false) => "; no other choices get further",
        (false, false) => "; no other initial values and choices get further",
    };
    if !others.is_empty() {
        let (fixed, program) = start(machine, &best, &mut meter())?;
        end = fixed;
        stop = run_to_stop(&mut end, &program.moves, &mut meter())?;
    }
    let Some((taken, step)) = stop else {
        return Ok((best, Outcome::Unreached { last: end.snapshot(&mut meter())? }));
    };
    let why = end.obstacle(&step, &mut meter())?;
    let why = why.ok_or_else(|| Error::Internal("a step both blocks and runs".to_owned()))?;
    let label = letters[step.label].clone();
    Ok((best, Outcome::Blocked { position: taken + 1, label, why: why + others }))
}

/// Runs up to the first step that blocks, and returns it with the number of steps before it.
fn run_to_stop(
    configuration: &mut Configuration,
    moves: &[Piece<OpenStep>],
    meter: &mut Meter,
) -> Result<Option<(Int, OpenStep)>> {
    let index = |number: &Int| number.to_usize().unwrap_or(usize::MAX);
    let pieces = bisect(configuration, moves.len().into(), meter, |trial, part, meter| {
        trial.run(&moves[index(part.start)..index(part.end)], Demands::Exact, meter)
    })?;
    let (passed, rest) = moves.split_at(index(&pieces));
    let (body, count) = match rest.first() {
        None => return Ok(None),
        Some(Piece::One(step)) => return Ok(Some((length(passed, &[]), step.clone()))),
        Some(Piece::Loop(body, count)) => (body, &count.constant),
    };
    let rounds = bisect(configuration, count - 1, meter, |trial, part, meter| {
        trial.run(&[rounds_of(body, part.start, part.end - part.start)], Demands::Exact, meter)
    })?;
    let stop = run_to_stop(configuration, &round_of(body, &rounds), meter)?;
    let before = length(passed, &[]) + length(&[rounds_of(body, &Int::zero(), rounds)], &[]);
    Ok(stop.map(|(taken, step)| (before + taken, step)))
}

/// Runs as many of `total` parts as possible, and returns how many.
fn bisect(
    configuration: &mut Configuration,
    total: Int,
    meter: &mut Meter,
    run: impl Fn(&mut Configuration, Range<&Int>, &mut Meter) -> Result<bool>,
) -> Result<Int> {
    let (mut done, mut most) = (Int::zero(), total);
    while done < most {
        let middle: Int = (&done + &most + 1) / 2;
        meter.spend(configuration.variables.values.len() / 16)?;
        let mut trial = configuration.clone();
        if run(&mut trial, &done..&middle, meter)?
            && trial.variables.constraints.solve(&Claim::TRUE, meter)?.is_some()
        {
            (*configuration, done) = (trial, middle);
        } else {
            most = middle - 1;
        }
    }
    Ok(done)
}
