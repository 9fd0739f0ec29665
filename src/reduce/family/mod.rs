//! A machine as a family of automata (Theorems 6 and 7): one for each process's control, one for
//! each counter and stack, and one with two heads for each channel.

mod channel;
mod counter;
mod sketch;

use num_traits::ToPrimitive;

use crate::base::{Comparison, Int, Interval, Set};
use crate::model::automaton::{Action as Act, Head, Test};
use crate::model::machine::{
    Action, Atom, Channel, Condition, Content, Counter, Kind, ProcessId, StackId, Value,
};
use crate::model::{Automaton, Letter, Logic, Machine, StackOp, State};
use sketch::Sketch;

/// Larger numbers are not written in unary.
const LARGEST_CONSTANT: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Control(ProcessId),
    Counter(Counter),
    Channel(Channel),
    Stack(StackId),
}

/// An automaton that follows one part of a machine.
#[derive(Clone, Debug)]
pub struct Member {
    pub title: String,
    /// It reads only `letters`: give it the word without the others, or use [`Member::complete`].
    pub automaton: Automaton,
    pub letters: Set<Letter>,
    /// The states in which a head reads on, and which head.
    reading: Vec<(State, Head)>,
}

impl Member {
    /// The automaton for whole words: it passes over the machine's other labels.
    pub fn complete(&self, machine: &Machine) -> Automaton {
        let mut automaton = self.automaton.clone();
        let others: Vec<Letter> =
            machine.transitions.keys().copied().filter(|l| !self.letters.contains(l)).collect();
        for &(state, head) in self.reading.iter().filter(|_| !others.is_empty()) {
            automaton.add(state, state, [Act::Read(head, Test::OneOf(others.clone()))]);
        }
        automaton
    }
}

pub fn parts(machine: &Machine) -> impl Iterator<Item = Part> + use<> {
    let controls = (0..machine.processes.len()).map(|id| Part::Control(id.into()));
    let stacks = (0..machine.stacks.len()).map(|id| Part::Stack(id.into()));
    let counters = machine.counters.ids().map(Part::Counter);
    controls.chain(counters).chain(machine.channels.ids().map(Part::Channel)).chain(stacks)
}

/// The part that an atom is about. One on several counters names the first.
pub fn part_of(atom: &Atom) -> Option<Part> {
    match atom {
        Atom::In(process, _) => Some(Part::Control(*process)),
        Atom::Channel(channel, ..) => Some(Part::Channel(*channel)),
        Atom::Stack(stack, ..) => Some(Part::Stack(*stack)),
        _ => atom.variables().next().map(Part::Counter),
    }
}

/// The atoms of a `reach` line, if it is a conjunction that the automata can test.
pub fn atoms(condition: &Condition) -> Option<Vec<&Atom>> {
    let is_plain = |atom: &&Atom| {
        matches!(
            atom,
            Atom::Compare(_)
                | Atom::In(..)
                | Atom::Channel(_, 0, _)
                | Atom::Stack(_, 0, Content::Empty | Content::Nonempty)
        )
    };
    condition.as_conjunction().filter(|atoms| atoms.iter().all(is_plain))
}

fn small(number: &Int) -> Option<usize> {
    number.magnitude().to_usize().filter(|&size| size <= LARGEST_CONSTANT)
}

fn is_small(range: &Interval) -> bool {
    small(&range.min).is_some() && range.max.iter().all(|max| small(max).is_some())
}

/// The counters that no automaton follows: those in transfers, in guards with other counters, or
/// with large constants.
pub fn uncovered_counters(machine: &Machine) -> Set<Counter> {
    let is_rich = |&id: &Counter| {
        machine.kinds[id] != Kind::Natural || !is_small(&machine.initial[id].naturals())
    };
    let mut found: Set<Counter> = machine.counters.ids().filter(is_rich).collect();
    let is_plain = |guard: &Condition| {
        guard.as_comparison().and_then(Comparison::as_range).is_some_and(|r| is_small(&r.1))
    };
    for action in machine.transitions.values().flat_map(|transition| &transition.actions) {
        match action {
            Action::Guard(guard) if !is_plain(guard) => found.extend(guard.variables()),
            Action::Assign(counter, Value::Term(value))
                if value.offset_from(*counter).or(value.as_number()).and_then(small).is_some() => {}
            Action::Assign(counter, _) => {
                found.extend(action.reads().into_iter().chain([*counter]))
            }
            _ => {}
        }
    }
    let parts = machine.targets.iter().flat_map(|target| target.condition.conjuncts());
    found.extend(parts.filter(|part| !is_plain(part)).flat_map(Condition::variables));
    found
}

/// Whether a guard without counters is false.
fn is_absurd(guard: &Comparison<Counter>) -> bool {
    guard.term.as_number().is_some_and(|value| !guard.relation.holds(value))
}

/// The whole machine as automata over its labels, if every counter is covered.
pub fn family(machine: &Machine) -> Option<Logic<(String, Automaton)>> {
    if machine.require_basic("a family").is_err() || !uncovered_counters(machine).is_empty() {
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
        Part::Stack(id) => stack(machine, id, &own),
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

fn stack(machine: &Machine, stack: StackId, conditions: &[&Atom]) -> Member {
    let mut sketch = Sketch::new(1);
    for (&label, transition) in &machine.transitions {
        let symbols = &mut sketch.automaton.symbols;
        let own = |op: StackOp| op.map_symbol(|symbol| symbols.intern(&machine.symbols[symbol]));
        let mut actions: Vec<Act> = transition.stack_ops(stack).map(own).map(Act::Stack).collect();
        if !actions.is_empty() {
            actions.insert(0, Act::read(Head(0), label));
            sketch.automaton.add(sketch.run, sketch.run, actions);
            sketch.letters.insert(label);
        }
    }
    let last = conditions.iter().fold(sketch.run, |at, condition| match condition {
        Atom::Stack(_, _, Content::Empty) => sketch.stack(at, StackOp::Empty),
        _ => sketch.nonempty(at),
    });
    sketch.finish(machine.stack_name(stack), last, Vec::new())
}
