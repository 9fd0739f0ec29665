//! One row of the table of engines: a search, the view that it works on, and its share of the time.

use std::time::Duration;

use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::scheduler::Priority;
use crate::system::{Case, Profile, View};

/// On an integer program, a row that is made for those gets so many times the time of another.
const ADVANTAGE: f64 = 8.0;
/// The first turn builds a view and may start a solver, so a costly row also starts later.
const SECONDS_FOR_A_COST: f64 = 0.001;

/// A technique, under the name that `--engine` and `--stats` know it by. Names are never changed.
#[derive(Clone, Copy)]
pub struct Engine {
    pub name: &'static str,
    /// One line for `--help`.
    pub summary: &'static str,
    /// What a check must be for the engine to fit it.
    pub needs: &'static str,
}

/// A search that is bound to its view.
pub type Ready<'r> = Box<dyn FnOnce(&Job) -> Result<Finding> + 'r>;

type Prepare<'c, 'm> = dyn Fn(&'c Case<'m>, &Budget) -> Result<Option<View<Ready<'c>>>> + Sync + 'c;

pub struct Row<'c, 'm> {
    /// Tells the rows of one engine apart in `--stats`.
    variant: Option<&'static str>,
    /// Whether it looks for a verdict, and whether for an invariant of the unreduced machine.
    pub decides: bool,
    pub certifies: bool,
    pub needs_solver: bool,
    is_for_programs: bool,
    priority: Priority,
    prepare: Box<Prepare<'c, 'm>>,
}

impl<'c, 'm> Row<'c, 'm> {
    pub fn new<Form: 'c>(
        priority: Priority,
        view: fn(&'c Case<'m>, &Budget) -> Result<Option<View<&'c Form>>>,
        search: impl Fn(&Form, &Job) -> Result<Finding> + Copy + Sync + 'c,
    ) -> Self {
        let bind = move |View { form, direction }: View<&'c Form>| View {
            form: Box::new(move |job: &Job| search(form, job)) as Ready,
            direction,
        };
        Self {
            variant: None,
            decides: true,
            certifies: false,
            needs_solver: false,
            is_for_programs: false,
            priority,
            prepare: Box::new(move |case, budget| Ok(view(case, budget)?.map(bind))),
        }
    }

    pub fn named(self, variant: &'static str) -> Self {
        Self { variant: Some(variant), ..self }
    }

    pub fn with_solver(self) -> Self {
        Self { needs_solver: true, ..self }
    }

    pub fn for_programs(self) -> Self {
        Self { is_for_programs: true, ..self }
    }

    pub fn also_certifying(self) -> Self {
        Self { certifies: true, ..self }
    }

    pub fn only_certifying(self) -> Self {
        Self { decides: false, certifies: true, ..self }
    }

    /// Such as `stubborn-sets (net)`.
    pub fn label(&self, engine: Engine) -> String {
        self.variant.map_or(engine.name.to_owned(), |it| format!("{} ({it})", engine.name))
    }

    /// Builds the view, if the case has it.
    pub fn prepare(&self, case: &'c Case<'m>, budget: &Budget) -> Result<Option<View<Ready<'c>>>> {
        (self.prepare)(case, budget)
    }

    /// How much more one of its steps costs on this case than on a small one.
    pub fn cost_on(&self, profile: Profile) -> f64 {
        if self.is_for_programs { profile.cost_of_arithmetic() } else { 1.0 }
    }

    pub fn priority_on(&self, profile: Profile) -> Priority {
        let cost = self.cost_on(profile);
        let data = if self.is_for_programs { 0.0 } else { profile.data };
        let later = Duration::try_from_secs_f64(SECONDS_FOR_A_COST * (cost - 1.0));
        Priority {
            delay: self.priority.delay.saturating_add(later.unwrap_or(Duration::MAX)),
            weight: self.priority.weight * cost * (1.0 + (ADVANTAGE - 1.0) * data),
        }
    }
}
