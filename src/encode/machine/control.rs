//! Which state a process is in, from block to block. Linear in the pattern: a block touches the
//! Booleans of two states only.

use std::collections::BTreeSet;

use super::round::Rounds;
use crate::base::{Map, TiVec};
use crate::encode::exponents::Exponents;
use crate::encode::implied::Counts;
use crate::model::machine::ProcessId;
use crate::model::{BlockId, Machine, State};
use crate::presburger::{Builder, Formula};

/// A block that takes a process from one state to another.
struct Path {
    block: BlockId,
    from: State,
    to: State,
}

/// Where a process starts, where the pattern can take it, and where it may end.
pub struct Course {
    start: State,
    paths: Vec<Path>,
    /// If a block and an inner count both occur, the process is in this state behind so many paths.
    visits: Vec<([BlockId; 2], usize, Option<State>)>,
    goals: Vec<bool>,
}

pub fn courses(machine: &Machine, rounds: &Rounds) -> TiVec<ProcessId, Course> {
    let each = machine.processes.iter().zip(machine.goal_states());
    let mut courses: TiVec<ProcessId, Course> = each
        .map(|(process, goals)| Course {
            start: process.start,
            paths: vec![],
            visits: vec![],
            goals,
        })
        .collect();
    for (block, round) in rounds {
        for &(count, process, state) in &round.paths.visits {
            let Course { paths, visits, .. } = &mut courses[process];
            visits.extend(count.map(|count| ([*block, count], paths.len(), state)));
        }
        for (&process, &(from, to)) in &round.paths.moves {
            courses[process].paths.push(Path { block: *block, from, to });
        }
    }
    courses
}

impl Course {
    /// For each state, the number of paths after which a process in it can no longer reach a goal.
    fn deadlines(&self, counts: &Counts) -> TiVec<State, usize> {
        let mut deadlines: TiVec<State, usize> =
            self.goals.iter().map(|&is| if is { usize::MAX } else { 0 }).collect();
        for (index, path) in self.paths.iter().enumerate().rev() {
            if counts[path.block].allows_some() && deadlines[path.to] > index + 1 {
                deadlines[path.from] = deadlines[path.from].max(index + 1);
            }
        }
        deadlines
    }

    /// Finds the blocks that an accepted run takes never, at most once, or certainly.
    pub fn tighten(&self, counts: &mut Counts) {
        let deadlines = self.deadlines(counts);
        let mut possible = BTreeSet::from([self.start]);
        for (index, path) in self.paths.iter().enumerate() {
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

    /// The constraints, and for each possible last state whether the process ends there. A path that
    /// is no cycle must already be limited to one round.
    pub fn follow(
        &self,
        builder: &mut Builder,
        exponents: &Exponents,
    ) -> (Vec<Formula>, Map<State, Formula>) {
        let deadlines = self.deadlines(exponents.ranges());
        let mut at = Map::from_iter([(self.start, Formula::TRUE)]);
        let mut constraints = Vec::new();
        let mut visits = self.visits.iter().peekable();
        for index in 0..=self.paths.len() {
            while let Some((counts, _, state)) = visits.next_if(|visit| visit.1 == index) {
                let absent = counts.map(|count| exponents.absent(builder, count));
                let there = state.and_then(|state| at.get(&state).copied());
                constraints.push(builder.or(absent.into_iter().chain(there)));
            }
            let Some(path) = self.paths.get(index) else { break };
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
}
