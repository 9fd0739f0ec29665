//! Integer programs.

use std::ops::Deref;

use crate::arith::{Term, substituted};
use crate::base::{Span, TiVec, index_type};
use crate::model::machine::{Condition, Counter};
use crate::model::{Logic, State};
use crate::system::rule::{Kinds, Rule};

index_type!(Location);

#[derive(Clone, Debug)]
pub struct Program {
    /// The system's variables, and then the number of each process's state.
    pub kinds: Kinds,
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
    pub rules: Vec<Transition>,
    pub goal: Condition,
}

/// A [relational](Rule::relational) rule, and where it leads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub to: Location,
    pub rule: Rule,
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

    /// One rule and then a transition, with new values only for the variables that are live behind it.
    pub fn then(&self, mut rule: Rule, next: &Transition) -> Rule {
        rule.append(next, []);
        rule.updates.retain(|id, _| self.sites[next.to].live.binary_search(id).is_ok());
        rule
    }

    pub fn rules(&self) -> impl Iterator<Item = (Location, &Transition)> {
        self.sites.iter_enumerated().flat_map(|(at, site)| site.rules.iter().map(move |r| (at, r)))
    }
}

impl Deref for Transition {
    type Target = Rule;

    fn deref(&self) -> &Rule {
        &self.rule
    }
}

impl Transition {
    /// When a condition holds after the rule, whatever the kinds of the variables.
    pub fn leads_to(&self, condition: &Condition) -> Condition {
        substituted(condition, |term| self.after(term))
    }
}
