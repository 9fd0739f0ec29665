//! A system whose variables are ranges, and whose channels and stacks are [`Sequence`]s.

use smallvec::{SmallVec, smallvec};

use super::sequence::Sequence;
use super::values::Values;
use crate::base::{Span, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Counter, Message, ProcessId, StackId,
    Value,
};
use crate::model::{StackOp, State, Symbol};
use crate::system::machine::{Step, System};

/// No step, and no start, is split into many more configurations.
const MOST_CHOICES: usize = 256;

/// How much is kept exactly.
#[derive(Clone, Copy)]
pub struct Precision {
    pub depth: usize,
    /// This one is never summarised.
    pub whole_stack: Option<StackId>,
}

impl Precision {
    pub fn at(depth: usize) -> Self {
        Self { depth, whole_stack: None }
    }

    /// Into how many single values a range may be split, if there are `others` cases already.
    fn choices(self, others: usize) -> usize {
        (2 * self.depth.pow(2) + 1).min(MOST_CHOICES / others.max(1))
    }
}

/// A set of the system's configurations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub states: TiVec<ProcessId, State>,
    pub channels: TiVec<Channel, Sequence<Message>>,
    pub stacks: TiVec<StackId, Sequence<Symbol>>,
    values: Values,
    /// The last step chose from a range. It may have no real counterpart, however the set looks.
    is_guessed: bool,
}

pub struct Successors {
    /// How many actions were tried.
    pub work: usize,
    /// Empty if the step is blocked.
    pub results: Results,
    /// Whether every configuration of the set can take the step.
    pub is_certain: bool,
}

type Results = SmallVec<[Configuration; 1]>;

impl Configuration {
    pub fn initial(system: &System, precision: Precision) -> Vec<Self> {
        let mut all = vec![Values(system.initial.clone())];
        for id in system.kinds.keys() {
            if system.initial[id].fixed().is_none() {
                let most = precision.choices(all.len());
                all = all.into_iter().flat_map(|values| values.split(id, most)).collect();
            }
            all.iter_mut().for_each(|values| values.widen(id, precision.depth));
        }
        let configuration = |values| Self {
            channels: (0..system.channels).map(|_| Sequence::new()).collect(),
            stacks: (0..system.stacks).map(|_| Sequence::new()).collect(),
            values,
            ..Self::without_storage(system)
        };
        all.into_iter().map(configuration).collect()
    }

    /// The initial states alone. Only `after_edges` and conditions on states apply to it.
    pub fn without_storage(system: &System) -> Self {
        let (channels, stacks, values, is_guessed) = Default::default();
        let states = system.processes.iter().map(|process| process.start).collect();
        Self { states, channels, stacks, values, is_guessed }
    }

    pub fn value(&self, id: Counter) -> &Span {
        &self.values.0[id]
    }

    pub fn with_value(mut self, id: Counter, range: Span) -> Self {
        self.values.0[id] = range;
        self
    }

    /// Whether the set has just one member.
    pub fn is_exact(&self) -> bool {
        !self.is_guessed
            && self.values.0.iter().all(|range| range.fixed().is_some())
            && self.channels.iter().all(Sequence::is_exact)
            && self.stacks.iter().all(Sequence::is_exact)
    }

    /// Roughly in proportion to the memory taken.
    pub fn size(&self) -> usize {
        let lengths =
            self.channels.iter().map(Sequence::len).chain(self.stacks.iter().map(Sequence::len));
        let cells: usize = lengths.map(|length| 1 + length).sum();
        4 + self.states.len() / 8 + 2 * self.values.0.len() + cells
    }

    /// Moves the processes and leaves the storage alone.
    pub fn after_edges(&self, step: &Step) -> Option<Self> {
        step.edges.iter().all(|edge| self.states[edge.process] == edge.from).then(|| {
            let mut next = Self { is_guessed: false, ..self.clone() };
            step.edges.iter().for_each(|edge| next.states[edge.process] = edge.to);
            next
        })
    }

    pub fn step(&self, system: &System, step: &Step, precision: Precision) -> Successors {
        let test = self.meets(&step.test);
        // The commonest refusals need no copy.
        if test == Some(false) || step.actions.first().and_then(|it| self.allows(it)) == Some(false)
        {
            return Successors { results: Results::new(), is_certain: false, work: 0 };
        }
        let (mut results, mut is_certain) =
            (Results::from_iter(self.after_edges(step)), test.is_some());
        let mut work = 0;
        for (index, action) in step.actions.iter().enumerate() {
            work += results.len();
            let most = precision.choices(results.len());
            for now in std::mem::take(&mut results) {
                let allows = now.allows(action);
                is_certain &= allows == Some(true);
                let nexts = match *action {
                    _ if allows == Some(false) => continue,
                    Action::Assign(id, ref value) => {
                        let range = now.range(value, system.kinds[id].values(), &mut is_certain);
                        now.assign(
                            id,
                            range,
                            value,
                            &step.actions[index + 1..],
                            most,
                            &mut is_certain,
                        )
                    }
                    Action::Guard(_) if allows == Some(true) => smallvec![now],
                    _ => now.perform(action),
                };
                for next in nexts {
                    if !results.contains(&next) {
                        results.push(next);
                    }
                }
            }
        }
        // Only now: a summary that came and went within the step would let an impossible run end
        // in a configuration that looks exact.
        results.iter_mut().for_each(|next| next.summarise(step, precision));
        Successors { is_certain: is_certain && !results.is_empty(), results, work }
    }

