//! The automaton of any part, and all of them together.

use super::cover::{atoms, obstacles};
use super::member::{Member, Part, part_of, parts};
use super::{channel, counter, stack};
use crate::base::Comparison;
use crate::model::automaton::{Action as Act, Head};
use crate::model::machine::{Action, Atom, Counter, ProcessId};
use crate::model::{Automaton, Logic, Machine, State};

/// Whether a guard without counters is false.
fn is_absurd(guard: &Comparison<Counter>) -> bool {
    guard.term.as_number().is_some_and(|value| !guard.relation.holds(value))
}

/// The whole machine as automata over its labels, if it has no obstacle.
pub fn family(machine: &Machine) -> Option<Logic<(String, Automaton)>> {
    if !obstacles(machine).is_empty() {
        return None;
    }
    let atom = |part: Part, conditions: &[&Atom]| {
        let member = member(machine, part, conditions);
        Logic::Atom((member.title.clone(), member.complete(machine)))
    };
    let possible = |conditions: &[&Atom]| {
        !conditions.iter().any(|condition| matches!(condition, Atom::Compare(g) if is_absurd(g)))
    };
    let mut all = vec![Logic::Atom(("the labels".to_owned(), labels_automaton(machine)))];
    let goals = machine.goals().iter().map(|goal| atoms(&goal.condition));
    match &goals.collect::<Option<Vec<_>>>()?[..] {
        [only] if possible(only) => {
            all.extend(parts(machine).map(|part| atom(part, only)));
        }
        goals => {
            all.extend(parts(machine).map(|part| atom(part, &[])));
            let line = |conditions: &[&Atom]| {
                let mut named: Vec<Part> = conditions.iter().copied().filter_map(part_of).collect();
                named.sort_unstable();
                named.dedup();
                Logic::all(named.into_iter().map(|part| atom(part, conditions)).collect())
            };
            let lines = goals.iter().map(|goal| &goal[..]).filter(|c| possible(c));
            all.push(Logic::any(lines.map(line).collect()));
        }
    }
    Some(Logic::all(all))
}

fn labels_automaton(machine: &Machine) -> Automaton {
    let mut automaton = Automaton::new(1, "run");
    automaton.accepting.push(automaton.start);
    for (&label, transition) in &machine.transitions {
        if !transition
            .actions
            .iter()
            .any(|a| matches!(a, Action::Guard(g) if g.as_comparison().is_some_and(is_absurd)))
        {
            automaton.add(automaton.start, automaton.start, [Act::read(Head(0), label)]);
        }
    }
    automaton
}

/// Accepts the words that `part` can run, ending so that those of `conditions` hold that are about
/// it. A counter must be covered.
pub fn member(machine: &Machine, part: Part, conditions: &[&Atom]) -> Member {
    let own: Vec<&Atom> = conditions.iter().copied().filter(|c| part_of(c) == Some(part)).collect();
    match part {
        Part::Control(process) => control(machine, process, &own),
        Part::Counter(id) => counter::member(machine, id, &own),
        Part::Channel(id) => channel::member(machine, id, &own),
        Part::Stack(id) => stack::member(machine, id, &own),
    }
}

fn control(machine: &Machine, process: ProcessId, conditions: &[&Atom]) -> Member {
    let states = &machine.processes[process].states;
    let mut automaton = Automaton::new(1, "");
    (automaton.states, automaton.start) = (states.clone(), machine.processes[process].start);
    let allowed = |state: &State| {
        conditions.iter().all(|c| matches!(c, Atom::In(_, named) if named.contains(state)))
    };
    automaton.accepting = states.ids().filter(allowed).collect();
    for (label, edge) in machine.edges(process) {
        automaton.add(edge.from, edge.to, [Act::read(Head(0), label)]);
    }
    Member {
        title: format!("the control of {}", machine.process_name(process)),
        letters: automaton.letters().collect(),
        reading: states.ids().map(|state| (state, Head(0))).collect(),
        automaton,
    }
}
