//! Slicing: cuts a net down to its goals' cone of influence. A run of the result is a run of the
//! net.

use itertools::Itertools;

use super::form::{Guard, Net, Number, Place, Precondition, Rule, RuleId, entry, support};
use super::order::saturate;
use crate::base::{Budget, Result, TiVec};

/// Later passes seldom find much, and a long chain could ask for very many.
const PASSES: usize = 4;

pub fn slice<N: Number>(mut net: Net<N>, budget: &Budget) -> Result<Net<N>> {
    net.seeks_deadlock = false;
    for _ in 0..PASSES {
        budget.check_time()?;
        let before = (net.rules.len(), net.places);
        let marked = drop_unreachable(&mut net);
        net.goals.retain(|goal| support(&goal.tokens).all(|place| marked[place]));
        keep_relevant(&mut net);
        if before == (net.rules.len(), net.places) {
            break;
        }
    }
    Ok(net)
}

/// Drops the rules that need a place which never gets a token, and puts the others in the order
/// in which they can start. Returns the places that may get one.
pub fn drop_unreachable<N: Number>(net: &mut Net<N>) -> TiVec<Place, bool> {
    let (order, marked) = saturate(net, |_| true);
    net.rules = order.into_iter().map(|id| std::mem::take(&mut net.rules[id])).collect();
    marked
}

/// Keeps the rules that can help towards a goal, and the places that those rules consult. A rule
/// helps if it fills a place where more tokens are of use, or empties one where fewer are.
pub fn keep_relevant<N: Number>(net: &mut Net<N>) {
    let exact = net.exact_places();
    let touching = net.rules_by(Rule::touched);
    // A counter that may start as high as we please, and only does good, never runs out.
    let mut endless = net.per_place(false);
    let only_gives = |rule: &&Rule<N>| rule.pre == Precondition::default() && rule.moves.is_empty();
    for rule in
        net.rules.iter().filter(only_gives).filter(|it| it.label.is_none() && it.post.len() == 1)
    {
        rule.filled().for_each(|place| endless[place] = !exact[place]);
    }
    let mut wished = net.per_place([false; 2]);
    let mut kept: TiVec<RuleId, bool> = vec![false; net.rules.len()].into();
    let mut pending = net.goals.iter().flat_map(Precondition::polarities).collect_vec();
    while let Some((place, more)) = pending.pop() {
        if endless[place] || std::mem::replace(&mut wished[place][usize::from(more)], true) {
            continue;
        }
        for &id in &touching[place] {
            let rule = &net.rules[id];
            if rule.can_change(place, more) && !std::mem::replace(&mut kept[id], true) {
                pending.extend(rule.pre.polarities());
            }
            let sources = rule.moves.iter().filter(|(_, image)| entry(image, place).is_some());
            pending.extend(sources.map(|(source, _)| (*source, more)));
        }
    }
    let mut kept = kept.into_iter();
    net.rules.retain(|_| kept.next() == Some(true));
    net.retain_places(|place| wished[place] != [false; 2]);
}

/// The net run backwards, for a plain net whose only goal fixes some places and bounds the others
/// from below. Rules without a label choose the values of those others.
pub fn reversed(net: &Net<i64>) -> Option<Net<i64>> {
    let [goal] = &net.goals[..] else { return None };
    let mut fixed = net.per_place(false);
    let pins = goal.upper_bounds().filter(|(place, most)| *most == goal.least(*place));
    let pins = pins.map(|(place, _)| fixed[place] = true).count();
    let plain = net.rules.iter().all(|rule| rule.moves.is_empty() && rule.pre.is_plain());
    if !plain || !goal.clauses.is_empty() || pins == 0 || pins < goal.guards.len() {
        return None;
    }
    let turned = net.rules.iter().map(|rule| Rule {
        label: rule.label,
        pre: Precondition { tokens: rule.post.clone(), ..Precondition::default() },
        moves: Vec::new(),
        post: rule.pre.tokens.clone(),
    });
    let free = net.place_ids().filter(|&place| !fixed[place]);
    let choosers = free.map(|place| Rule { post: vec![(place, 1)], ..Rule::default() });
    let at_most = |place| Guard {
        weights: vec![(place, -1)],
        least: -entry(&net.initial, place).copied().unwrap_or_default(),
    };
    let start = Precondition {
        tokens: net.initial.clone(),
        guards: net.place_ids().map(at_most).collect(),
        clauses: Vec::new(),
    };
    let rules = turned.chain(choosers).collect();
    let (places, initial) = (net.places, goal.tokens.clone());
    Some(Net { places, initial, rules, goals: vec![start], ..Net::default() })
}
