//! What one look at a machine's transitions says about the configurations that it can reach.

use std::hash::Hash;

use itertools::Itertools;
use num_traits::Signed;

use super::feasible::is_infeasible;
use crate::base::graph::reachable;
use crate::base::{Comparison, Map, Relation, Set, Span, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Counter, Kind, Message, ProcessId,
    StackId, Target, Transition, Value,
};
use crate::model::{Logic, Machine, StackOp, State, Symbol};
use crate::syntax::report::shown;

pub struct Prospects {
    reached: TiVec<ProcessId, Vec<bool>>,
    ranges: TiVec<Counter, Span>,
    pub(super) sent: Map<Channel, Set<Message>>,
    pub(super) pushed: Map<StackId, Set<Symbol>>,
}

impl Prospects {
    pub fn of(machine: &Machine) -> Self {
        let mut prospects = Self {
            reached: TiVec::new(),
            ranges: (*machine.initial).clone(),
            sent: Map::default(),
            pushed: Map::default(),
        };
        machine
            .transitions
            .values()
            .flat_map(|t| &t.actions)
            .for_each(|a| prospects.allow(a, machine));
        let can_fire =
            |t: &&Transition| !t.actions.iter().any(|a| prospects.always_blocks(a, machine));
        let edges = machine.transitions.values().filter(can_fire).filter_map(|t| t.edge);
        let mut edges = edges.map(|e| (e.process, (e.from.index(), e.to.index()))).into_group_map();
        let reached = machine.processes.iter_enumerated().map(|(id, process)| {
            let edges = edges.remove(&id).unwrap_or_default();
            reachable(process.states.len(), edges, [process.start.index()])
        });
        Self { reached: reached.collect(), ..prospects }
    }

    fn always_blocks(&self, action: &Action, machine: &Machine) -> bool {
        match action {
            Action::Guard(guard) => self.rules_out(guard),
            Action::Assign(id, Value::Term(value))
                if machine.kinds[*id] == Kind::Natural && value.constant.is_negative() =>
            {
                self.rules_out(&Comparison::non_negative(value.clone()).into())
            }
            _ => false,
        }
    }

    fn rules_out(&self, condition: &Condition) -> bool {
        let range = |id: Counter| self.ranges[id].clone();
        match condition.as_comparison() {
            Some(Comparison { term, relation: Relation::NonNegative }) => {
                term.span(range).max.is_some_and(|max| max.is_negative())
            }
            _ => is_infeasible(&self.relaxed(condition, true), range),
        }
    }

    /// Comparisons that hold at least where the condition has this truth.
    fn relaxed(&self, condition: &Condition, truth: bool) -> Logic<Comparison<Counter>> {
        match condition {
            Logic::Atom(Atom::Compare(comparison)) if truth => Logic::Atom(comparison.clone()),
            Logic::Atom(Atom::Compare(comparison)) => Logic::Atom(comparison.clone()).negated(),
            Logic::Atom(atom @ Atom::Multiple(..)) => {
                Logic::constant(atom.truth(|id| self.ranges[id].clone()) != Some(!truth))
            }
            Logic::Atom(atom) => Logic::constant(!truth || self.can_hold(atom)),
            Logic::Not(inner) => self.relaxed(inner, !truth),
            Logic::And(parts) | Logic::Or(parts) => {
                let parts = parts.iter().map(|part| self.relaxed(part, truth));
                match matches!(condition, Logic::And(_)) == truth {
                    true => Logic::conjunction(parts),
                    false => Logic::disjunction(parts),
                }
            }
        }
    }

    fn allow(&mut self, action: &Action, machine: &Machine) {
        match action {
            Action::Assign(id, value) => {
                let (range, all) = (&mut self.ranges[*id], machine.kinds[*id].values());
                let step = match value {
                    Value::Term(term) => term.offset_from(*id),
                    _ => None,
                };
                if step.is_none_or(Signed::is_positive) {
                    range.max = all.max;
                }
                if step.is_none_or(Signed::is_negative) {
                    range.min = all.min;
                }
            }
            Action::Channel(channel, ChannelOp::Send(message)) => {
                self.sent.entry(*channel).or_default().insert(*message);
            }
            Action::Stack(stack, StackOp::Push(symbol)) => {
                self.pushed.entry(*stack).or_default().insert(*symbol);
            }
            Action::Guard(_) | Action::Channel(..) | Action::Stack(..) => {}
        }
    }

    /// Why no run can meet the target, if that is plain to see.
    pub fn obstacle(&self, machine: &Machine, target: &Target) -> Option<String> {
        let mut allowed: Map<ProcessId, Set<State>> = Map::default();
        for atom in target.condition.conjuncts().into_iter().filter_map(Logic::as_atom) {
            match atom {
                Atom::In(process, states) => {
                    let reached =
                        states.iter().copied().filter(|s| self.reached[*process][s.index()]);
                    let reached: Set<State> = reached.collect();
                    if reached.is_empty() {
                        let name = shown(&machine.processes[*process].states[*states.first()?]);
                        return Some(format!(
                            "no path of transitions that can fire leads to {name}"
                        ));
                    }
                    let common = allowed.entry(*process).or_insert_with(|| reached.clone());
                    *common = &*common & &reached;
                    if common.is_empty() {
                        return Some(
                            "a process is in one state at a time; `s|t` allows either".into(),
                        );
                    }
                }
                Atom::Channel(channel, ..) if !self.can_hold(atom) => {
                    let name = shown(&machine.channels[*channel]);
                    return Some(format!("what it asks of {name} is never sent there"));
                }
                Atom::Stack(..) if !self.can_hold(atom) => {
                    return Some("what it asks of a stack is never pushed there".into());
                }
                _ => {}
            }
        }
        self.rules_out(&target.condition).then(|| {
            match target.condition.as_conjunction() {
                Some(_) => "the variables never have such values",
                None => "no values and states that the machine can reach meet its conditions",
            }
            .to_owned()
        })
    }

    fn can_hold(&self, atom: &Atom) -> bool {
        match atom {
            Atom::In(process, states) => states.iter().any(|s| self.reached[*process][s.index()]),
            Atom::Channel(channel, _, content) => can_have(content, self.sent.get(channel)),
            Atom::Stack(stack, _, content) => can_have(content, self.pushed.get(stack)),
            Atom::Compare(_) | Atom::Multiple(..) | Atom::Deadlock => true,
        }
    }
}

fn can_have<T: Eq + Hash>(content: &Content<T>, stored: Option<&Set<T>>) -> bool {
    match (content, stored) {
        (Content::Empty, _) | (Content::Nonempty, Some(_)) => true,
        (Content::Head(wanted), Some(stored)) => wanted.iter().any(|item| stored.contains(item)),
        (_, None) => false,
    }
}
