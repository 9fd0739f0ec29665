//! Whether a machine accepts a word, and with which values.
//!
//! What no hint gives stays unknown while the word is run. The constraints that this collects may
//! be too weak, so values that meet them count only once the word has been run with them.

use super::configuration::Configuration;
use super::constraints::Solution;
use super::forced::Plan;
use super::loops::Demands;
use super::program::{Freedom, OpenStep, Program, chosen_by};
use super::storage::is_same_word;
use super::variables::Variables;
use crate::base::{Budget, Error, Limit, Result, Span, TiVec};
use crate::model::hint::{Hint, Step};
use crate::model::machine::{Action, Counter};
use crate::model::nested::{Piece, is_well_formed, items};
use crate::model::{Letter, Machine};

pub struct Acceptance {
    /// The index of a goal that is met.
    pub goal: usize,
    /// It leaves nothing out but forced values in long loops, not even a run without choices.
    pub values: Hint,
}

/// The variables that the step's values are for. Unless it has all, it has none that are forced.
pub fn chosen_variables(machine: &Machine, step: &Step) -> Vec<Counter> {
    let Some(transition) = machine.transitions.get(&step.label) else { return Vec::new() };
    let all: Vec<Counter> = chosen_by(transition).collect();
    let is_partial = (1..all.len()).contains(&step.chosen.len());
    match is_partial.then(|| Plan::of(machine, transition, &Budget::default())).flatten() {
        Some(plan) => {
            all.into_iter().zip(plan.is_forced).filter(|it| !it.1).map(|it| it.0).collect()
        }
        None => all,
    }
}

pub fn acceptance(
    machine: &Machine,
    word: &[Piece<Letter>],
    hint: Option<&Hint>,
    budget: &Budget,
) -> Result<Option<Acceptance>> {
    let mut bare = unhinted(word);
    let found = match hint {
        Some(hint) if hint.run.is_empty() => {
            bare.initial.clone_from(&hint.initial);
            let found = fits(machine, &bare).then(|| search(machine, &bare, budget));
            bare.initial.clear();
            found
        }
        Some(hint) if fits(machine, hint) && spells(hint, word, budget) => {
            Some(search(machine, hint, budget))
        }
        _ => None,
    };
    match found {
        Some(Ok(Some(found))) => Ok(Some(found)),
        _ => search(machine, &bare, budget),
    }
}

pub fn unhinted(word: &[Piece<Letter>]) -> Hint {
    let mut step = |&label: &Letter| Step { label, chosen: Vec::new() };
    Hint { initial: Vec::new(), run: word.iter().map(|piece| piece.map(&mut step)).collect() }
}

/// Whether the hint speaks only of variables, choices and loops that there are.
fn fits(machine: &Machine, hint: &Hint) -> bool {
    fn in_scope(pieces: &[Piece<Step>], depth: usize) -> bool {
        pieces.iter().all(|piece| match piece {
            Piece::One(step) => {
                step.chosen.iter().flat_map(|amount| amount.variables()).all(|r| r.index() < depth)
            }
            Piece::Loop(body, _) => in_scope(body, depth + 1),
        })
    }
    let has_room = |step: &Step| {
        step.chosen.len()
            <= machine.transitions.get(&step.label).into_iter().flat_map(chosen_by).count()
    };
    hint.initial.iter().all(|(counter, _)| counter.index() < machine.counters.len())
        && is_well_formed(&hint.run)
        && in_scope(&hint.run, 0)
        && items(&hint.run).all(has_room)
}

fn spells(hint: &Hint, word: &[Piece<Letter>], budget: &Budget) -> bool {
    let labels: Vec<_> = hint.run.iter().map(|piece| piece.map(&mut |step| step.label)).collect();
    is_same_word(word, &labels, &mut budget.meter(Limit::Replay)).unwrap_or(false)
}

/// Among the runs that agree with the hint.
fn search(machine: &Machine, hint: &Hint, budget: &Budget) -> Result<Option<Acceptance>> {
    let ranges = initial_ranges(machine, hint);
    let program =
        |freedom| Program::new(machine, &hint.run, freedom, &mut budget.meter(Limit::Replay));
    let narrow = program(Freedom::Ends)?;
    let found = solve(machine, &ranges, &narrow, budget);
    if !narrow.loses_runs || matches!(found, Ok(Some(_))) {
        return found;
    }
    if fails_without_variables(machine, &narrow, budget)? {
        return Ok(None);
    }
    match program(Freedom::Full).and_then(|full| solve(machine, &ranges, &full, budget)) {
        Err(limit @ Error::Size { .. }) => Err(Error::Unsupported(format!(
            "cannot decide whether some values for `any` make the word accepted ({limit})"
        ))),
        found => found,
    }
}

pub fn initial_ranges(machine: &Machine, hint: &Hint) -> TiVec<Counter, Span> {
    let mut ranges = (*machine.initial).clone();
    for (counter, value) in &hint.initial {
        ranges[*counter].intersect(&Span::exactly(value.clone()));
    }
    ranges
}

fn solve(
    machine: &Machine,
    ranges: &TiVec<Counter, Span>,
    program: &Program,
    budget: &Budget,
) -> Result<Option<Acceptance>> {
    for demands in [Demands::Relaxed, Demands::Exact] {
        let meter = &mut budget.meter(Limit::Replay);
        let mut end = Configuration::new(machine, ranges, program.unknowns);
        let goal = if end.run(&program.moves, demands, meter)? { end.goal(meter)? } else { None };
        let Some((goal, solution)) = goal else { return Ok(None) };
        let values = values(ranges, program, &end, &solution);
        if program.unknowns == 0 && ranges.iter().all(|range| range.fixed().is_some()) {
            return Ok(Some(Acceptance { goal, values }));
        }
        if let Some(confirmed) = search(machine, &values, budget)? {
            return Ok(Some(confirmed));
        }
    }
    Err(Error::Internal("the interpreter's own values fail their replay".to_owned()))
}

/// The solution of a run from these ranges to `end`, as a hint that leaves nothing out.
pub fn values(
    ranges: &TiVec<Counter, Span>,
    program: &Program,
    end: &Configuration,
    solution: &Solution,
) -> Hint {
    let Configuration { variables, .. } = end;
    let start = Variables::new(variables.machine, ranges, program.unknowns);
    let open = variables.machine.initial.iter_enumerated().filter(|open| open.1.fixed().is_none());
    let value = |(id, _)| (id, variables.constraints.evaluate(&start.values[id], solution));
    let run = program.solved(|unknown| variables.constraints.value(unknown, solution));
    Hint { initial: open.map(value).collect(), run }
}

/// Whether the processes, channels and stacks alone keep the word from being accepted.
fn fails_without_variables(machine: &Machine, program: &Program, budget: &Budget) -> Result<bool> {
    let mut bare = machine.clone();
    for transition in bare.transitions.values_mut() {
        transition
            .actions
            .retain(|action| matches!(action, Action::Channel(..) | Action::Stack(..)));
    }
    let mut step = |step: &OpenStep| OpenStep::new(step.label, Vec::new());
    let moves: Vec<_> = program.moves.iter().map(|piece| piece.map(&mut step)).collect();
    let mut end = Configuration::new(&bare, &bare.initial, 0);
    let runs = end.run(&moves, Demands::Relaxed, &mut budget.meter(Limit::Replay))?;
    let mut truths = machine.goals().iter().map(|goal| goal.condition.evaluate(&|a| end.has(a)));
    Ok(!runs || truths.all(|truth| truth == Some(false)))
}
