//! The states through which one round of a block takes each process.

use std::collections::BTreeMap;

use num_traits::{One, Zero};

use crate::base::Interval;
use crate::encode::implied::Counts;
use crate::model::machine::ProcessId;
use crate::model::nested::Piece;
use crate::model::pattern::{InnerCount, Variable};
use crate::model::{BlockId, Letter, Machine, State};

#[derive(Default)]
pub struct Paths {
    pub moves: BTreeMap<ProcessId, (State, State)>,
    /// If this named count is not 0, a process that does not move is in this state. Without a state,
    /// the count is 0.
    pub visits: Vec<(Option<BlockId>, ProcessId, Option<State>)>,
}

pub enum Obstacle {
    /// The round can never run.
    Blocked,
    /// Where a process ends depends on the count of an inner loop.
    OpenCount,
}

type Found<T> = Result<T, Obstacle>;

impl Paths {
    pub fn of(
        machine: &Machine,
        body: &[Piece<Letter, InnerCount>],
        counts: &Counts,
        follows: &impl Fn(ProcessId) -> bool,
    ) -> Found<Self> {
        let mut paths = Self::default();
        for piece in body {
            match piece {
                Piece::One(label) => {
                    let transition = machine.transitions.get(label).ok_or(Obstacle::Blocked)?;
                    let moves =
                        |it: &ProcessId| follows(*it) && machine.processes[*it].states.len() > 1;
                    let edge = transition.edge.filter(|edge| moves(&edge.process));
                    edge.into_iter().try_for_each(|it| paths.step(it.process, it.from, it.to))?;
                }
                Piece::Loop(inner, count) => {
                    paths.repeat(Self::of(machine, inner, counts, follows), count, counts)?;
                }
            }
        }
        Ok(paths)
    }

    fn step(&mut self, process: ProcessId, from: State, to: State) -> Found<()> {
        if !self.moves.contains_key(&process) {
            let own = self.visits.extract_if(.., |it| it.1 == process).collect::<Vec<_>>();
            self.moves.insert(process, (from, from));
            own.into_iter().for_each(|(count, _, state)| self.visit(count, process, state));
        }
        let path = self.moves.entry(process).or_insert((from, from));
        if std::mem::replace(&mut path.1, to) == from { Ok(()) } else { Err(Obstacle::Blocked) }
    }

    /// Where the state is known, a visit is free or impossible.
    fn visit(&mut self, count: Option<BlockId>, process: ProcessId, state: Option<State>) {
        match self.moves.get(&process) {
            Some(path) if Some(path.1) == state => {}
            known => self.visits.push((count, process, state.filter(|_| known.is_none()))),
        }
    }

    fn repeat(&mut self, inner: Found<Self>, count: &InnerCount, counts: &Counts) -> Found<()> {
        let range = count.span(|variable| match variable {
            Variable::Exponent(id) => counts[id].clone().into(),
            Variable::Round(_) => Interval::naturals().into(),
        });
        let range = range.naturals();
        if range.fixed().is_some_and(Zero::is_zero) {
            return Ok(());
        }
        let is_cycle = |it: &Self| it.moves.values().all(|path| path.0 == path.1);
        match inner {
            Err(obstacle) if !range.allows_zero() => Err(obstacle),
            Ok(inner)
                if !range.allows_zero()
                    && (is_cycle(&inner) || range.fixed().is_some_and(One::is_one)) =>
            {
                inner
                    .visits
                    .into_iter()
                    .for_each(|(count, it, state)| self.visit(count, it, state));
                inner.moves.into_iter().try_for_each(|(it, (from, to))| self.step(it, from, to))
            }
            Ok(_) if range.min > One::one() => Err(Obstacle::Blocked),
            Ok(inner) if is_cycle(&inner) && inner.visits.is_empty() => {
                let mut named = count.variables().filter_map(Variable::as_exponent);
                let named =
                    named.find(|&id| *count == InnerCount::variable(Variable::Exponent(id)));
                inner.moves.into_iter().for_each(|(it, path)| self.visit(named, it, Some(path.0)));
                Ok(())
            }
            _ => Err(Obstacle::OpenCount),
        }
    }
}
