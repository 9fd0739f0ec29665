//! What the walks of several checks have in common.

use std::sync::{Arc, OnceLock};

use super::from_net::wire_net;
use super::from_system::wire_system;
use super::nodes::CommandId;
use super::wired::Wired;
use crate::base::{Budget, Result, TiVec};
use crate::model::Letter;
use crate::system::machine::System;
use crate::system::net::Net;

pub struct SharedInstance {
    pub wired: Wired,
    pub letters: TiVec<CommandId, Option<Letter>>,
    /// For each goal, the first walk that came by, wherever it was bound.
    pub finds: Vec<OnceLock<Trace>>,
}

/// One goal of a shared instance.
pub struct WalkGoal {
    pub instance: Arc<SharedInstance>,
    pub goal: usize,
}

#[derive(Clone, Default)]
pub struct Trace {
    /// The open initial values.
    pub open: Vec<i64>,
    pub steps: Vec<Firing>,
}

#[derive(Clone)]
pub struct Firing {
    pub id: CommandId,
    /// More than 1 only for a move that only adds constants.
    pub times: i64,
    pub locals: Box<[i64]>,
}

impl SharedInstance {
    /// With a goal for each of the system's. `None` if a number is too large.
    pub fn apart(system: &System, budget: &Budget) -> Result<Option<Arc<Self>>> {
        let wired = wire_system(system, system.goals.chunks(1), budget)?;
        Ok(wired.map(|wired| Self::new(wired, system.steps.iter().map(|step| step.letter))))
    }

    fn new(wired: Wired, letters: impl Iterator<Item = Option<Letter>>) -> Arc<Self> {
        let finds = wired.goals.iter().map(|_| OnceLock::new()).collect();
        Arc::new(Self { wired, letters: letters.collect(), finds })
    }
}

/// Both give `None` if a number is too large.
impl WalkGoal {
    pub fn on_system(system: &System, budget: &Budget) -> Result<Option<Self>> {
        let wired = wire_system(system, [&system.goals[..]].into_iter(), budget)?;
        let letters = system.steps.iter().map(|step| step.letter);
        Ok(wired.map(|wired| Self { instance: SharedInstance::new(wired, letters), goal: 0 }))
    }

    pub fn on_net(net: &Net<i64>, budget: &Budget) -> Result<Option<Self>> {
        let letters = net.rules.iter().map(|rule| rule.label);
        Ok(wire_net(net, budget)?
            .map(|wired| Self { instance: SharedInstance::new(wired, letters), goal: 0 }))
    }
}
