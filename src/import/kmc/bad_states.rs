//! The three ways in which communicating automata go wrong, as `reach` lines.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::base::TiVec;
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Message, ProcessId, Target,
};
use crate::model::{Machine, State};

/// So many unexpected messages are listed, since automata can test a list and not its complement.
/// To list more in each state would make the `reach` lines grow with states times messages.
const MOST_LISTED: usize = 16;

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

/// An answer names the first line that holds, and an unspecified reception may be a deadlock too.
pub fn targets(machine: &Machine) -> Vec<Target> {
    let system = System::of(machine);
    let named = |name: &'static str| move |condition| Target { name: Some(name.into()), condition };
    let mut targets = (system.unspecified_receptions().map(named("unspecified_reception")))
        .chain(system.deadlock().map(named("deadlock")))
        .chain(system.orphan().map(named("orphan_message")))
        .collect_vec();
    if targets.is_empty() {
        targets.push(Target::all(None, [Atom::never()]));
    }
    targets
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

    fn states(&self, process: ProcessId, test: fn(&Moves) -> bool) -> Option<Condition> {
        let states = self.moves[process].iter_enumerated().filter(|(_, moves)| test(moves));
        let states = states.map(|(state, _)| state).collect_vec();
        (!states.is_empty()).then_some(Atom::In(process, states).into())
    }

    /// No process can step, and one waits to receive.
    fn deadlock(&self) -> Option<Condition> {
        let waiting = self.moves.keys().filter_map(|id| self.states(id, Moves::only_receives));
        let waiting = Some(waiting.collect_vec()).filter(|waiting| !waiting.is_empty())?;
        Some(Condition::all(vec![Atom::Deadlock.into(), Condition::any(waiting)]))
    }

    /// A process can only receive, and each channel it could read offers something else.
    fn unspecified_receptions(&self) -> impl Iterator<Item = Condition> {
        let states = self.moves.iter_enumerated().flat_map(|(process, states)| {
            states.iter_enumerated().map(move |(state, moves)| (process, state, moves))
        });
        states.filter(|(.., moves)| moves.only_receives()).filter_map(|(process, state, moves)| {
            let heads = moves.receives.iter().map(|(&id, taken)| self.offers_other(id, taken));
            let parts = [Some(Atom::In(process, vec![state]).into())].into_iter().chain(heads);
            parts.collect::<Option<Vec<_>>>().map(Condition::conjunction)
        })
    }

    /// The channel starts with a message that is not taken. `None` if no such message is sent.
    fn offers_other(&self, channel: Channel, taken: &BTreeSet<Message>) -> Option<Condition> {
        let has = |content| Condition::from(Atom::Channel(channel, 0, content));
        let most = MOST_LISTED.max(taken.len());
        let others = self.sent.get(&channel)?.difference(taken).take(most + 1).copied();
        match others.collect_vec() {
            none if none.is_empty() => None,
            few if few.len() <= most => Some(has(Content::Head(few))),
            _ => {
                let is_taken = has(Content::Head(taken.iter().copied().collect()));
                Some(Condition::all(vec![has(Content::Nonempty), is_taken.negated()]))
            }
        }
    }

    /// No process has a transition left, and a channel is not empty.
    fn orphan(&self) -> Option<Condition> {
        let finished = self.moves.keys().map(|process| self.states(process, Moves::is_final));
        let filled = self.sent.keys().map(|&id| Atom::Channel(id, 0, Content::Nonempty).into());
        let filled = (!self.sent.is_empty()).then(|| Condition::any(filled.collect()));
        finished.chain([filled]).collect::<Option<_>>().map(Condition::all)
    }
}
