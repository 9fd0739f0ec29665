//! Lowers the parts in `reach` lines, which have no actions to compute them.
//!
//! An atom that takes few cases is written out. Any other part gets an observer: a hidden variable
//! that every transition keeps up to date. An observer never blocks, and it is a function of the
//! configuration, so it adds none. Actions cannot test states and stores, so those are observed by
//! counters that move by constants.
//!
//! An observer whose first value is not known starts open, and the lines that read it require its
//! definition. So does a guess, which stands for what `head`, `top` or `deadlock` says in the end.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use num_traits::Zero;

use super::parts::{Allowance, Parts};
use crate::base::{Comparison, Int, Map, Span};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Counter, Kind, ProcessId, StackId,
    Transition, Value,
};
use crate::model::{Machine, StackOp};
use crate::syntax::report::excerpt;
use crate::syntax::resolve::evaluate::Term;
use crate::syntax::resolve::scope::Scope;

const IN_A_GOAL: Allowance = Allowance { cases: 24, splits_divisions: true };

/// For some processes, a number for each state. The least of each process is 0.
type Weights = BTreeMap<ProcessId, Vec<Int>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Store {
    Channel(Channel),
    Stack(StackId),
}

/// `None` follows an error.
pub fn lower_goals<'a>(
    machine: &mut Machine,
    parts: &Parts<'a>,
    scope: &mut Scope<'a, '_>,
) -> Option<()> {
    let mut observers = Observers { machine, parts, scope, at: "", known: Known::default() };
    for index in 0..observers.machine.targets.len() {
        let line = &observers.machine.targets[index].condition;
        if parts.are_in(line.variables()) {
            let line = parts.written_out(line, IN_A_GOAL);
            let line = if parts.are_in(line.variables()) { observers.line(&line)? } else { line };
            observers.machine.targets[index].condition = line;
        }
    }
    let Observers { machine, scope, at, known, .. } = observers;
    for transition in machine.transitions.values_mut().filter(|_| !at.is_empty()) {
        let updates = known.updates(transition);
        scope.spend(updates.iter().map(|update| 1 + update.reads().len()).sum(), at)?;
        transition.actions.extend(updates);
    }
    Some(())
}

struct Observers<'o, 'a, 'r> {
    machine: &'o mut Machine,
    parts: &'o Parts<'a>,
    scope: &'o mut Scope<'a, 'r>,
    /// The text of the last part that has come up.
    at: &'a str,
    known: Known,
}

#[derive(Default)]
struct Known {
    /// The observer of each part.
    homes: Map<Counter, Counter>,
    values: Map<Counter, Value>,
    /// For each variable, the observers whose values read it.
    readers: Map<Counter, Vec<Counter>>,
    /// Each is the sum of the weights of the processes' states.
    tallies: Map<Weights, Counter>,
    weights: Map<ProcessId, Vec<(Counter, Vec<Int>)>>,
    lengths: Map<Store, Counter>,
    guesses: Map<Atom, Counter>,
    /// Of those that start open.
    definitions: Map<Counter, Condition>,
}

