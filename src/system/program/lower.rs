//! From a system with variables only to a program.

use itertools::Itertools;

use super::form::{Location, Program, Site, Transition};
use super::live::trim;
use crate::arith::{Term, is_zero, signed};
use crate::base::budget::Meter;
use crate::base::{Budget, Interner, Limit, Result, Span, TiVec};
use crate::model::machine::{Atom, Condition, Counter, Kind, ProcessId};
use crate::model::{Logic, State};
use crate::system::machine::{Step, System};
use crate::system::rule::Rule;
use crate::system::view::View;

/// Processes go into the locations while their product has at most so many states, and about so
/// many rules. The largest goes there whatever its size.
const MOST_LOCATIONS: usize = 150;
const MOST_RULES: usize = 3_000;

pub fn lower(system: &System, budget: &Budget) -> Result<View<Program>> {
    let mut wide = System { kinds: system.kinds.clone(), ..System::default() };
    wide.initial.clone_from(&system.initial);
    for control in &system.processes {
        wide.add_variable(Kind::Natural, Span::exactly(control.start.index()));
    }
    let lowering = Lowering { system, wide, spelled: spelled_out(system) };
    let mut program = lowering.program(&mut budget.meter(Limit::Product))?;
    trim(&mut program, budget)?;
    Ok(View::exact(program))
}

/// The processes whose states make the locations.
fn spelled_out(system: &System) -> Vec<ProcessId> {
    let states = |id: &ProcessId| system.processes[*id].states;
    let largest = system.processes.keys().max_by_key(states);
    let fits = |ids: &Vec<ProcessId>| {
        let count = ids.iter().map(states).fold(1, usize::saturating_mul);
        let copies = |step: &Step| {
            let idle = ids.iter().filter(|id| step.edges.iter().all(|it| it.process != **id));
            idle.map(states).product::<usize>()
        };
        (ids.len() == 1 || count <= MOST_LOCATIONS)
            && system.steps.iter().map(copies).sum::<usize>() <= MOST_RULES.max(system.steps.len())
    };
    [system.processes.keys().collect(), Vec::from_iter(largest)]
        .into_iter()
        .find(fits)
        .unwrap_or_default()
}

struct Lowering<'s> {
    system: &'s System,
    /// Declares a variable for each process too.
    wide: System,
    spelled: Vec<ProcessId>,
}

impl Lowering<'_> {
    fn program(self, meter: &mut Meter) -> Result<Program> {
        let Self { system, spelled, .. } = &self;
        let edge = |step: &Step, id| step.edges.iter().find(|edge| edge.process == id).copied();
        let leaves = |step: &&Step| edge(step, *spelled.first()?).map(|edge| edge.from);
        let by_state = system.steps.iter().into_group_map_by(leaves);
        let mut locations = Interner::<Location, Vec<State>>::default();
        locations.intern(spelled.iter().map(|&id| system.processes[id].start).collect_vec());
        let mut sites = TiVec::new();
        while sites.len() < locations.len() {
            let states = locations[sites.next_key()].clone();
            let keys = states.first().copied().map(Some).into_iter().chain([None]);
            let mut rules = Vec::new();
            for step in keys.filter_map(|key| by_state.get(&key)).flatten() {
                let moved = |(&id, &state)| match edge(step, id) {
                    Some(edge) => (edge.from == state).then_some(edge.to),
                    None => Some(state),
                };
                let next: Option<Vec<State>> = spelled.iter().zip(&states).map(moved).collect();
                let Some(next) = next else { continue };
                let rule = self.rule(step, &states, meter)?;
                if !rule.is_blocked() {
                    rules.push(Transition { to: locations.intern(next), rule });
                }
            }
            let goal = Logic::disjunction(system.goals.iter().map(|it| self.at(it, &states)));
            meter.spend(1 + system.goals.iter().map(Condition::size).sum::<usize>())?;
            let states = spelled.iter().map(|&id| self.control(id)).zip(states).collect();
            sites.push(Site { states, live: Vec::new(), rules, goal: signed(&goal, true) });
        }
        Ok(Program { kinds: self.wide.kinds, initial: self.wide.initial, sites })
    }

    fn control(&self, process: ProcessId) -> Counter {
        (self.system.kinds.len() + process.index()).into()
    }

    fn is_in(&self, process: ProcessId, state: State) -> Condition {
        is_zero(Term::variable(self.control(process)) - Term::number(state.index()))
    }

    /// The condition at a location, on variables alone.
    fn at(&self, condition: &Condition, states: &[State]) -> Condition {
        condition.substitute(&mut |atom| match atom {
            Atom::In(id, wanted) => match self.spelled.iter().position(|own| own == id) {
                Some(place) => Logic::constant(wanted.contains(&states[place])),
                None => Logic::disjunction(wanted.iter().map(|&state| self.is_in(*id, state))),
            },
            other => Condition::from(other.clone()).folded(&|id| self.wide.kinds[id].values()),
        })
    }

    fn rule(&self, step: &Step, states: &[State], meter: &mut Meter) -> Result<Rule> {
        let step = Step { test: self.at(&step.test, states), ..step.clone() };
        let mut rule = self.wide.rule(&step, meter)?;
        for edge in step.edges.iter().filter(|edge| !self.spelled.contains(&edge.process)) {
            rule.require(self.is_in(edge.process, edge.from));
            rule.updates.insert(self.control(edge.process), Term::number(edge.to.index()));
        }
        meter.spend(1 + rule.size()).map(|()| rule)
    }
}
