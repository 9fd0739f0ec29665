//! What the automata cannot follow, and where it stands.

use num_traits::ToPrimitive;

use super::member::{Part, part_of, parts};
use crate::base::{Comparison, Int, Interval, Names, Set};
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, Value};
use crate::model::{Letter, Logic, Machine};

/// Larger numbers are not written in unary.
pub const LARGEST_CONSTANT: usize = 32;
const LARGE: &str = "a number above 32";

enum Place {
    Declaration(Counter),
    Transition(Letter),
    Line(usize),
}

pub struct Obstacle {
    feature: &'static str,
    place: Place,
    parts: Vec<Part>,
}

impl Obstacle {
    /// Such as "`any` in transition book".
    pub fn describe(&self, machine: &Machine, letters: &Names<Letter>) -> String {
        let place = match self.place {
            Place::Declaration(id) => format!("the declaration of {}", machine.counters[id]),
            Place::Transition(label) => format!("transition {}", letters[label]),
            Place::Line(index) => match &machine.targets[index].name {
                Some(name) => format!("reach line {name}"),
                None => format!("reach line {}", index + 1),
            },
        };
        format!("{} in {place}", self.feature)
    }
}

/// Whether a part's automaton can test the atom at the end of the word.
pub fn is_testable(atom: &Atom) -> bool {
    matches!(atom, Atom::Compare(_) | Atom::In(..) | Atom::Channel(_, 0, _) | Atom::Stack(_, 0, _))
}

/// The atoms of a `reach` line, if it is a conjunction that the automata can test.
pub fn atoms(condition: &Condition) -> Option<Vec<&Atom>> {
    condition.as_conjunction().filter(|atoms| atoms.iter().copied().all(is_testable))
}

fn is_small(number: &Int) -> bool {
    number.magnitude().to_usize().is_some_and(|size| size <= LARGEST_CONSTANT)
}

fn large_in(range: &Interval) -> Option<&'static str> {
    (!is_small(&range.min) || !range.max.iter().all(is_small)).then_some(LARGE)
}

fn feature_of(conjunct: &Condition) -> Option<&'static str> {
    match conjunct {
        _ if conjunct.atoms().contains(&&Atom::Deadlock) => Some("`deadlock`"),
        Logic::Atom(Atom::Compare(guard)) if guard.term.terms().len() > 1 => {
            Some("a comparison of several variables")
        }
        Logic::Atom(Atom::Compare(guard)) => {
            Comparison::as_range(guard).and_then(|r| large_in(&r.1))
        }
        Logic::Atom(Atom::Multiple(..)) => Some("a remainder"),
        Logic::Atom(atom) => (!is_testable(atom)).then_some("a test behind the first place"),
        Logic::Not(_) => Some("`not` or `!=`"),
        Logic::And(_) => Some("`and`"),
        Logic::Or(parts) => Some(if parts.is_empty() { "`false`" } else { "`or`" }),
    }
}

fn feature_in(action: &Action) -> Option<&'static str> {
    match action {
        Action::Guard(guard) => feature_of(guard),
        Action::Assign(id, Value::Term(value)) => {
            match value.offset_from(*id).or(value.as_number()) {
                Some(number) => (!is_small(number)).then_some(LARGE),
                None => Some("an assignment that reads variables"),
            }
        }
        Action::Assign(_, Value::Any) => Some("`any`"),
        Action::Assign(_, Value::Truth(_)) => Some("the assignment of a condition"),
        Action::Assign(_, Value::Quotient(..)) => Some("a quotient"),
        Action::Assign(_, Value::Remainder(..)) => Some("a remainder"),
        Action::Assign(_, Value::Conditional(..)) => Some("a value that depends on a condition"),
        Action::Channel(..) | Action::Stack(..) => None,
    }
}

/// In the order of declarations, transitions and `reach` lines.
pub fn obstacles(machine: &Machine) -> Vec<Obstacle> {
    let mut found = Vec::new();
    for (id, kind) in machine.kinds.iter_enumerated() {
        let feature = match kind {
            Kind::Natural => large_in(&machine.initial[id].naturals()),
            Kind::Integer => Some("`int`"),
            Kind::Boolean => Some("`bool`"),
        };
        let (place, parts) = (Place::Declaration(id), vec![Part::Counter(id)]);
        found.extend(feature.map(|feature| Obstacle { feature, place, parts }));
    }
    for (&label, transition) in &machine.transitions {
        for action in &transition.actions {
            let Some(feature) = feature_in(action) else { continue };
            let written = if let Action::Assign(id, _) = action { Some(*id) } else { None };
            let parts = action.reads().into_iter().chain(written).map(Part::Counter).collect();
            found.push(Obstacle { feature, place: Place::Transition(label), parts });
        }
    }
    for (index, target) in machine.targets.iter().enumerate() {
        for conjunct in target.condition.conjuncts() {
            let Some(feature) = feature_of(conjunct) else { continue };
            let atoms = conjunct.atoms();
            let named = atoms.iter().copied().filter_map(part_of);
            let parts = match atoms.contains(&&Atom::Deadlock) {
                true => parts(machine).collect(),
                false => named.chain(conjunct.variables().map(Part::Counter)).collect(),
            };
            found.push(Obstacle { feature, place: Place::Line(index), parts });
        }
    }
    found
}

/// The parts that some obstacle concerns.
pub fn uncovered(machine: &Machine) -> Set<Part> {
    obstacles(machine).into_iter().flat_map(|obstacle| obstacle.parts).collect()
}

pub fn uncovered_counters(machine: &Machine) -> Set<Counter> {
    let counter = |part| if let Part::Counter(id) = part { Some(id) } else { None };
    uncovered(machine).into_iter().filter_map(counter).collect()
}
