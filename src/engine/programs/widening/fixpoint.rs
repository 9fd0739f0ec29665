//! Chaotic iteration: joins what each rule leads to into the abstract states, until they are
//! inductive.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::state::{AbstractState, Post, Source};
use super::template::Template;
use crate::arith::denied;
use crate::base::{Interner, Result, TiVec};
use crate::engine::programs::image;
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::machine::Condition;
use crate::system::program::{Invariant, Location, Program, Transition};
use crate::system::rule::Rule;

/// Beyond one for each location.
const MOST_PHASES: usize = 250;

pub struct Fixpoint<'p> {
    program: &'p Program,
    templates: &'p TiVec<Location, Template>,
    /// A phase is a location, and a side of each of its partition predicates.
    phases: Interner<usize, (Location, Condition)>,
    states: Vec<AbstractState>,
    /// The oldest comes first, so that a loop settles before what lies behind it.
    pending: BTreeSet<usize>,
    visits: usize,
    pub meets_goal: bool,
}

/// A set of states, and the same without the bounds that are still growing.
struct Origin {
    now: Condition,
    steady: Condition,
}

impl<'p> Fixpoint<'p> {
    pub fn new(program: &'p Program, templates: &'p TiVec<Location, Template>) -> Self {
        let (phases, states, pending) = Default::default();
        Self { program, templates, phases, states, pending, visits: 0, meets_goal: false }
    }

    /// `None` if the phases get too many, or if a goal is met and only a proof is of use.
    pub fn run(&mut self, needs_proof: bool, oracle: &mut Oracle) -> Result<Option<Invariant>> {
        let start = Origin { now: self.program.start(), steady: self.program.start() };
        let idle = Transition { to: Location::START, rule: Rule::new(&self.program.kinds) };
        self.propagate(&start, &idle, (usize::MAX, 0), oracle)?;
        while let Some(phase) = self.pending.pop_first() {
            let (location, sides) = self.phases[phase].clone();
            let site = &self.program.sites[location];
            let frame = Logic::conjunction([self.program.domain(location), sides]);
            let within = |state: Condition| Logic::conjunction([frame.clone(), state]);
            let state = &self.states[phase];
            let origin = Origin { now: within(state.condition()), steady: within(state.steady()) };
            if !self.meets_goal && site.goal != Logic::FALSE {
                let met = Logic::conjunction([origin.now.clone(), site.goal.clone()]);
                self.meets_goal = oracle.solve(&met)?.is_some();
            }
            // Its own loops come first. While they make it grow, the other rules can wait.
            for (index, rule) in
                site.rules.iter().enumerate().sorted_by_key(|it| it.1.to != location)
            {
                if rule.to != location && self.pending.contains(&phase) {
                    break;
                }
                if (self.meets_goal && needs_proof)
                    || !self.propagate(&origin, rule, (phase, index), oracle)?
                {
                    return Ok(None);
                }
            }
        }
        let mut invariant: Invariant = self.program.sites.iter().map(|_| Logic::FALSE).collect();
        for (phase, (location, _)) in self.phases.values().enumerate() {
            let others = std::mem::replace(&mut invariant[*location], Logic::FALSE);
            invariant[*location] = Logic::disjunction([others, self.condition(phase)]);
        }
        Ok(Some(invariant))
    }

    fn condition(&self, phase: usize) -> Condition {
        Logic::conjunction([self.phases[phase].1.clone(), self.states[phase].condition()])
    }

    /// Makes the abstract states hold all that the rule leads to. False if the phases get too many.
    fn propagate(
        &mut self,
        origin: &Origin,
        rule: &Transition,
        source: Source,
        oracle: &mut Oracle,
    ) -> Result<bool> {
        self.visits += 1;
        let budget = oracle.budget;
        let (live, template) = (&self.program.sites[rule.to].live, &self.templates[rule.to]);
        let outside = |this: &Self, phase| (phase, denied(&rule.leads_to(&this.condition(phase))));
        let undivided = self.phases.find(&(rule.to, Logic::TRUE));
        let mut escapes: BTreeMap<_, _> =
            undivided.map(|it| outside(self, it)).into_iter().collect();
        loop {
            let step = [origin.now.clone(), rule.guard()];
            let question = Logic::conjunction(step.into_iter().chain(escapes.values().cloned()));
            let Some(before) = oracle.solve(&question)? else { return Ok(true) };
            let point = &image::successor(self.program, rule, &before);
            let sides = Logic::conjunction(template.predicates.iter().map(|it| it.side(point)));
            let (phase, is_new) = self.phases.insert((rule.to, sides.clone()));
            if is_new || !self.states[phase].holds(point) {
                let image = |from: &Condition| {
                    let parts = [from.clone(), rule.guard(), rule.leads_to(&sides)];
                    image::outer(self.program, rule, &Logic::conjunction(parts), &before, budget)
                };
                let (image, horizon) = (image(&origin.now)?, &|| image(&origin.steady));
                match self.states.get_mut(phase) {
                    Some(state) => {
                        let visit = self.visits;
                        state.include(
                            &Post { source, visit, point, image, horizon },
                            template,
                            budget,
                        )?;
                    }
                    None => self
                        .states
                        .push(AbstractState::around(point, &image, live, template, budget)?),
                }
                self.pending.insert(phase);
            }
            if self.states.len() > self.program.sites.len() + MOST_PHASES {
                return Ok(false);
            }
            escapes.extend([outside(self, phase)]);
        }
    }
}
