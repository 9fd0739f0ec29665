//! Machines whose steps may share a letter, have none, or move several processes at once.

use smallvec::SmallVec;

use crate::arith::denied;
use crate::base::budget::Meter;
use crate::base::{Budget, Result, Span, TiVec, index_type};
use crate::model::machine::{
    Action, Atom, Condition, Content, Counter, Edge, Kind, ProcessId, Target,
};
use crate::model::{Letter, Logic, Machine, State};
use crate::system::rule::{Kinds, Rule};

index_type!(StepId);

#[derive(Clone, Debug, Default)]
pub struct System {
    pub kinds: Kinds,
    pub initial: TiVec<Counter, Span>,
    pub processes: TiVec<ProcessId, Control>,
    pub channels: usize,
    pub stacks: usize,
    pub steps: TiVec<StepId, Step>,
    /// A run is accepted if it ends in one of these. They are [normal](System::normal).
    pub goals: Vec<Condition>,
    /// Whether the goals say just that no step can be taken.
    pub seeks_deadlock: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub states: usize,
    pub start: State,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub letter: Option<Letter>,
    /// At most one for each process.
    pub edges: SmallVec<[Edge; 1]>,
    /// A normal condition on the configuration before the step.
    pub test: Condition,
    pub actions: Vec<Action>,
}

impl Step {
    pub fn new(
        letter: Option<Letter>,
        edges: impl IntoIterator<Item = Edge>,
        actions: Vec<Action>,
    ) -> Self {
        Self { letter, edges: edges.into_iter().collect(), test: Condition::TRUE, actions }
    }
}

impl System {
    pub fn of(machine: &Machine, budget: &Budget) -> Result<Self> {
        let mut system = Self::without_goals(machine);
        system.goals = system.goals_of(machine, budget)?;
        let is_deadlock = |goal: &Target| goal.condition.conjuncts() == [&Atom::Deadlock.into()];
        system.seeks_deadlock = !system.goals.is_empty() && machine.goals().iter().all(is_deadlock);
        Ok(system)
    }

    /// For a machine with the processes of this system.
    pub fn goals_of(&self, machine: &Machine, budget: &Budget) -> Result<Vec<Condition>> {
        let can_start = !machine.initial.iter().any(Span::is_empty);
        let goals = machine.goals().iter().filter(|_| can_start);
        goals.map(|goal| Ok(self.normal(&machine.written_out(&goal.condition, budget)?))).collect()
    }

    pub fn without_goals(machine: &Machine) -> Self {
        let controls = machine.processes.iter();
        let steps = machine.transitions.iter();
        Self {
            kinds: machine.kinds.clone(),
            initial: (*machine.initial).clone(),
            processes: controls
                .map(|p| Control { states: p.states.len(), start: p.start })
                .collect(),
            channels: machine.channels.len(),
            stacks: machine.stacks.len(),
            steps: steps.map(|(&l, t)| Step::new(Some(l), t.edge, t.actions.clone())).collect(),
            goals: Vec::new(),
            seeks_deadlock: false,
        }
    }

    pub fn add_variable(&mut self, kind: Kind, initial: Span) -> Counter {
        self.kinds.push(kind);
        self.initial.push_and_get_key(initial)
    }

    /// What a step does to the variables. Its test is among the guards, but its edges are not.
    pub fn rule(&self, step: &Step, meter: &mut Meter) -> Result<Rule> {
        let (mut rule, test) = (Rule::new(&self.kinds), Action::Guard(step.test.clone()));
        rule.perform(step.letter, [&test].into_iter().chain(&step.actions), meter)?;
        Ok(rule)
    }

    /// The same meaning, with `not` only before a remainder or a head. There must be no `deadlock`.
    pub fn normal(&self, condition: &Condition) -> Condition {
        condition.signed(true, &|atom, holds| {
            if holds { atom.clone().into() } else { self.denial(atom) }
        })
    }

    fn denial(&self, atom: &Atom) -> Condition {
        match *atom {
            Atom::In(process, ref states) => {
                let all = (0..self.processes[process].states).map(State::from);
                let others: Vec<State> = all.filter(|state| !states.contains(state)).collect();
                if others.is_empty() { Logic::FALSE } else { Atom::In(process, others).into() }
            }
            Atom::Channel(id, depth, ref content @ (Content::Empty | Content::Nonempty)) => {
                Atom::Channel(id, depth, Content::filled(*content == Content::Empty)).into()
            }
            Atom::Stack(id, depth, ref content @ (Content::Empty | Content::Nonempty)) => {
                Atom::Stack(id, depth, Content::filled(*content == Content::Empty)).into()
            }
            _ => denied(&atom.clone().into()),
        }
    }
}