impl Observers<'_, '_, '_> {
    fn line(&mut self, line: &Condition) -> Option<Condition> {
        for id in self.parts.needed(line.variables(), |id| self.known.homes.contains_key(&id)) {
            let (value, at) = self.parts.get(id)?;
            self.at = at;
            self.scope.spend(self.size(value), at)?;
        }
        let is_known = |id| self.known.homes.contains_key(&id) || self.on_one_process(id).is_some();
        for id in self.parts.needed(line.variables(), is_known) {
            self.observe(id)?;
        }
        let line = line.map(&mut |atom| atom.map_term(|term| self.moved(term)));
        let (mut read, mut pending) = (BTreeSet::new(), line.variables().collect_vec());
        while let Some(id) = pending.pop() {
            let value = self.known.values.get(&id).filter(|_| !read.contains(&id));
            pending.extend(value.into_iter().flat_map(Value::reads));
            read.insert(id);
        }
        let definitions = read.iter().filter_map(|id| self.known.definitions.get(id)).cloned();
        let line = Condition::conjunction([line].into_iter().chain(definitions));
        self.scope.spend(line.size(), self.at).map(|()| line)
    }

    /// Of the tables that a part can need, which have an entry for each state of a process.
    fn size(&self, value: &Value) -> usize {
        let (Value::Truth(test) | Value::Conditional(test, ..)) = value else { return 1 };
        let states = test.atoms().into_iter().filter_map(|atom| match atom {
            Atom::In(process, _) => Some(self.machine.processes[*process].states.len()),
            _ => None,
        });
        1 + states.max().unwrap_or(0).saturating_mul(test.size()) / 8
    }

    fn observe(&mut self, part: Counter) -> Option<()> {
        let (value, at) = self.parts.get(part)?;
        let mut value = value.map_terms(|term| self.moved(term));
        if let Value::Truth(test) | Value::Conditional(test, ..) = &mut value {
            *test = test.substitute(&mut |atom| self.on_variables(atom));
        }
        let all = value.span(&|id| self.machine.kinds[id].values());
        let kind = match value {
            Value::Truth(_) => Kind::Boolean,
            _ if Kind::Natural.values().includes(&all) => Kind::Natural,
            _ => Kind::Integer,
        };
        let initial = value.span(&|id| self.machine.initial[id].clone());
        let id = self.machine.add_variable(&excerpt(at), kind, initial);
        if self.machine.initial[id].fixed().is_none() {
            self.known.definitions.insert(id, value.definition(id));
        }
        for read in value.reads().into_iter().unique() {
            self.known.readers.entry(read).or_default().push(id);
        }
        self.known.values.insert(id, value);
        self.known.homes.insert(part, id);
        Some(())
    }

    /// The same term of observers. All that it counts of processes' states is one tally, so that
    /// `sum i in 1..N (P[i].critical)` is a single counter.
    fn moved(&mut self, term: &Term) -> Term {
        let (mut weights, mut summands) = (Weights::new(), Vec::new());
        for (id, factor) in term.terms() {
            let Some((process, holds)) = self.on_one_process(*id) else {
                summands.push((self.known.homes.get(id).copied().unwrap_or(*id), factor.clone()));
                continue;
            };
            let own = weights.entry(process).or_insert_with(|| vec![Int::ZERO; holds.len()]);
            own.iter_mut().zip(holds).filter(|it| it.1).for_each(|(weight, _)| *weight += factor);
        }
        Term::new(summands, term.constant.clone()) + self.tally(weights)
    }

    /// For a truth that depends on the state of one process alone: the states in which it holds.
    fn on_one_process(&self, part: Counter) -> Option<(ProcessId, Vec<bool>)> {
        let Value::Truth(test) = self.parts.value(part)? else { return None };
        let Atom::In(process, _) = test.atoms().first()? else { return None };
        let holds = |state| {
            test.evaluate(&|atom| match atom {
                Atom::In(own, states) if own == process => Some(states.contains(&state)),
                _ => None,
            })
        };
        let states = self.machine.processes[*process].states.ids();
        Some((*process, states.map(holds).collect::<Option<_>>()?))
    }

    fn tally(&mut self, mut weights: Weights) -> Term {
        let mut least = Int::ZERO;
        weights.retain(|_, own| {
            let min = own.iter().min().cloned().unwrap_or_default();
            own.iter_mut().for_each(|weight| *weight -= &min);
            least += min;
            !own.iter().all(Zero::is_zero)
        });
        if weights.is_empty() {
            return Term::number(least);
        }
        let id = self.known.tallies.entry(weights).or_insert_with_key(|weights| {
            let first = |(id, own): (&ProcessId, &Vec<Int>)| {
                own[self.machine.processes[*id].start.index()].clone()
            };
            let initial = Span::exactly(weights.iter().map(first).sum::<Int>());
            let id = self.machine.add_variable("tally", Kind::Natural, initial);
            for (process, own) in weights {
                self.known.weights.entry(*process).or_default().push((id, own.clone()));
            }
            id
        });
        Term::variable(*id).plus(least)
    }

    /// The same test, as an action can make it.
    fn on_variables(&mut self, atom: &Atom) -> Condition {
        let positive = |term: Term| Condition::from(Comparison::non_negative(term.plus(-1)));
        let (store, is_filled) = match atom {
            Atom::Compare(_) | Atom::Multiple(..) => return atom.clone().into(),
            Atom::In(process, states) => {
                let mut own = vec![Int::ZERO; self.machine.processes[*process].states.len()];
                states.iter().for_each(|state| own[state.index()] = 1.into());
                return positive(self.tally([(*process, own)].into()));
            }
            Atom::Channel(id, 0, it @ (Content::Empty | Content::Nonempty)) => {
                (Store::Channel(*id), *it == Content::Nonempty)
            }
            Atom::Stack(id, 0, it @ (Content::Empty | Content::Nonempty)) => {
                (Store::Stack(*id), *it == Content::Nonempty)
            }
            Atom::Channel(..) | Atom::Stack(..) | Atom::Deadlock => {
                let guess = || self.machine.add_variable("guess", Kind::Boolean, Span::ALL);
                let id = *self.known.guesses.entry(atom.clone()).or_insert_with(guess);
                self.known.definitions.insert(id, Value::Truth(atom.clone().into()).definition(id));
                return Condition::is_set(id);
            }
        };
        let length = || self.machine.add_variable("length", Kind::Natural, Span::exactly(0));
        let filled =
            positive(Term::variable(*self.known.lengths.entry(store).or_insert_with(length)));
        if is_filled { filled } else { filled.opposite() }
    }
}

impl Known {
    /// The actions that bring the observers up to date behind a transition's own.
    fn updates(&self, transition: &Transition) -> Vec<Action> {
        let gain = |action: &Action| {
            let (store, gain) = match *action {
                Action::Channel(id, ChannelOp::Send(_)) => (Store::Channel(id), 1),
                Action::Channel(id, ChannelOp::Receive(_)) => (Store::Channel(id), -1),
                Action::Stack(id, StackOp::Push(_)) => (Store::Stack(id), 1),
                Action::Stack(id, StackOp::Pop(_)) => (Store::Stack(id), -1),
                _ => return None,
            };
            Some((*self.lengths.get(&store)?, Int::from(gain)))
        };
        let moves = transition.edge.iter().flat_map(|edge| {
            let tallies = self.weights.get(&edge.process).into_iter().flatten();
            tallies.map(|(id, own)| (*id, &own[edge.to.index()] - &own[edge.from.index()]))
        });
        let gains = Term::new(transition.actions.iter().filter_map(gain).chain(moves), 0);
        let mut updates =
            gains.terms().iter().map(|(id, gain)| Action::add(*id, gain.clone())).collect_vec();
        let readers = |id: &Counter| self.readers.get(id).into_iter().flatten().copied();
        let assigned =
            transition.actions.iter().chain(&updates).filter_map(|action| match action {
                Action::Assign(id, _) => Some(id),
                _ => None,
            });
        // An observer is numbered behind all that it reads.
        let mut stale: BTreeSet<Counter> = assigned.flat_map(readers).collect();
        while let Some(id) = stale.pop_first() {
            updates.push(Action::Assign(id, self.values[&id].clone()));
            stale.extend(readers(&id));
        }
        updates
    }
}
