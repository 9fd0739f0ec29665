//! What the parts of a machine are called in its text.

use crate::base::{Map, Names, Set, TiVec};
use crate::model::machine::{
    Action, Atom, Counter, Kind, ProcessId, Stack, StackId, Transition, Value,
};
use crate::model::{Machine, StackOp, State};
use crate::syntax::names::variable;

/// Has names to use in place of the machine's own, where the syntax cannot do with those.
pub struct Spelling<'m> {
    pub machine: &'m Machine,
    stacks: TiVec<StackId, Option<String>>,
    processes: TiVec<ProcessId, Option<String>>,
    variables: Map<Counter, String>,
    /// The state that would hide the word `deadlock`.
    state: Option<(State, String)>,
}

impl<'m> Spelling<'m> {
    pub fn as_named(machine: &'m Machine) -> Self {
        let (stacks, processes, variables) = Default::default();
        Self { machine, stacks, processes, variables, state: None }
    }

    /// Names all processes if there are several, declares each stack that its process cannot
    /// stand for, and renames what would hide a word that the text needs.
    pub fn for_parsing(machine: &'m Machine) -> Self {
        let mut taken: Names<ProcessId> = Names::default();
        let processes = machine.processes.iter().map(|process| match &process.name {
            None if machine.processes.len() == 1 => None,
            name => Some(fresh(&mut taken, name.as_deref().unwrap_or("P"))),
        });
        let processes = processes.collect();
        let atoms = || machine.targets.iter().flat_map(|target| target.condition.atoms());
        let state = match &machine.processes.raw[..] {
            [only] if atoms().any(|atom| *atom == Atom::Deadlock) => (only.states.find("deadlock"))
                .map(|state| (state, fresh(&mut only.states.clone(), "deadlock"))),
            _ => None,
        };
        let (stacks, variables) = (stacks(machine, &processes), variables(machine, state.as_ref()));
        Self { machine, stacks, processes, variables, state }
    }

    /// Its name, if it is declared.
    pub fn stack(&self, id: StackId) -> Option<&str> {
        match (self.stacks.get(id), &self.machine.stacks[id]) {
            (Some(Some(name)), _) | (_, Stack::Declared(name)) => Some(name),
            _ => None,
        }
    }

    pub fn process(&self, id: ProcessId) -> Option<&str> {
        self.processes.get(id).unwrap_or(&self.machine.processes[id].name).as_deref()
    }

    pub fn state(&self, process: ProcessId, state: State) -> &str {
        match &self.state {
            Some((renamed, name)) if *renamed == state => name,
            _ => &self.machine.processes[process].states[state],
        }
    }

    /// In quotes, if it needs them.
    pub fn variable(&self, id: Counter) -> String {
        variable(self.variables.get(&id).unwrap_or(&self.machine.counters[id]))
    }
}

fn stacks(
    machine: &Machine,
    processes: &TiVec<ProcessId, Option<String>>,
) -> TiVec<StackId, Option<String>> {
    let mut stores = machine.channels.clone();
    let declare = |stack: &Stack| match stack {
        Stack::Declared(name) => Some(fresh(&mut stores, name)),
        Stack::Of(_) => None,
    };
    let mut names: TiVec<StackId, _> = machine.stacks.iter().map(declare).collect();
    let mut shared = Set::default();
    for Transition { edge, actions } in machine.transitions.values() {
        let own = edge.map(|edge| Stack::Of(edge.process));
        shared.extend(actions.iter().filter_map(|action| match action {
            Action::Stack(id, _) if own.as_ref() != Some(&machine.stacks[*id]) => Some(*id),
            _ => None,
        }));
    }
    for atom in machine.targets.iter().flat_map(|target| target.condition.atoms()) {
        if let Atom::Stack(stack, ..) = atom
            && let Stack::Of(owner) = machine.stacks[*stack]
            && processes[owner].as_ref().is_none_or(|name| stores.find(name).is_some())
        {
            shared.insert(*stack);
        }
    }
    processes.iter().flatten().for_each(|name| _ = stores.intern(name));
    for (_, name) in names.iter_mut_enumerated().filter(|(id, _)| shared.contains(id)) {
        name.get_or_insert_with(|| fresh(&mut stores, "calls"));
    }
    names
}

fn variables(machine: &Machine, state: Option<&(State, String)>) -> Map<Counter, String> {
    let actions = || machine.transitions.values().flat_map(|transition| &transition.actions);
    let is_state = |name: &str| match &machine.processes.raw[..] {
        [only] => only.states.find(name).is_some() || state.iter().any(|(_, new)| new == name),
        _ => false,
    };
    let hides = |id: Counter| match (&*machine.counters[id], machine.kinds[id]) {
        (name, Kind::Boolean) if is_state(name) => true,
        ("any", _) => actions().any(|action| matches!(action, Action::Assign(_, Value::Any))),
        ("empty", Kind::Boolean) => {
            actions().any(|action| matches!(action, Action::Stack(_, StackOp::Empty)))
        }
        (name, kind) => kind == Kind::Boolean && ["true", "false", "deadlock"].contains(&name),
    };
    let mut taken = None;
    let rename = |id: Counter| {
        let taken = taken.get_or_insert_with(|| machine.counters.clone());
        let mut name = fresh(taken, &machine.counters[id]);
        while is_state(&name) {
            name = fresh(taken, &name);
        }
        (id, name)
    };
    machine.counters.ids().filter(|&id| hides(id)).map(rename).collect()
}

fn fresh<I: From<usize> + Into<usize>>(taken: &mut Names<I>, stem: &str) -> String {
    let id = taken.fresh(stem);
    taken[id].clone()
}
