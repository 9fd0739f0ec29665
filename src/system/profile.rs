//! How far a case is an integer program, and how far a net.
//!
//! That follows from what the steps do with each variable, whatever its declared kind. A variable
//! holds *tokens* if they only count it up and down, move or set it, and compare it with small
//! numbers. Any other holds *data*.

use num_traits::{One, Signed};

use crate::base::{Relation, TiVec};
use crate::model::machine::{Action, Atom, Counter, Value};
use crate::model::{Definition, Machine};

/// An upper bound beyond this ends a long loop, and is no capacity or control state.
const SMALL: u32 = 255;
/// With so many variables that hold tokens, arithmetic costs twice as much as with none.
const WIDE: f64 = 32.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    /// From 0 for a net to 1 for an integer program.
    pub data: f64,
    /// The number of variables and processes.
    size: usize,
}

impl Profile {
    /// A program keeps nothing of the order in a channel, a stack or a grammar, so a case with one
    /// counts as having no data.
    pub fn of<'m>(definitions: impl Iterator<Item = &'m Definition>) -> Self {
        let (mut data, mut size, mut has_order) = (0.0, 0, false);
        for definition in definitions {
            let Definition::Machine(machine) = definition else {
                has_order = true;
                continue;
            };
            has_order |= machine.channels.len() + machine.stacks.len() > 0;
            size += machine.kinds.len() + machine.processes.len();
            data = share_of_data(machine).max(data);
        }
        Self { data: if has_order { 0.0 } else { data }, size }
    }

    /// At least 1. Relations among n variables take about n³ steps, which only data repays.
    pub fn cost_of_arithmetic(self) -> f64 {
        1.0 + (self.size as f64 * (1.0 - self.data) / WIDE).powi(3)
    }
}

/// It is 1 if half of all variables hold data, or all that the goals speak of.
fn share_of_data(machine: &Machine) -> f64 {
    let mut is_data: TiVec<Counter, bool> = vec![false; machine.kinds.len()].into();
    for action in machine.transitions.values().flat_map(|it| &it.actions) {
        if let Action::Assign(id, value) = action {
            is_data[*id] |= match value {
                Value::Term(term) => term.terms().iter().any(|it| !it.1.is_one()),
                Value::Truth(condition) => !condition.atoms().is_empty(),
                _ => true,
            };
        }
        let atoms = action.condition().into_iter().flat_map(|it| it.atoms());
        let tested = atoms.filter(|atom| is_arithmetic(atom)).flat_map(Atom::variables);
        tested.for_each(|id| is_data[id] = true);
    }
    let share = |ids: &mut dyn Iterator<Item = Counter>| {
        let (data, all) = ids.fold((0, 0), |sum, id| (sum.0 + usize::from(is_data[id]), sum.1 + 1));
        data as f64 / all.max(1) as f64
    };
    let in_goals = share(&mut machine.targets.iter().flat_map(|it| it.condition.variables()));
    (2.0 * share(&mut is_data.keys())).max(in_goals).min(1.0)
}

fn is_arithmetic(atom: &Atom) -> bool {
    let Atom::Compare(comparison) = atom else { return true };
    let [(_, factor)] = comparison.term.terms() else { return true };
    let is_lower_bound = comparison.relation == Relation::NonNegative && factor.is_positive();
    !is_lower_bound && comparison.term.constant.abs() > SMALL.into()
}
