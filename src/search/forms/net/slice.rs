//! Cuts a net down to what can matter for its goals. A run of the result is a run of the net.

use itertools::Itertools;
use num_traits::Zero;

use super::form::{Demand, Guard, Net, Place, Rule, RuleId, entry, support};
use super::order::saturate;
use super::pairs::Pairs;
use crate::base::{Budget, Int, Result, TiVec};

/// Later passes seldom find much, and a long chain could ask for very many.
const PASSES: usize = 4;

pub fn slice(mut net: Net<Int>, budget: &Budget) -> Result<Net<Int>> {
    for _ in 0..PASSES {
        let before = (net.rules.len(), net.places);
        drop_dead(&mut net, budget)?;
        if let Some(mirror) = reversed(&net)
            && let Some(pairs) = Pairs::of(&mirror, budget)?
        {
            let rules = net.rules.len();
            net.rules.retain(|rule| pairs.allow(&rule.post));
            net.lost_goal_to_pairs |= net.rules.len() < rules;
        }
        net = keep_relevant(net);
        if before == (net.rules.len(), net.places) {
            break;
        }
    }
    Ok(net)
}

fn drop_dead(net: &mut Net<Int>, budget: &Budget) -> Result<()> {
    let (order, marked) = saturate(net, |_| true);
    net.rules = order.into_iter().map(|id| net.rules[id].clone()).collect();
    net.goals.retain(|goal| support(&goal.tokens).all(|place| marked[place]));
    if let Some(pairs) = Pairs::of(net, budget)? {
        net.rules.retain(|rule| pairs.allow(&rule.pre.tokens));
        let goals = net.goals.len();
        net.goals.retain(|goal| pairs.allow(&goal.tokens));
        net.lost_goal_to_pairs |= net.goals.len() < goals;
    }
    Ok(())
}

/// Keeps the rules that can help towards a goal, and the places that those rules consult.
fn keep_relevant(mut net: Net<Int>) -> Net<Int> {
    let exact = net.exact_places();
    let touching = net.rules_by(|rule| {
        let taken = support(&rule.pre.tokens).chain(support(&rule.moves));
        taken.chain(support(&rule.post)).chain(rule.outputs())
    });
    // A counter that may start as high as we please, and only does good, never runs out.
    let mut endless = net.per_place(false);
    let only_gives = |rule: &&Rule<Int>| rule.pre == Demand::default() && rule.moves.is_empty();
    for rule in
        net.rules.iter().filter(only_gives).filter(|it| it.label.is_none() && it.post.len() == 1)
    {
        rule.filled().for_each(|place| endless[place] = !exact[place]);
    }
    let mut relevant = net.per_place(false);
    let mut kept: TiVec<RuleId, bool> = vec![false; net.rules.len()].into();
    let mut pending = net.goals.iter().flat_map(Demand::consulted).collect_vec();
    while let Some(place) = pending.pop() {
        if endless[place] || std::mem::replace(&mut relevant[place], true) {
            continue;
        }
        for &id in &touching[place] {
            let rule = &net.rules[id];
            let sources = rule.moves.iter().filter(|(_, image)| entry(image, place).is_some());
            let sources = sources.map(|(source, _)| *source).collect_vec();
            let gain =
                entry(&rule.post, place).cloned().unwrap_or_default() - rule.pre.least(place);
            let changes = !gain.is_zero() || entry(&rule.moves, place).is_some();
            let helps = gain > Int::zero() || !sources.is_empty() || (exact[place] && changes);
            if helps && !std::mem::replace(&mut kept[id], true) {
                pending.extend(rule.pre.consulted());
            }
            pending.extend(sources);
        }
    }
    net.rules =
        net.rules.into_iter().zip(kept).filter_map(|(rule, kept)| kept.then_some(rule)).collect();
    let mut count = 0;
    let mut next = || {
        count += 1;
        Place::from(count - 1)
    };
    let renamed: TiVec<Place, _> = relevant.into_iter().map(|kept| kept.then(&mut next)).collect();
    net.convert(count, |place| renamed[place], |number| Some(number.clone())).unwrap_or(net)
}

/// The net run backwards, for a plain net whose only goal fixes some places and bounds the others
/// from below. Rules without a label choose the values of those others.
pub fn reversed(net: &Net<Int>) -> Option<Net<Int>> {
    let [goal] = &net.goals[..] else { return None };
    let mut fixed = net.per_place(false);
    let pins = goal.ceilings().filter(|(place, most)| *most == goal.least(*place));
    let pins = pins.map(|(place, _)| fixed[place] = true).count();
    let plain = net.rules.iter().all(|rule| rule.moves.is_empty() && rule.pre.is_plain());
    if !plain || !goal.clauses.is_empty() || pins == 0 || pins < goal.guards.len() {
        return None;
    }
    let turned = net.rules.iter().map(|rule| Rule {
        label: rule.label,
        pre: Demand { tokens: rule.post.clone(), ..Demand::default() },
        moves: Vec::new(),
        post: rule.pre.tokens.clone(),
    });
    let free = net.place_ids().filter(|&place| !fixed[place]);
    let choosers = free.map(|place| Rule { post: vec![(place, 1.into())], ..Rule::default() });
    let at_most = |place| Guard {
        weights: vec![(place, Int::from(-1))],
        least: -entry(&net.initial, place).cloned().unwrap_or_default(),
    };
    let start = Demand {
        tokens: net.initial.clone(),
        guards: net.place_ids().map(at_most).collect(),
        clauses: Vec::new(),
    };
    let rules = turned.chain(choosers).collect();
    let (places, initial) = (net.places, goal.tokens.clone());
    Some(Net { places, initial, rules, goals: vec![start], ..Net::default() })
}
