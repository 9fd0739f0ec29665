//! Which state a process is in, from block to block. Linear in the pattern: a block touches the
//! Booleans of two states only.

use std::collections::BTreeSet;

use super::Rounds;
use crate::base::{Map, TiVec};
use crate::encode::exponents::Exponents;
use crate::encode::implied::Counts;
use crate::model::machine::ProcessId;
use crate::model::{BlockId, Machine, State};
use crate::presburger::{Builder, Formula};

/// A block that takes a process from one state to another.
pub struct Path {
    block: BlockId,
    from: State,
    to: State,
}

pub fn paths(machine: &Machine, rounds: &Rounds) -> TiVec<ProcessId, Vec<Path>> {
    let mut paths: TiVec<ProcessId, Vec<Path>> = machine.processes.iter().map(|_| vec![]).collect();
    for (block, round) in rounds {
        for (&process, &(from, to)) in &round.paths {
            paths[process].push(Path { block: *block, from, to });
        }
    }
    paths
}

/// For each state, the number of paths after which a process in it can no longer reach a goal.
fn deadlines(
    machine: &Machine,
    process: ProcessId,
    paths: &[Path],
    counts: &Counts,
) -> TiVec<State, usize> {
    let goals = machine.goal_states(process).into_iter();
    let mut deadlines: TiVec<State, usize> =
        goals.map(|is| if is { usize::MAX } else { 0 }).collect();
    for (index, path) in paths.iter().enumerate().rev() {
        if counts[path.block].allows_some() && deadlines[path.to] > index + 1 {
            deadlines[path.from] = deadlines[path.from].max(index + 1);
        }
    }
    deadlines
}

/// Finds the blocks that an accepted run takes never, at most once, or certainly.
pub fn tighten(machine: &Machine, process: ProcessId, paths: &[Path], counts: &mut Counts) {
    let deadlines = deadlines(machine, process, paths, counts);
    let mut possible = BTreeSet::from([machine.processes[process].start]);
    for (index, path) in paths.iter().enumerate() {
        let count = &mut counts[path.block];
        if !possible.contains(&path.from) || deadlines[path.to] <= index + 1 {
            count.lower_max(0);
        }
        if path.from != path.to {
            count.lower_max(1);
        }
        if !count.allows_some() {
            continue;
        }
        if deadlines[path.from] <= index + 1 {
            possible.remove(&path.from);
        }
        if possible.is_empty() {
            count.raise_min(1);
        }
        if !count.allows_zero() {
            possible.clear();
        }
        possible.insert(path.to);
    }
}

/// The constraints, and for each possible last state whether the process ends there. A path that is
/// no cycle must already be limited to one round.
pub fn follow(
    builder: &mut Builder,
    machine: &Machine,
    process: ProcessId,
    paths: &[Path],
    exponents: &Exponents,
) -> (Vec<Formula>, Map<State, Formula>) {
    let deadlines = deadlines(machine, process, paths, exponents.ranges());
    let mut at = Map::from_iter([(machine.processes[process].start, Formula::TRUE)]);
    let mut constraints = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        let taken = exponents.occurs(builder, path.block);
        let [source, target] =
            [path.from, path.to].map(|s| at.get(&s).copied().unwrap_or(Formula::FALSE));
        constraints.push(builder.implies(taken, source));
        if taken == Formula::TRUE {
            at = Map::from_iter([(path.to, Formula::TRUE)]);
        } else if path.from != path.to {
            let idle = builder.not(taken);
            let mut stays = builder.and([source, idle]);
            if deadlines[path.from] <= index + 1 {
                constraints.push(builder.implies(source, taken));
                stays = Formula::FALSE;
            }
            let arrives = builder.or([target, taken]);
            at.insert(path.from, builder.name_bool("at", stays));
            at.insert(path.to, builder.name_bool("at", arrives));
        }
    }
    (constraints, at)
}
