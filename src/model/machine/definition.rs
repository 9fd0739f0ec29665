//! A machine's declarations, transitions and `reach` lines.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::action::{Edge, Transition};
use super::condition::{Atom, Condition};
use super::parts::{Channel, Counter, Kind, Message, ProcessId, StackId};
use crate::base::{Common, Interval, Map, Names, Span, TiVec};
use crate::model::check::Logic;
use crate::model::parts::{Letter, State, Symbol};

/// A copy with other `reach` lines costs little: the large parts are not copied.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub counters: Common<Names<Counter>>,
    pub kinds: Common<TiVec<Counter, Kind>>,
    /// Within the values of the kind.
    pub initial: Common<TiVec<Counter, Span>>,
    /// The variables that serve to compute terms. The text does not name them, and answers leave
    /// them out.
    pub hidden: Range<usize>,
    pub channels: Names<Channel>,
    pub messages: Names<Message>,
    pub stacks: TiVec<StackId, Stack>,
    pub symbols: Names<Symbol>,
    pub processes: TiVec<ProcessId, Process>,
    pub transitions: Common<IndexMap<Letter, Transition, FxBuildHasher>>,
    /// The `reach` lines. Without any, every run is accepted.
    pub targets: Vec<Target>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stack {
    Declared(String),
    Of(ProcessId),
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: Option<String>,
    pub states: Names<State>,
    pub start: State,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub name: Option<String>,
    pub condition: Condition,
}

impl Target {
    pub fn all(name: Option<String>, atoms: impl IntoIterator<Item = Atom>) -> Self {
        Self { name, condition: Condition::all(atoms.into_iter().map(Condition::Atom).collect()) }
    }
}

impl Process {
    pub fn new(name: Option<String>, start: &str) -> Self {
        let mut states = Names::default();
        let start = states.intern(start);
        Self { name, states, start }
    }
}

impl Machine {
    pub fn add_counter(&mut self, stem: &str, initial: Interval) -> Counter {
        self.add_variable(stem, Kind::Natural, initial.into())
    }

    pub fn add_variable(&mut self, stem: &str, kind: Kind, mut initial: Span) -> Counter {
        initial.intersect(&kind.values());
        self.kinds.push(kind);
        self.initial.push(initial);
        self.counters.fresh(stem)
    }

    pub fn is_hidden(&self, variable: Counter) -> bool {
        self.hidden.contains(&variable.index())
    }

    /// The `reach` lines, or one without conditions if there are none.
    pub fn goals(&self) -> &[Target] {
        static ANYWHERE: [Target; 1] = [Target { name: None, condition: Condition::TRUE }];
        if self.targets.is_empty() { &ANYWHERE } else { &self.targets }
    }

    /// The machine with only the `reach` lines of this name. There must be one.
    pub fn with_only(&self, goal: &str) -> Self {
        let named = self.targets.iter().filter(|target| target.name.as_deref() == Some(goal));
        Self {
            counters: self.counters.clone(),
            kinds: self.kinds.clone(),
            initial: self.initial.clone(),
            hidden: self.hidden.clone(),
            channels: self.channels.clone(),
            messages: self.messages.clone(),
            stacks: self.stacks.clone(),
            symbols: self.symbols.clone(),
            processes: self.processes.clone(),
            transitions: self.transitions.clone(),
            targets: named.cloned().collect(),
        }
    }

    /// For each process, the states in which some `reach` line can hold.
    pub fn goal_states(&self) -> TiVec<ProcessId, Vec<bool>> {
        let lines = self.goals().iter().map(|goal| self.allowed(&goal.condition, true));
        let mut allowed = lines.reduce(either).flatten();
        let states = |(id, process): (ProcessId, &Process)| {
            let named = allowed.as_mut().and_then(|allowed| allowed.remove(&id));
            named.unwrap_or_else(|| vec![allowed.is_some(); process.states.len()])
        };
        self.processes.iter_enumerated().map(states).collect()
    }

    fn allowed(&self, condition: &Condition, holds: bool) -> Allowed {
        match condition {
            Logic::Atom(Atom::In(process, named)) => {
                let mut states = vec![!holds; self.processes[*process].states.len()];
                named.iter().for_each(|state| states[state.index()] = holds);
                Some(Map::from_iter([(*process, states)]))
            }
            Logic::Atom(_) => Some(Map::default()),
            Logic::Not(inner) => self.allowed(inner, !holds),
            Logic::And(parts) | Logic::Or(parts) => {
                let parts = parts.iter().map(|part| self.allowed(part, holds));
                match matches!(condition, Logic::And(_)) == holds {
                    true => parts.fold(Some(Map::default()), both),
                    false => parts.fold(None, either),
                }
            }
        }
    }

    pub fn edges(&self, process: ProcessId) -> impl Iterator<Item = (Letter, Edge)> {
        let edges = self.transitions.iter().filter_map(|(label, t)| Some((*label, t.edge?)));
        edges.filter(move |(_, edge)| edge.process == process)
    }

    pub fn process_name(&self, process: ProcessId) -> &str {
        self.processes[process].name.as_deref().unwrap_or("the process")
    }

    pub fn stack_name(&self, stack: StackId) -> String {
        match &self.stacks[stack] {
            Stack::Declared(name) => format!("stack {name}"),
            Stack::Of(process) => format!("the stack of {}", self.process_name(*process)),
        }
    }
}

/// The states that a condition leaves to the processes that it restricts; `None` if it is false.
type Allowed = Option<Map<ProcessId, Vec<bool>>>;

fn both(first: Allowed, second: Allowed) -> Allowed {
    let mut all = first?;
    for (process, mut states) in second? {
        states.iter_mut().zip(all.get(&process).into_iter().flatten()).for_each(|(a, b)| *a &= b);
        all.insert(process, states);
    }
    Some(all)
}

fn either(first: Allowed, second: Allowed) -> Allowed {
    let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
    let joined = |(process, states): (&ProcessId, &Vec<bool>)| {
        Some((*process, states.iter().zip(first.get(process)?).map(|(a, b)| a | b).collect()))
    };
    Some(second.iter().filter_map(joined).collect())
}
