//! Rules that choose a net's initial marking.

use num_traits::One;

use super::form::{Net, Place, Precondition, Rule, Vector, support};
use crate::base::{Int, Set};

/// A place that may start with more tokens than the net gives it.
pub struct Open {
    pub place: Place,
    /// How many more, if there is a bound.
    pub room: Option<Int>,
    /// Where they come from, for a Boolean.
    pub opposite: Option<Place>,
}

/// Adds a rule that adds a token for each open place. If only lower bounds are ever put on the
/// place, the rule may fire at any time. Otherwise it is confined to a phase before the run.
pub fn choose_open_values(net: &mut Net<Int>, open: Vec<Open>) {
    let guarded = net.rules.iter().flat_map(|rule| rule.pre.guarded());
    let moved = net.rules.iter().flat_map(|rule| support(&rule.moves));
    let booleans = open.iter().filter(|it| it.opposite.is_some()).map(|it| it.place);
    let watched: Set<Place> = guarded.chain(moved).chain(booleans).collect();
    let token = |place: Place| (place, Int::one());
    let rule = |mut tokens: Vector<Int>, post| {
        tokens.sort();
        Rule { pre: Precondition { tokens, ..Precondition::default() }, post, ..Rule::default() }
    };
    let (before, during) = (Place::from(net.places), Place::from(net.places + 1));
    if open.iter().any(|it| watched.contains(&it.place)) {
        net.places += 2;
        net.initial.push(token(before));
        for rule in &mut net.rules {
            rule.pre.tokens.push(token(during));
            rule.post.push(token(during));
        }
        net.rules.push(rule(vec![token(before)], vec![token(during)]));
    }
    for Open { place, room, opposite } in open {
        let mut taken = Vec::from_iter(watched.contains(&place).then(|| token(before)));
        let given = [token(place)].into_iter().chain(taken.clone()).collect();
        if let Some(opposite) = opposite {
            taken.push(token(opposite));
        } else if let Some(room) = room {
            let supply = Place::from(net.places);
            net.places += 1;
            net.initial.push((supply, room));
            taken.push(token(supply));
        }
        net.rules.push(rule(taken, given));
    }
}
