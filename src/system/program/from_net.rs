//! A net as a program with one location.

use std::collections::BTreeMap;

use super::form::{Location, Program, Site, Transition};
use crate::arith::{Term, at_least_zero};
use crate::base::{Int, Span};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter, Kind};
use crate::system::net::{self, Guard, Net, Place, entry};
use crate::system::rule::{Kinds, Rule};

/// Place i is variable i.
pub fn of_net(net: &Net<i64>) -> Program {
    let kinds: Kinds = std::iter::repeat_n(Kind::Natural, net.places).collect();
    let site = Site {
        states: Vec::new(),
        live: (0..net.places).map(Counter::from).collect(),
        rules: net.rules.iter().map(|own| transition(own, &kinds)).collect(),
        goal: on_variables(&net.goal()),
    };
    let initial = net.start().into_iter().map(Span::exactly).collect();
    Program { kinds, initial, sites: vec![site].into() }
}

pub fn on_variables(condition: &Logic<Guard<i64>>) -> Condition {
    condition.substitute(&mut |guard| {
        let summands = guard.weights.iter().map(|&(place, by)| (Counter(place.0), Int::from(by)));
        at_least_zero(Term::new(summands, -guard.least))
    })
}

fn transition(own: &net::Rule<i64>, kinds: &Kinds) -> Transition {
    let left = |place: Place| Term::variable(Counter(place.0)).plus(-own.pre.least(place));
    let mut updates = BTreeMap::new();
    for place in own.touched() {
        let stays = entry(&own.moves, place).is_none().then(|| left(place));
        let shares = own.moves.iter().filter_map(|(from, to)| Some((*from, *entry(to, place)?)));
        let arrives = shares.map(|(from, by)| left(from) * &Int::from(by));
        updates.insert(Counter(place.0), arrives.chain(stays).sum::<Term>().plus(own.given(place)));
    }
    updates.retain(|&id, value| *value != Term::variable(id));
    let mut rule = Rule::new(kinds);
    rule.require(on_variables(&own.pre.condition()));
    rule.updates = updates;
    Transition { to: Location::START, rule }
}
