//! Finds a place for the values that come up within a clause: the argument that the value ends up
//! in, if its old value is no longer read, or else a spare variable. Spare variables are 0 between
//! clauses, so all clauses share them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::lower::Code;
use crate::base::{Linear, Map, Span};
use crate::import::updates::{self, renamed};
use crate::model::Machine;
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

#[derive(Default)]
pub struct Spares(Map<Kind, Vec<Counter>>);

/// The spare variables as one clause uses them.
struct Lender<'l> {
    spares: &'l mut Spares,
    machine: &'l mut Machine,
    /// Of each kind, so many have been used.
    used: Map<Kind, usize>,
    returned: Map<Kind, BTreeSet<Counter>>,
}

impl Lender<'_> {
    fn lend(&mut self, kind: Kind) -> Counter {
        if let Some(spare) = self.returned.entry(kind).or_default().pop_first() {
            return spare;
        }
        let (all, used) =
            (self.spares.0.entry(kind).or_default(), self.used.entry(kind).or_default());
        *used += 1;
        if all.len() < *used {
            let name = format!("{}{used}", if kind == Kind::Boolean { "cond" } else { "tmp" });
            all.push(self.machine.add_variable(&name, kind, Span::exactly(0)));
        }
        all[*used - 1]
    }
}

/// The actions of a clause, and the spare variables that they leave filled.
pub fn place(
    code: Code,
    spares: &mut Spares,
    machine: &mut Machine,
) -> (Vec<Action>, Vec<Counter>) {
    let Code { mut actions, mut updates, temporaries } = code;
    let first = machine.kinds.len();
    updates.retain(|home, value| copy_of(value) != Some(*home));
    let mut last_read: Map<Counter, usize> = Map::default();
    for (time, action) in actions.iter().enumerate() {
        last_read.extend(action.reads().into_iter().map(|id| (id, time)));
    }
    last_read.extend(updates.values().flat_map(Value::reads).map(|id| (id, usize::MAX)));
    let mut ends_in: Map<Counter, Vec<Counter>> = Map::default();
    for (home, value) in &updates {
        copy_of(value)
            .into_iter()
            .for_each(|source| ends_in.entry(source).or_default().push(*home));
    }

    let mut lender = Lender { spares, machine, used: Map::default(), returned: Map::default() };
    let (mut homes, mut lent) = (Map::default(), BinaryHeap::new());
    for (time, action) in actions.iter().enumerate() {
        let Action::Assign(temporary, _) = action else { continue };
        while let Some(&Reverse((end, spare))) = lent.peek()
            && end <= time
        {
            lent.pop();
            lender.returned.entry(lender.machine.kinds[spare]).or_default().insert(spare);
        }
        let kind = temporaries[temporary.index() - first];
        let is_free = |home: &&Counter| {
            lender.machine.kinds[**home] == kind
                && last_read.get(home).is_none_or(|last| *last <= time)
        };
        let home = ends_in.get(temporary).into_iter().flatten().find(is_free).copied();
        let home = home.unwrap_or_else(|| {
            let spare = lender.lend(kind);
            lent.push(Reverse((last_read.get(temporary).copied().unwrap_or(time), spare)));
            spare
        });
        homes.insert(*temporary, home);
    }

    let mut rename = |id| homes.get(&id).copied().unwrap_or(id);
    for action in &mut actions {
        match action {
            Action::Assign(id, value) => (*id, *value) = (rename(*id), renamed(value, &mut rename)),
            Action::Guard(guard) => *guard = updates::renamed_condition(guard, &mut rename),
            Action::Channel(..) | Action::Stack(..) => {}
        }
    }
    updates.values_mut().for_each(|value| *value = renamed(value, &mut rename));
    updates.retain(|home, value| copy_of(value) != Some(*home));
    actions.extend(updates::sequence(updates, |old| {
        let kind = lender.machine.kinds[old];
        (lender.lend(kind), kind)
    }));
    let used = |kind| {
        lender
            .spares
            .0
            .get(&kind)
            .into_iter()
            .flatten()
            .take(lender.used.get(&kind).copied().unwrap_or(0))
    };
    (actions, [Kind::Integer, Kind::Boolean].into_iter().flat_map(used).copied().collect())
}

/// The variable whose value this is, if it is nothing more.
fn copy_of(value: &Value) -> Option<Counter> {
    let first = *value.reads().first()?;
    match value {
        Value::Term(term) => *term == Linear::variable(first),
        Value::Truth(condition) => *condition == Condition::is_set(first),
        _ => false,
    }
    .then_some(first)
}
