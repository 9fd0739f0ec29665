//! A system as a nondeterministic finite automaton, with its storage summarised.

use itertools::Itertools;

use super::machine::{Configuration, Precision};
use super::subsets::View;
use crate::base::Map;
use crate::model::Letter;
use crate::model::machine::{Atom, Condition};
use crate::system::machine::{Step, System};

/// At depth 0 only the control states are left.
pub struct SystemView {
    system: System,
    steps: Map<Option<Letter>, Vec<Step>>,
    depth: usize,
}

impl SystemView {
    pub fn new(mut system: System, depth: usize) -> Self {
        let steps = std::mem::take(&mut system.steps).into_iter();
        let steps = steps.into_group_map_by(|step| step.letter).into_iter().collect();
        Self { system, steps, depth }
    }

    fn may_meet(&self, point: &Configuration, condition: &Condition) -> bool {
        let by_states = |atom: &Atom| match atom {
            Atom::In(process, states) => Some(states.contains(&point.states[*process])),
            _ => None,
        };
        Some(false)
            != if self.depth == 0 { condition.evaluate(&by_states) } else { point.meets(condition) }
    }
}

impl View for SystemView {
    type Point = Configuration;

    fn initial(&self) -> Vec<Configuration> {
        match self.depth {
            0 => vec![Configuration::without_storage(&self.system)],
            depth => Configuration::initial(&self.system, Precision::at(depth)),
        }
    }

    fn moves(&self, point: &Configuration, letter: Option<Letter>) -> Vec<Configuration> {
        let steps = self.steps.get(&letter).into_iter().flatten();
        match self.depth {
            0 => steps.filter_map(|step| point.after_edges(step)).collect(),
            depth => steps
                .flat_map(|step| point.step(&self.system, step, Precision::at(depth)).results)
                .collect(),
        }
    }

    fn matters(&self, _: &Configuration) -> bool {
        true
    }

    fn accepts(&self, point: &Configuration) -> bool {
        self.system.goals.iter().any(|goal| self.may_meet(point, goal))
    }

    fn is_exact(&self, point: &Configuration) -> bool {
        self.depth > 0 && point.is_exact()
    }

    fn size(&self, point: &Configuration) -> usize {
        point.size()
    }
}
