//! The three ways in which communicating automata go wrong, as `reach` lines.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::base::{Budget, Limit, Limits, Result, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Content, Message, ProcessId, Target,
};
use crate::model::{Machine, State};

/// What a process can do in one state.
#[derive(Clone, Default)]
struct Moves {
    sends: bool,
    receives: BTreeMap<Channel, BTreeSet<Message>>,
}

impl Moves {
    fn only_receives(&self) -> bool {
        !self.sends && !self.receives.is_empty()
    }

    fn is_final(&self) -> bool {
        !self.sends && self.receives.is_empty()
    }
}

struct System {
    moves: TiVec<ProcessId, TiVec<State, Moves>>,
    sent: BTreeMap<Channel, BTreeSet<Message>>,
}

pub fn targets(machine: &Machine, limits: &Limits) -> Result<Vec<Target>> {
    let system = System::of(machine);
    let named = |name: &'static str| {
        move |conditions: Vec<Atom>| Target::all(Some(name.into()), conditions)
    };
    let lines = (system.deadlocks().map(named("deadlock")))
        .chain(system.unspecified_receptions().map(named("unspecified_reception")))
        .chain(system.orphans().map(named("orphan_message")));
    // Each line may name every process, so together they are quadratic.
    let budget = Budget::new(limits.clone());
    let mut meter = budget.meter(Limit::Script);
    let mut targets = Vec::new();
    for target in lines {
        meter.spend(target.condition.size())?;
        targets.push(target);
    }
    if targets.is_empty() {
        targets.push(Target::all(None, [Atom::never()]));
    }
    Ok(targets)
}

impl System {
    fn of(machine: &Machine) -> Self {
        let idle = machine.processes.iter().map(|p| vec![Moves::default(); p.states.len()].into());
        let mut system = Self { moves: idle.collect(), sent: BTreeMap::new() };
        for transition in machine.transitions.values() {
            let (Some(edge), [Action::Channel(channel, op)]) =
                (transition.edge, &transition.actions[..])
            else {
                continue;
            };
            let moves = &mut system.moves[edge.process][edge.from];
            let (messages, message) = match *op {
                ChannelOp::Send(message) => (&mut system.sent, message),
                ChannelOp::Receive(message) => (&mut moves.receives, message),
            };
            messages.entry(*channel).or_default().insert(message);
            moves.sends |= op.sent().is_some();
        }
        system
    }

    fn states(&self, process: ProcessId, test: fn(&Moves) -> bool) -> Option<Atom> {
        let states = self.moves[process].iter_enumerated().filter(|(_, moves)| test(moves));
        let states = states.map(|(state, _)| state).collect_vec();
        (!states.is_empty()).then_some(Atom::In(process, states))
    }

    /// One condition for each process, if each has a state that passes the test.
    fn everywhere(&self, test: fn(&Moves) -> bool) -> Option<Vec<Atom>> {
        self.moves.keys().map(|process| self.states(process, test)).collect()
    }

    /// All channels are empty, no process can send, and one waits to receive.
    fn deadlocks(&self) -> impl Iterator<Item = Vec<Atom>> {
        let silent = self.everywhere(|moves| !moves.sends);
        let mut one_must_wait = false;
        self.moves.keys().filter_map(move |process| {
            let waits = self.states(process, Moves::only_receives).filter(|_| !one_must_wait)?;
            let mut conditions = silent.clone()?;
            // A process that waits whenever it is silent makes all later lines needless.
            one_must_wait = conditions[process.index()] == waits;
            conditions[process.index()] = waits;
            conditions.extend(self.sent.keys().map(|&c| Atom::Channel(c, 0, Content::Empty)));
            Some(conditions)
        })
    }

    /// A process can only receive, and each channel it could read offers something else.
    fn unspecified_receptions(&self) -> impl Iterator<Item = Vec<Atom>> {
        let states = self.moves.iter_enumerated().flat_map(|(process, states)| {
            states.iter_enumerated().map(move |(state, moves)| (process, state, moves))
        });
        states.filter(|(.., moves)| moves.only_receives()).filter_map(|(process, state, moves)| {
            let heads = moves.receives.iter().map(|(channel, taken)| {
                let others = self.sent.get(channel)?.difference(taken).copied().collect_vec();
                (!others.is_empty()).then_some(Atom::Channel(*channel, 0, Content::Head(others)))
            });
            [Some(Atom::In(process, vec![state]))].into_iter().chain(heads).collect()
        })
    }

    /// No process has a transition left, and a channel is not empty.
    fn orphans(&self) -> impl Iterator<Item = Vec<Atom>> {
        let finished = self.everywhere(Moves::is_final);
        self.sent.keys().filter_map(move |&channel| {
            let mut conditions = finished.clone()?;
            conditions.push(Atom::Channel(channel, 0, Content::Nonempty));
            Some(conditions)
        })
    }
}
