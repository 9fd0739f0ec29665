//! The places that stand for a system's variables and states.
//!
//! Counter `i` is place `i`. A Boolean has a token there if it is true, and else in a second place.
//! A variable that can be negative, or whose new value no rule can compute, is forgotten.

use itertools::Itertools;
use num_traits::{One, Signed};

use super::form::{Place, Vector};
use super::open_values::Open;
use crate::base::graph::reachable;
use crate::base::{Int, Linear, TiVec};
use crate::model::machine::{Atom, Condition, Counter, Kind, ProcessId, Value};
use crate::model::{Logic, State};
use crate::system::machine::System;
use crate::system::rule::{Local, Rule};

pub type Term = Linear<Place>;

/// Each doubles the rules of its step.
const MOST_TRUTH_VALUES: usize = 4;

/// The locals of an effect that become cases.
pub fn truth_values(effect: &Rule) -> Vec<(Counter, &Value)> {
    let is_case = |it: &Local| matches!(it.value, Value::Truth(_) | Value::Any) && it.is_boolean();
    let truths = effect.locals().filter(|it| is_case(it.1)).map(|(id, local)| (id, &local.value));
    truths.take(MOST_TRUTH_VALUES).collect()
}

pub struct Places<'s> {
    system: &'s System,
    is_forgotten: Vec<bool>,
    falsehoods: TiVec<Counter, Option<Place>>,
    first_states: TiVec<ProcessId, usize>,
    len: usize,
    /// Whether some condition was taken to hold.
    pub has_weakened: bool,
}

impl<'s> Places<'s> {
    pub fn new(system: &'s System, effects: &[Rule]) -> Self {
        let mut len = system.kinds.len();
        let mut take = |count: usize| {
            len += count;
            len - count
        };
        let first_states = system.processes.iter().map(|process| take(process.states)).collect();
        let second = |kind: &Kind| (*kind == Kind::Boolean).then(|| take(1).into());
        let falsehoods = system.kinds.iter().map(second).collect();
        let is_forgotten = forgotten(system, effects);
        Self { system, is_forgotten, falsehoods, first_states, len, has_weakened: false }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// No local is kept.
    pub fn keeps(&self, counter: Counter) -> bool {
        self.is_forgotten.get(counter.index()) == Some(&false)
    }

    pub fn of_state(&self, process: ProcessId, state: State) -> Place {
        (self.first_states[process] + state.index()).into()
    }

    /// For false and for true, if the variable is a Boolean.
    pub fn of_truth(&self, counter: Counter) -> Option<[Place; 2]> {
        Some([self.falsehoods[counter]?, Place(counter.0)])
    }

    /// A Boolean counts by the place that makes its factor positive.
    pub fn term(&self, term: &Linear<Counter>) -> Term {
        term.substitute(|counter| match self.falsehoods[counter] {
            Some(no) if term.coefficient(counter).is_negative() => (-Linear::variable(no)).plus(1),
            _ => Linear::variable(Place(counter.0)),
        })
    }

    /// What follows from the condition, in terms that are at least 0 and without `not`.
    pub fn bounds(&mut self, condition: &Condition) -> Logic<Term> {
        self.weakened(&self.system.normal(condition))
    }

    fn weakened(&mut self, normal: &Condition) -> Logic<Term> {
        let bound = |term: Term| match term.as_number() {
            Some(number) => Logic::constant(!number.is_negative()),
            None => Logic::Atom(term.reduced()),
        };
        match normal {
            Logic::And(parts) => Logic::conjunction(parts.iter().map(|part| self.weakened(part))),
            Logic::Or(parts) => Logic::disjunction(parts.iter().map(|part| self.weakened(part))),
            Logic::Atom(Atom::Compare(it)) if it.term.variables().all(|id| self.keeps(id)) => {
                Logic::conjunction(it.inequalities().map(|term| bound(self.term(&term))))
            }
            Logic::Atom(Atom::In(process, states)) => {
                let places = states.iter().unique().map(|&state| self.of_state(*process, state));
                bound(places.map(Linear::variable).sum::<Term>().plus(-1))
            }
            _ => {
                self.has_weakened = true;
                Logic::TRUE
            }
        }
    }

    fn kept(&self) -> impl Iterator<Item = Counter> {
        self.system.kinds.keys().filter(|&counter| self.keeps(counter))
    }

    /// Each open value is at its least.
    pub fn initial(&self) -> Vector<Int> {
        let values = self.kept().flat_map(|counter| {
            let least = self.system.initial[counter].naturals().min;
            let rest = self.falsehoods[counter].map(|no| (no, 1 - &least));
            rest.into_iter().chain([(Place(counter.0), least)])
        });
        let starts = self.system.processes.iter_enumerated();
        let starts = starts.map(|(id, process)| (self.of_state(id, process.start), Int::one()));
        Linear::new(values.chain(starts), 0).terms().to_vec()
    }

    pub fn open_values(&self) -> Vec<Open> {
        let open = self.kept().filter(|&counter| self.system.initial[counter].fixed().is_none());
        open.map(|counter| {
            let range = self.system.initial[counter].naturals();
            let room = range.max.map(|max| max - range.min);
            Open { place: Place(counter.0), room, opposite: self.falsehoods[counter] }
        })
        .collect()
    }
}

fn forgotten(system: &System, effects: &[Rule]) -> Vec<bool> {
    let mut roots = system.kinds.iter().positions(|&kind| kind == Kind::Integer).collect_vec();
    let mut flows = Vec::new();
    for effect in effects {
        let cases = truth_values(effect);
        for (&target, term) in &effect.updates {
            for (source, factor) in term.terms() {
                let is_variable = source.index() < system.kinds.len();
                if is_variable && factor.is_positive() && system.kinds[target] == Kind::Natural {
                    flows.push((source.index(), target.index()));
                } else if cases.iter().all(|case| case.0 != *source) {
                    roots.push(target.index());
                }
            }
        }
    }
    reachable(system.kinds.len(), flows, roots)
}