    fn summarise(&mut self, after: &Step, Precision { depth, whole_stack }: Precision) {
        for action in &after.actions {
            match *action {
                Action::Assign(id, _) => self.values.widen(id, depth),
                Action::Channel(id, ChannelOp::Send(_)) => self.channels[id].summarise_queue(depth),
                Action::Stack(id, StackOp::Push(_)) if Some(id) != whole_stack => {
                    self.stacks[id].summarise_stack(depth)
                }
                _ => {}
            }
        }
    }

    /// `None` if the members of the set may differ.
    pub fn meets(&self, condition: &Condition) -> Option<bool> {
        condition.evaluate(&|atom| match atom {
            Atom::In(process, states) => Some(states.contains(&self.states[*process])),
            Atom::Channel(id, depth, content) => holds_at(&self.channels[*id], *depth, content),
            Atom::Stack(id, depth, content) => holds_at(&self.stacks[*id], *depth, content),
            _ => self.values.meet(atom),
        })
    }

    /// An assignment is judged when its value is known.
    fn allows(&self, action: &Action) -> Option<bool> {
        match *action {
            Action::Guard(ref guard) => self.meets(guard),
            Action::Channel(id, ChannelOp::Receive(message)) => starts(&self.channels[id], message),
            Action::Stack(id, StackOp::Pop(top) | StackOp::Top(top)) => {
                starts(&self.stacks[id], top)
            }
            Action::Stack(id, StackOp::Empty) => Some(self.stacks[id].is_empty()),
            _ => Some(true),
        }
    }

    /// The values that an assignment can give.
    fn range(&self, value: &Value, mut allowed: Span, is_certain: &mut bool) -> Span {
        if *value == Value::Any {
            return allowed;
        }
        let wanted = value.span(&|id| self.values.0[id].clone());
        allowed.intersect(&wanted);
        *is_certain &= allowed == wanted;
        allowed
    }

    /// A choice is narrowed by the guards right behind it, and then taken apart if it is small.
    fn assign(
        mut self,
        id: Counter,
        range: Span,
        value: &Value,
        rest: &[Action],
        most: usize,
        is_certain: &mut bool,
    ) -> Results {
        self.values.0[id] = range;
        if self.values.0[id].is_empty() || *value != Value::Any {
            return (!self.values.0[id].is_empty()).then_some(self).into_iter().collect();
        }
        let mut narrowed = self.values.clone();
        let mut guards = rest.iter().map_while(|action| match action {
            Action::Guard(guard) => Some(guard),
            _ => None,
        });
        if !guards.all(|guard| narrowed.narrow(guard)) {
            *is_certain = false;
            return Results::new();
        }
        self.values.0[id] = narrowed.0.swap_remove(id);
        let with = |values: Values| Self {
            is_guessed: self.is_guessed || values.0[id].fixed().is_none(),
            values,
            ..self.clone()
        };
        self.values.clone().split(id, most).into_iter().map(with).collect()
    }

    fn perform(mut self, action: &Action) -> Results {
        match *action {
            Action::Guard(ref guard) if !self.values.narrow(guard) => return Results::new(),
            Action::Channel(id, ChannelOp::Send(message)) => self.channels[id].send(message),
            Action::Stack(id, StackOp::Push(symbol)) => self.stacks[id].push(symbol),
            Action::Channel(id, ChannelOp::Receive(message)) => {
                return self.take_front(|now| &mut now.channels[id], message);
            }
            Action::Stack(id, StackOp::Pop(symbol)) => {
                return self.take_front(|now| &mut now.stacks[id], symbol);
            }
            _ => {}
        }
        smallvec![self]
    }

    fn take_front<T: Copy + Ord>(
        mut self,
        sequence: impl Fn(&mut Self) -> &mut Sequence<T>,
        item: T,
    ) -> Results {
        let rests = std::mem::replace(sequence(&mut self), Sequence::new()).without_front(item);
        let copies = std::iter::repeat_n(self, rests.len());
        let filled = |(mut next, rest)| {
            *sequence(&mut next) = rest;
            next
        };
        copies.zip(rests).map(filled).collect()
    }
}

fn starts<T: Copy + Ord>(sequence: &Sequence<T>, item: T) -> Option<bool> {
    match sequence.front() {
        [only] => Some(*only == item),
        several => (!several.contains(&item)).then_some(false),
    }
}

fn holds_at<T: Copy + Ord>(
    sequence: &Sequence<T>,
    depth: usize,
    content: &Content<T>,
) -> Option<bool> {
    let items = sequence.at(depth)?;
    let first = content.admits(items.first().copied());
    items.iter().all(|&item| content.admits(Some(item)) == first).then_some(first)
}
