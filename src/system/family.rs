//! Checks that differ only in their goals, such as `M.one` and `M.other`, share some of their work.

use std::sync::Arc;

use itertools::Itertools;

use super::circuit::{SharedInstance, WalkGoal};
use super::machine::{System, counted};
use super::net::Net;
use super::net::lower::Lowered;
use super::view::View;
use crate::base::{Budget, Int, Map, Result, Shared};
use crate::model::{Definition, Expression, LanguageId, Logic, Machine, Model};

#[derive(Default)]
pub struct Families {
    families: Vec<Family>,
    /// The family of a language, and its place in that.
    places: Map<LanguageId, (usize, usize)>,
}

#[derive(Default)]
struct Family {
    machines: Vec<Machine>,
    /// With one goal for each machine.
    system: Shared<System>,
    lowered: Shared<Lowered>,
    instance: Shared<Arc<SharedInstance>>,
}

#[derive(Clone, Copy)]
pub struct Member<'a> {
    family: &'a Family,
    index: usize,
}

impl Families {
    /// Of the checks that ask about one machine and all words.
    pub fn of(model: &Model) -> Self {
        let mut own = Self::default();
        let open = model.checks.iter().filter(|check| check.pattern.is_none());
        for &id in open.filter_map(|check| check.expression.as_atom()).unique() {
            let Definition::Machine(machine) = &model.languages[id].definition else { continue };
            let mut firsts = own.families.iter().map(|family| &family.machines[0]);
            let index = firsts
                .rposition(|first| differ_only_in_goals(first, machine))
                .unwrap_or_else(|| {
                    own.families.push(Family::default());
                    own.families.len() - 1
                });
            own.places.insert(id, (index, own.families[index].machines.len()));
            own.families[index].machines.push(machine.clone());
        }
        own
    }

    /// `None` if no other check asks about the same machine.
    pub fn member(&self, expression: &Expression) -> Option<Member<'_>> {
        let &(family, index) = self.places.get(expression.as_atom()?)?;
        Some(Member { family: &self.families[family], index })
            .filter(|it| it.family.machines.len() > 1)
    }
}

fn differ_only_in_goals(one: &Machine, other: &Machine) -> bool {
    let starts = |it: &Machine| it.processes.iter().map(|process| process.start).collect_vec();
    one.transitions.is_shared_with(&other.transitions)
        && one.initial.is_shared_with(&other.initial)
        && one.kinds == other.kinds
        && starts(one) == starts(other)
}

impl Family {
    fn system(&self, budget: &Budget) -> Result<Option<&System>> {
        self.system.get(budget, |budget| {
            let mut system = System::without_goals(&self.machines[0]);
            for machine in &self.machines {
                system.goals.push(Logic::disjunction(system.goals_of(machine, budget)?));
            }
            Ok(Some(system))
        })
    }
}

/// Both give `None` if the whole family is too large, though one member may not be.
impl Member<'_> {
    pub fn net(self, seeks_deadlock: bool, budget: &Budget) -> Result<Option<View<Net<Int>>>> {
        let lowered = self.family.lowered.get(budget, |budget| {
            let Some(system) = self.family.system(budget)? else { return Ok(None) };
            Lowered::of(&counted(system, budget)?.form, budget).map(Some)
        });
        let own = |all: &Lowered| all.only(self.index).into_net(seeks_deadlock);
        Ok(unless_too_large(lowered, budget)?.map(own))
    }

    pub fn walk_goal(self, budget: &Budget) -> Result<Option<WalkGoal>> {
        let instance = self.family.instance.get(budget, |budget| {
            self.family
                .system(budget)?
                .map_or(Ok(None), |system| SharedInstance::apart(system, budget))
        });
        let own = |instance: &Arc<SharedInstance>| WalkGoal {
            instance: instance.clone(),
            goal: self.index,
        };
        Ok(unless_too_large(instance, budget)?.map(own))
    }
}

fn unless_too_large<T>(result: Result<Option<T>>, budget: &Budget) -> Result<Option<T>> {
    result.or_else(|_| budget.check_time().map(|()| None))
}
