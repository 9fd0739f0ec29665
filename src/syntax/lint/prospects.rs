//! What one look at a machine's transitions says about the configurations that it can reach.

use itertools::Itertools;
use num_traits::Signed;

use super::feasible::is_infeasible;
use crate::base::graph::reachable;
use crate::base::{Comparison, Interval, Map, Set, Span, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Content, Counter, Message, ProcessId, StackId, Target,
    Transition, Value,
};
use crate::model::{Logic, Machine, StackOp, State, Symbol};
use crate::syntax::report::shown;

pub struct Prospects {
    /// Of any other machine, nothing is claimed.
    is_basic: bool,
    reached: TiVec<ProcessId, Vec<bool>>,
    ranges: TiVec<Counter, Interval>,
    pub(super) sent: Map<Channel, Set<Message>>,
    pub(super) pushed: Map<StackId, Set<Symbol>>,
}

impl Prospects {
    pub fn of(machine: &Machine) -> Self {
        let mut prospects = Self {
            is_basic: machine.require_basic("a warning").is_ok(),
            reached: TiVec::new(),
            ranges: machine.initial.iter().map(Span::naturals).collect(),
            sent: Map::default(),
            pushed: Map::default(),
        };
        machine.transitions.values().flat_map(|t| &t.actions).for_each(|a| prospects.allow(a));
        let can_fire = |t: &&Transition| !t.actions.iter().any(|a| prospects.always_blocks(a));
        let edges = machine.transitions.values().filter(can_fire).filter_map(|t| t.edge);
        let mut edges = edges.map(|e| (e.process, (e.from.index(), e.to.index()))).into_group_map();
        let reached = machine.processes.iter_enumerated().map(|(id, process)| {
            let edges = edges.remove(&id).unwrap_or_default();
            reachable(process.states.len(), edges, [process.start.index()])
        });
        Self { reached: reached.collect(), ..prospects }
    }

    fn always_blocks(&self, action: &Action) -> bool {
        let needed = match action {
            Action::Guard(Logic::Atom(Atom::Compare(guard))) => guard.clone(),
            Action::Assign(_, Value::Term(value)) if value.constant.is_negative() => {
                Comparison::non_negative(value.clone())
            }
            _ => return false,
        };
        is_infeasible(&Logic::Atom(needed), |counter| self.ranges[counter].clone())
    }

    fn allow(&mut self, action: &Action) {
        match action {
            Action::Assign(counter, Value::Term(value)) => {
                let (range, step) = (&mut self.ranges[*counter], value.offset_from(*counter));
                if step.is_none_or(Signed::is_positive) {
                    range.max = None;
                }
                if step.is_none_or(Signed::is_negative) {
                    range.min = 0.into();
                }
            }
            Action::Channel(channel, ChannelOp::Send(message)) => {
                self.sent.entry(*channel).or_default().insert(*message);
            }
            Action::Stack(stack, StackOp::Push(symbol)) => {
                self.pushed.entry(*stack).or_default().insert(*symbol);
            }
            Action::Assign(..) | Action::Guard(_) | Action::Channel(..) | Action::Stack(..) => {}
        }
    }

    /// Why no run can meet the target, if that is plain to see.
    pub fn obstacle(&self, machine: &Machine, target: &Target) -> Option<String> {
        let mut guards = Vec::new();
        let mut allowed: Map<ProcessId, Set<State>> = Map::default();
        for atom in target.condition.as_conjunction().filter(|_| self.is_basic)? {
            match atom {
                Atom::Compare(guard) => guards.push(Logic::Atom(guard.clone())),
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
                Atom::Channel(channel, _, content) if !self.can_hold(*channel, content) => {
                    let name = shown(&machine.channels[*channel]);
                    return Some(format!("what it asks of {name} is never sent there"));
                }
                Atom::Stack(stack, _, Content::Nonempty) if !self.pushed.contains_key(stack) => {
                    return Some("it asks for a filled stack on which nothing is pushed".into());
                }
                _ => {}
            }
        }
        is_infeasible(&Logic::And(guards), |counter| self.ranges[counter].clone())
            .then(|| "the counters never have such values".to_owned())
    }

    fn can_hold(&self, channel: Channel, content: &Content<Message>) -> bool {
        match (content, self.sent.get(&channel)) {
            (Content::Empty, _) | (Content::Nonempty, Some(_)) => true,
            (Content::Head(messages), Some(sent)) => messages.iter().any(|m| sent.contains(m)),
            (_, None) => false,
        }
    }
}
