//! Dead rules, constant places, and conditions that the bounds of places decide.
//!
//! The net keeps its runs, so this keeps every goal.

use itertools::{Either, Itertools};

use super::draft::Draft;
use crate::base::{Budget, Result, TiVec};
use crate::model::Logic;
use crate::system::net::form::{Guard, LARGEST, Place};
use crate::system::net::pairs::Pairs;
use crate::system::net::slice::drop_unreachable;

pub fn apply(draft: &mut Draft, budget: &Budget) -> Result<()> {
    apply_knowing(draft, None, budget)
}

pub fn apply_knowing(draft: &mut Draft, pairs: Option<&Pairs>, budget: &Budget) -> Result<()> {
    if let Some(pairs) = pairs {
        draft.net.rules.retain(|rule| pairs.allow(&rule.pre.tokens));
    }
    drop_unreachable(&mut draft.net);
    budget.check_time()?;
    let bounds = Bounds::of(draft, pairs);
    draft.retain_rules(|_, rule| {
        let tokens = rule.pre.tokens.iter().all(|&it| bounds.allows(it));
        if !tokens || rule.pre.is_plain() {
            return tokens;
        }
        let taken = std::mem::take(&mut rule.pre.tokens);
        let rest = bounds.simplified(&rule.pre.condition());
        let conjuncts = rest.conjuncts().into_iter().cloned();
        (rule.pre.guards, rule.pre.clauses) = conjuncts.partition_map(|part| match part {
            Logic::Atom(guard) => Either::Left(guard),
            clause => Either::Right(clause),
        });
        rule.pre.tokens = taken;
        rest.as_constant() != Some(false)
    });
    draft.net.set_goal(&bounds.simplified(&draft.net.goal()));
    // What is asked of a constant place has just been decided, and a place that nothing consults
    // cannot matter.
    let roles = draft.roles();
    let mut is_needed = draft.net.per_place(false);
    for &(place, _) in draft.net.rules.iter().flat_map(|rule| &rule.pre.tokens) {
        is_needed[place] |= bounds.constant(place).is_none();
    }
    draft.retain_places(|place| is_needed[place] || !roles[place].is_hidden());
    Ok(())
}

struct Bounds<'p> {
    ranges: TiVec<Place, (i64, Option<i64>)>,
    pairs: Option<&'p Pairs>,
}

impl<'p> Bounds<'p> {
    fn of(draft: &Draft, pairs: Option<&'p Pairs>) -> Self {
        let start = draft.net.start();
        let mut ranges: TiVec<Place, _> = start.iter().map(|&it| (it, Some(it))).collect();
        for rule in &draft.net.rules {
            for place in rule.touched() {
                if rule.can_change(place, false) {
                    let left = if rule.moves.is_empty() { rule.given(place).max(0) } else { 0 };
                    ranges[place].0 = ranges[place].0.min(left);
                }
                if rule.can_change(place, true) {
                    ranges[place].1 = None;
                }
            }
        }
        for (place, range) in ranges.iter_mut_enumerated() {
            let most = pairs.and_then(|it| (0..2).find(|most| !it.allow(&[(place, most + 1)])));
            range.1 = most.or(range.1);
        }
        Self { ranges, pairs }
    }

    fn constant(&self, place: Place) -> Option<i64> {
        let (least, most) = self.ranges[place];
        most.filter(|&most| most == least)
    }

    fn allows(&self, (place, count): (Place, i64)) -> bool {
        self.ranges[place].1.is_none_or(|most| count <= most)
    }

    /// The most that the weighted sum can be. Places that exclude each other count once.
    fn peak(&self, weights: &[(Place, i64)]) -> Option<i128> {
        let (mut total, mut rivals) = (0, Vec::new());
        for &(place, weight) in weights {
            let (least, most) = self.ranges[place];
            match self.pairs.filter(|_| weight > 0 && most == Some(1)) {
                Some(_) => rivals.push((weight, place)),
                None => {
                    total += i128::from(weight) * i128::from(if weight > 0 { most? } else { least })
                }
            }
        }
        let mut cliques: Vec<Vec<Place>> = Vec::new();
        for (weight, place) in rivals.into_iter().sorted().rev() {
            let excludes = |&other: &Place| self.pairs.is_some_and(|it| it.exclude(place, other));
            match cliques.iter_mut().find(|clique| clique.iter().all(excludes)) {
                Some(clique) => clique.push(place),
                None => {
                    total += i128::from(weight);
                    cliques.push(vec![place]);
                }
            }
        }
        Some(total)
    }

    fn atom(&self, guard: &Guard<i64>) -> Logic<Guard<i64>> {
        let fails =
            |it: &Guard<i64>| self.peak(&it.weights).is_some_and(|top| top < it.least.into());
        if fails(guard) || fails(&guard.opposite()) {
            return Logic::constant(!fails(guard));
        }
        let (mut weights, mut least) = (Vec::new(), i128::from(guard.least));
        for &(place, weight) in &guard.weights {
            match self.constant(place) {
                Some(count) => least -= i128::from(weight) * i128::from(count),
                None => weights.push((place, weight)),
            }
        }
        let least = i64::try_from(least).ok().filter(|it| (-LARGEST..=LARGEST).contains(it));
        Logic::Atom(least.map_or_else(|| guard.clone(), |least| Guard { weights, least }))
    }

    /// Whether the guards among these parts ask for a pair of places that does not occur.
    fn clash(
        &self,
        parts: &[Logic<Guard<i64>>],
        as_tokens: impl Fn(&Guard<i64>) -> Option<(Place, i64)>,
    ) -> bool {
        let Some(pairs) = self.pairs else { return false };
        let tokens = parts.iter().filter_map(Logic::as_atom).filter_map(as_tokens);
        !pairs.allow(&tokens.unique_by(|it| it.0).collect_vec())
    }

    fn simplified(&self, condition: &Logic<Guard<i64>>) -> Logic<Guard<i64>> {
        let simple = match condition {
            Logic::Atom(guard) => self.atom(guard),
            Logic::Not(inner) => self.simplified(inner).opposite(),
            Logic::And(parts) => Logic::conjunction(parts.iter().map(|it| self.simplified(it))),
            Logic::Or(parts) => Logic::disjunction(parts.iter().map(|it| self.simplified(it))),
        };
        match &simple {
            Logic::And(parts) if self.clash(parts, Guard::as_tokens) => Logic::FALSE,
            Logic::Or(parts) if self.clash(parts, |it| it.opposite().as_tokens()) => Logic::TRUE,
            _ => simple,
        }
    }
}
