//! Integer programs.

use std::collections::BTreeMap;

use crate::arith::{Term, substituted};
use crate::base::{Span, TiVec, index_type};
use crate::model::machine::{Condition, Counter, Kind};
use crate::model::{Letter, Logic, State};

index_type!(Location);

#[derive(Clone, Debug)]
pub struct Program {
    /// The system's variables, and then the number of each process's state.
    pub kinds: TiVec<Counter, Kind>,
    pub initial: TiVec<Counter, Span>,
    pub sites: TiVec<Location, Site>,
}

#[derive(Clone, Debug)]
pub struct Site {
    /// The states that the location stands for. No rule speaks of these processes' variables.
    pub states: Vec<(Counter, State)>,
    /// The variables on which it depends whether a goal is reached from here, in order.
    pub live: Vec<Counter>,
    /// Those that lead to no goal are left out.
    pub rules: Vec<Rule>,
    pub goal: Condition,
}

/// Its terms are over the variables' old values and its locals.
#[derive(Clone, Debug)]
pub struct Rule {
    pub letter: Option<Letter>,
    pub to: Location,
    /// They are numbered behind the variables. The guard says that each is of its kind.
    pub locals: Vec<Kind>,
    /// The local of each `any`.
    pub chosen: Vec<Counter>,
    pub guard: Condition,
    pub updates: BTreeMap<Counter, Term>,
}

/// What holds of the live variables whenever a run is at a location.
pub type Invariant = TiVec<Location, Condition>;

impl Location {
    pub const START: Self = Self(0);
}

impl Program {
    pub fn start(&self) -> Condition {
        self.ranges(Location::START, |id| self.initial[id].clone())
    }

    /// The live variables are of their kinds, which every rule sees to.
    pub fn domain(&self, location: Location) -> Condition {
        self.ranges(location, |id| self.kinds[id].values())
    }

    fn ranges(&self, location: Location, range: impl Fn(Counter) -> Span) -> Condition {
        let live = self.sites[location].live.iter();
        Logic::conjunction(live.map(|&id| Condition::within(&Term::variable(id), &range(id))))
    }

    pub fn rules(&self) -> impl Iterator<Item = (Location, &Rule)> {
        self.sites.iter_enumerated().flat_map(|(at, site)| site.rules.iter().map(move |r| (at, r)))
    }

    /// The kind of a variable, or of a local of the rule.
    pub fn kind(&self, rule: &Rule, id: Counter) -> Kind {
        let local = id.index().checked_sub(self.kinds.len());
        local.map_or_else(|| self.kinds[id], |local| rule.locals[local])
    }
}

impl Rule {
    /// The rule that only moves.
    pub fn idle(to: Location) -> Self {
        let (locals, chosen, updates) = Default::default();
        Self { letter: None, to, locals, chosen, guard: Logic::TRUE, updates }
    }

    pub fn value(&self, id: Counter) -> Term {
        self.updates.get(&id).cloned().unwrap_or_else(|| Term::variable(id))
    }

    /// When a condition holds after the rule.
    pub fn leads_to(&self, condition: &Condition) -> Condition {
        substituted(condition, |term| term.substitute(|id| self.value(id)))
    }
}
