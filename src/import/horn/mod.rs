//! Linear Horn clauses become a machine: a predicate is a state, its arguments are variables, and a
//! clause is a transition. The machine's words are the derivations of the goal.

mod allocation;
mod branches;
mod build;
mod clause;
mod commands;
mod declarations;
mod formula;
mod graph;
mod lower;
mod slice;
mod solve;
mod split;
mod temporaries;
mod unconstrained;

pub use commands::is_next;

use super::claim::{Claim, Sense};
use super::single::model_of;
use crate::base::budget::Meter;
use crate::base::{Budget, Limit, Limits, Linear, Map, Names, Result, Set};
use crate::model::machine::{
    Action, Atom, Counter, Edge, Process, ProcessId, Target, Transition, Value,
};
use crate::model::{Definition, Machine, Model, State};
use crate::smtlib::Unreadable;
use crate::syntax::report::{Diagnostic, Report};
use clause::{Clause, System};
use graph::Predicate;
use temporaries::Scratch;

const PROCESS: ProcessId = ProcessId(0);

pub fn read<'a>(
    text: &'a str,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<(Model, Vec<Claim>)> {
    // The limit is on what sharing adds, so a long file has more room.
    let mut budget = Budget::new(limits.clone());
    budget.limits.set(
        Limit::Expansion,
        limits.get(Limit::Expansion).saturating_add(text.len().saturating_mul(2)),
    );
    let meter = &mut budget.meter(Limit::Expansion);
    match commands::system(text, limits, meter) {
        Ok(system) => {
            let claim = Claim { check: "check1".to_owned(), sense: Sense::SatIf(system.sat_if) };
            Ok((model(system, meter)?, vec![claim]))
        }
        Err(Unreadable::Limit(error)) => Err(error),
        Err(Unreadable::Text { at, message, help }) => {
            report.error(|| help.into_iter().fold(Diagnostic::new(at, message), Diagnostic::help));
            Err(report.to_error(limits))
        }
    }
}

fn model(mut system: System, meter: &mut Meter) -> Result<Model> {
    slice::drop_useless_clauses(&mut system);
    let live = slice::drop_dead_arguments(&mut system, meter)?;
    let mut machine = Machine::default();
    let registers = allocation::declare(&system, &live, &mut machine);
    let registers_of =
        |predicate: Option<Predicate>| predicate.map_or(&[][..], |id| &registers[id]);

    let mut states: Names<State> = Names::default();
    let heads = system.clauses.iter().filter_map(|clause| clause.head);
    let state_of: Map<Predicate, State> =
        heads.map(|id| (id, states.intern(system.predicates[id].name))).collect();
    let start = states.fresh("init");
    let goal = system
        .goal
        .and_then(|goal| state_of.get(&goal).copied())
        .unwrap_or_else(|| states.fresh("error"));
    let bodies: Set<Predicate> = system.clauses.iter().filter_map(|clause| clause.body).collect();

    let (mut letters, mut scratch) = (Names::default(), Scratch::default());
    for Clause { name, body, head, constraint } in system.clauses {
        let mut code =
            lower::code(&constraint, registers_of(body), registers_of(head), &machine.kinds);
        // What is dead is 0, so that configurations differ only in what matters.
        let goes_on = head.is_some_and(|head| bodies.contains(&head));
        for &register in registers_of(body).iter().flatten().filter(|_| goes_on) {
            code.updates.entry(register).or_insert(Value::Term(Linear::number(0)));
        }
        let (mut actions, filled) = temporaries::place(code, &mut scratch, &mut machine);
        let clear = |variable: Counter| Action::assign(variable, Linear::number(0));
        actions.extend(filled.into_iter().filter(|_| goes_on).map(clear));
        let (from, to) =
            (body.map_or(start, |id| state_of[&id]), head.map_or(goal, |id| state_of[&id]));
        let edge = Some(Edge { process: PROCESS, from, to });
        machine.transitions.insert(letters.intern(name), Transition { edge, actions });
    }
    machine.processes.push(Process { name: None, states, start });
    machine.targets.push(Target::all(None, [Atom::In(PROCESS, vec![goal])]));
    Ok(model_of("Clauses", Definition::Machine(machine), letters))
}
