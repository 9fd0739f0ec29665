//! Allocates the temporaries of a clause by linear scan (Poletto and Sarkar, 1999). Each goes to
//! the argument that it ends up in, if that one's old value is no longer read, or else to a scratch
//! variable. Scratch variables are 0 between clauses, so all clauses share them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::lower::Code;
use crate::base::{Linear, Map, Span};
use crate::import::updates::{self, renamed};
use crate::model::Machine;
use crate::model::machine::{Action, Condition, Counter, Kind, Value};

#[derive(Default)]
pub struct Scratch(Map<Kind, Vec<Counter>>);

/// The scratch variables as one clause uses them.
struct Pool<'l> {
    scratch: &'l mut Scratch,
    machine: &'l mut Machine,
    /// Of each kind, so many have been used.
    used: Map<Kind, usize>,
    free: Map<Kind, BTreeSet<Counter>>,
}

impl Pool<'_> {
    fn take(&mut self, kind: Kind) -> Counter {
        if let Some(variable) = self.free.entry(kind).or_default().pop_first() {
            return variable;
        }
        let (all, used) =
            (self.scratch.0.entry(kind).or_default(), self.used.entry(kind).or_default());
        *used += 1;
        if all.len() < *used {
            let name = format!("{}{used}", if kind == Kind::Boolean { "cond" } else { "tmp" });
            all.push(self.machine.add_variable(&name, kind, Span::exactly(0)));
        }
        all[*used - 1]
    }
}

/// The actions of a clause, and the scratch variables that they leave filled.
pub fn place(
    code: Code,
    scratch: &mut Scratch,
    machine: &mut Machine,
) -> (Vec<Action>, Vec<Counter>) {
    let Code { mut actions, mut updates, temporaries } = code;
    let first = machine.kinds.len();
    updates.retain(|register, value| copy_of(value) != Some(*register));
    let mut last_read: Map<Counter, usize> = Map::default();
    for (time, action) in actions.iter().enumerate() {
        last_read.extend(action.reads().into_iter().map(|id| (id, time)));
    }
    last_read.extend(updates.values().flat_map(Value::reads).map(|id| (id, usize::MAX)));
    let mut ends_in: Map<Counter, Vec<Counter>> = Map::default();
    for (register, value) in &updates {
        copy_of(value)
            .into_iter()
            .for_each(|source| ends_in.entry(source).or_default().push(*register));
    }

    let mut pool = Pool { scratch, machine, used: Map::default(), free: Map::default() };
    let (mut registers, mut active) = (Map::default(), BinaryHeap::new());
    for (time, action) in actions.iter().enumerate() {
        let Action::Assign(temporary, _) = action else { continue };
        while let Some(&Reverse((end, variable))) = active.peek()
            && end <= time
        {
            active.pop();
            pool.free.entry(pool.machine.kinds[variable]).or_default().insert(variable);
        }
        let kind = temporaries[temporary.index() - first];
        let is_free = |register: &&Counter| {
            pool.machine.kinds[**register] == kind
                && last_read.get(register).is_none_or(|last| *last <= time)
        };
        let register = ends_in.get(temporary).into_iter().flatten().find(is_free).copied();
        let register = register.unwrap_or_else(|| {
            let variable = pool.take(kind);
            active.push(Reverse((last_read.get(temporary).copied().unwrap_or(time), variable)));
            variable
        });
        registers.insert(*temporary, register);
    }

    let mut rename = |id| registers.get(&id).copied().unwrap_or(id);
    for action in &mut actions {
        match action {
            Action::Assign(id, value) => (*id, *value) = (rename(*id), renamed(value, &mut rename)),
            Action::Guard(guard) => *guard = updates::renamed_condition(guard, &mut rename),
            Action::Channel(..) | Action::Stack(..) => {}
        }
    }
    updates.values_mut().for_each(|value| *value = renamed(value, &mut rename));
    updates.retain(|register, value| copy_of(value) != Some(*register));
    actions.extend(updates::sequence(updates, |old| {
        let kind = pool.machine.kinds[old];
        (pool.take(kind), kind)
    }));
    let Pool { scratch, used, .. } = pool;
    let used = |kind| used.get(&kind).map_or(&[][..], |&count| &scratch.0[&kind][..count]);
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
