//! Runs of machines, on words of any length.
//!
//! Open initial values stay symbolic while the word is run. A trace then takes values that carry
//! the run as far as any can, and runs the word again with them.

mod configuration;
mod counters;
mod describe;
mod omega;
mod rope;
mod storage;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use num_traits::{One, ToPrimitive, Zero};

use self::configuration::Configuration;
use self::counters::Values;
use self::describe::{Snapshot, quoted};
use crate::base::budget::Meter;
use crate::base::{Budget, Error, Int, Limit, Names, Result, Span};
use crate::model::pattern::length;
use crate::model::{Letter, Machine, Power};

#[derive(Clone, Debug)]
pub struct Run {
    pub initial: Snapshot,
    /// The configuration after each block, up to the last that runs to its end.
    pub after: Vec<Snapshot>,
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

/// The index of a goal that the word meets.
pub fn goal_met(machine: &Machine, word: &[Power], budget: &Budget) -> Result<Option<usize>> {
    Ok(acceptance(machine, word, &mut budget.meter(Limit::Replay))?.map(|(goal, _)| goal))
}

/// How the word's run ends. Unlike [`run_machine`], it keeps no trace.
pub fn machine_outcome(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Power],
    budget: &Budget,
) -> Result<Outcome> {
    Ok(best_run(machine, letters, word, budget)?.1)
}

pub fn run_machine(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Power],
    budget: &Budget,
) -> Result<Run> {
    let (values, outcome) = best_run(machine, letters, word, budget)?;
    let meter = &mut budget.meter(Limit::Replay);
    let mut configuration = starting_with(machine, &values);
    let initial = configuration.snapshot(meter)?;
    let mut after = Vec::new();
    for power in word {
        if !configuration.repeat(&power.word, &power.count, meter)? {
            break;
        }
        after.push(configuration.snapshot(meter)?);
    }
    Ok(Run { initial, after, outcome })
}

fn starting_with<'m>(machine: &'m Machine, values: &Values) -> Configuration<'m> {
    Configuration::new(machine, values.iter().cloned().map(Span::exactly).collect())
}

fn acceptance(
    machine: &Machine,
    word: &[Power],
    meter: &mut Meter,
) -> Result<Option<(usize, Values)>> {
    machine.require_basic("the interpreter")?;
    let mut configuration = Configuration::new(machine, machine.initial.clone());
    if configuration.run(word, meter)? { configuration.goal(meter) } else { Ok(None) }
}

/// The outcome, and initial values that have it.
fn best_run(
    machine: &Machine,
    letters: &Names<Letter>,
    word: &[Power],
    budget: &Budget,
) -> Result<(Values, Outcome)> {
    let meter = || budget.meter(Limit::Replay);
    if let Some((goal, values)) = acceptance(machine, word, &mut meter())? {
        let line = (!machine.targets.is_empty()).then_some(goal + 1);
        return Ok((values, Outcome::Reached { line, name: machine.goals()[goal].name.clone() }));
    }
    let mut end = Configuration::new(machine, machine.initial.clone());
    let mut stop = run_to_stop(&mut end, word, &mut meter())?;
    let Some(values) = end.counters.initial_values(&mut meter())? else {
        return Err(Error::Unsupported("the machine has no initial configuration".to_owned()));
    };
    let is_open = machine.initial.iter().any(|range| range.fixed().is_none());
    if is_open {
        end = starting_with(machine, &values);
        stop = run_to_stop(&mut end, word, &mut meter())?;
    }
    let Some((position, label)) = stop else {
        return Ok((values, Outcome::Unreached { last: end.snapshot(&mut meter())? }));
    };
    let why = end.obstacle(label, &mut meter())?;
    let mut why = why.ok_or_else(|| Error::Internal("a step both blocks and runs".to_owned()))?;
    if is_open {
        why += "; no other initial values get further";
    }
    Ok((values, Outcome::Blocked { position, label: letters[label].clone(), why }))
}

/// Runs up to the first step that blocks, and returns its position and label.
fn run_to_stop(
    configuration: &mut Configuration,
    word: &[Power],
    meter: &mut Meter,
) -> Result<Option<(Int, Letter)>> {
    let index = |number: &Int| number.to_usize().unwrap_or(usize::MAX);
    let indices = |part: Range<&Int>| index(part.start)..index(part.end);
    let blocks = index(&bisect(configuration, word.len().into(), meter, |trial, part, meter| {
        trial.run(&word[indices(part)], meter)
    })?);
    let Some(power) = word.get(blocks) else { return Ok(None) };
    let rounds = bisect(configuration, power.count.clone(), meter, |trial, part, meter| {
        trial.repeat(&power.word, &(part.end - part.start), meter)
    })?;
    let steps =
        bisect(configuration, (power.word.len() - 1).into(), meter, |trial, part, meter| {
            trial.repeat(&power.word[indices(part)], &Int::one(), meter)
        })?;
    let label = power.word[index(&steps)];
    Ok(Some((length(&word[..blocks]) + rounds * power.word.len() + steps + 1, label)))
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
        let mut trial = configuration.clone();
        if run(&mut trial, &done..&middle, meter)?
            && trial.counters.initial_values(meter)?.is_some()
        {
            (*configuration, done) = (trial, middle);
        } else {
            most = middle - 1;
        }
    }
    Ok(done)
}
