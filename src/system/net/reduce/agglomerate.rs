//! Removes a hidden place by joining each rule that fills it to each that empties it (Berthelot,
//! 1987).
//!
//! *Post-agglomeration* fires the second rule at once. It needs nothing else, and what it gives
//! does no harm. *Pre-agglomeration* puts the first rule off until its token is needed. It gives
//! nothing else, and what it takes does no harm while it waits. Both keep every goal. To keep
//! deadlocks, no other rule may want what a delayed rule takes.

use itertools::Itertools;

use super::draft::{Draft, Role};
use crate::base::{Budget, Result, TiVec};
use crate::system::net::dense::Dense;
use crate::system::net::form::{Place, Precondition, Rule, RuleId, sum, support};

/// So many rules may be added to get rid of a place.
const GROWTH: usize = 2;

pub fn post_agglomerate(draft: &mut Draft, budget: &Budget) -> Result<()> {
    sweep(draft, budget, |sweep, link| sweep.post_agglomerate(link))
}

pub fn pre_agglomerate(draft: &mut Draft, budget: &Budget) -> Result<()> {
    sweep(draft, budget, |sweep, link| sweep.pre_agglomerate(link))
}

fn sweep(
    draft: &mut Draft,
    budget: &Budget,
    join: impl Fn(&mut Sweep, &Link) -> Option<Vec<Rule<i64>>>,
) -> Result<()> {
    let net = &draft.net;
    let mut sweep = Sweep {
        roles: draft.roles(),
        start: net.start(),
        givers: net.rules_by(|rule| support(&rule.post)),
        takers: net.rules_by(|rule| support(&rule.pre.tokens)),
        is_gone: vec![false; net.rules.len()].into(),
        draft,
    };
    let mut is_kept = sweep.draft.net.per_place(true);
    for place in sweep.draft.net.place_ids() {
        let Some(link) = sweep.link(place) else { continue };
        budget.check_time()?;
        if let Some(rules) = join(&mut sweep, &link) {
            sweep.replace(&link, rules);
            is_kept[place] = false;
        }
    }
    let Sweep { start, is_gone, .. } = sweep;
    draft.net.initial = start.into_iter_enumerated().filter(|it| it.1 > 0).collect();
    draft.retain_rules(|id, _| !is_gone[id]);
    draft.retain_places(|place| is_kept[place]);
    Ok(())
}

/// A hidden place, with the rules before it and the others behind it.
struct Link {
    place: Place,
    givers: Vec<RuleId>,
    takers: Vec<RuleId>,
}

struct Sweep<'d> {
    draft: &'d mut Draft,
    roles: TiVec<Place, Role>,
    start: Dense,
    /// These two may name rules that are gone.
    givers: TiVec<Place, Vec<RuleId>>,
    takers: TiVec<Place, Vec<RuleId>>,
    is_gone: TiVec<RuleId, bool>,
}

impl Sweep<'_> {
    fn alive<'s>(&'s self, rules: &'s [RuleId]) -> impl Iterator<Item = RuleId> + 's {
        rules.iter().rev().copied().filter(|&id| !self.is_gone[id])
    }

    fn link(&self, place: Place) -> Option<Link> {
        let [givers, takers] =
            [&self.givers, &self.takers].map(|index| self.alive(&index[place]).collect_vec());
        let fits = self.roles[place].is_hidden()
            && !takers.is_empty()
            && givers.len() * takers.len() <= givers.len() + takers.len() + GROWTH
            && takers.iter().all(|&id| self.draft.net.rules[id].given(place) == 0);
        fits.then_some(Link { place, givers, takers })
    }

    fn replace(&mut self, link: &Link, rules: Vec<Rule<i64>>) {
        for &id in link.givers.iter().chain(&link.takers) {
            self.is_gone[id] = true;
            self.draft.net.rules[id] = Rule::default();
        }
        for rule in rules {
            let id = self.is_gone.push_and_get_key(false);
            support(&rule.post).for_each(|place| self.givers[place].push(id));
            support(&rule.pre.tokens).for_each(|place| self.takers[place].push(id));
            self.draft.net.rules.push(rule);
        }
    }

    fn post_agglomerate(
        &mut self,
        Link { place, givers, takers }: &Link,
    ) -> Option<Vec<Rule<i64>>> {
        let Draft { net, origin, .. } = &mut *self.draft;
        let is_eager = |rule: &Rule<i64>| {
            rule.is_plain()
                && rule.pre.tokens == [(*place, 1)]
                && support(&rule.post).all(|to| self.roles[to].welcomes_tokens())
        };
        let waiting = self.start[*place];
        let is_one_choice =
            || waiting == 0 && givers.iter().all(|&id| net.rules[id].given(*place) == 1);
        if !takers.iter().all(|&id| is_eager(&net.rules[id]))
            || (takers.len() > 1 && !is_one_choice())
        {
            return None;
        }
        let mut rules = Vec::new();
        for (&first, &second) in givers.iter().cartesian_product(takers) {
            let (first, second) = (&net.rules[first], &net.rules[second]);
            let times = first.given(*place);
            let mut post = sum(&first.post, &second.post, times)?;
            post.retain(|it| it.0 != *place);
            let label = origin.label(vec![(first.label, 1), (second.label, times)]);
            rules.push(Rule { label, post, ..first.clone() });
        }
        if waiting > 0 {
            let second = &net.rules[takers[0]];
            let before = support(&second.post).map(|to| (to, self.start[to])).collect_vec();
            sum(&before, &second.post, waiting)?.into_iter().for_each(|it| self.start[it.0] = it.1);
            origin.opening.push((second.label, waiting));
            self.start[*place] = 0;
        }
        Some(rules)
    }

    fn pre_agglomerate(&mut self, Link { place, givers, takers }: &Link) -> Option<Vec<Rule<i64>>> {
        let net = &self.draft.net;
        let can_wait = |rule: &Rule<i64>| {
            let is_own = |from: Place| self.alive(&self.takers[from]).nth(1).is_none();
            rule.is_plain()
                && rule.post == [(*place, 1)]
                && !rule.pre.tokens.is_empty()
                && support(&rule.pre.tokens).all(|from| self.roles[from].welcomes_tokens())
                && (!net.seeks_deadlock || support(&rule.pre.tokens).all(is_own))
        };
        let is_one_choice = || takers.iter().all(|&id| net.rules[id].pre.least(*place) == 1);
        if self.start[*place] > 0
            || !givers.iter().all(|&id| can_wait(&net.rules[id]))
            || (givers.len() > 1 && !is_one_choice())
        {
            return None;
        }
        let Draft { net, origin, names } = &mut *self.draft;
        let mut rules = Vec::new();
        for (&first, &second) in givers.iter().cartesian_product(takers) {
            let (first, second) = (&net.rules[first], &net.rules[second]);
            let times = second.pre.least(*place);
            let mut tokens = sum(&second.pre.tokens, &first.pre.tokens, times)?;
            tokens.retain(|it| it.0 != *place);
            let label = origin.label(vec![(first.label, times), (second.label, 1)]);
            rules.push(Rule {
                label,
                pre: Precondition { tokens, ..second.pre.clone() },
                ..second.clone()
            });
        }
        for first in givers.iter().map(|&id| &net.rules[id]).filter(|_| net.seeks_deadlock) {
            let tokens = first.pre.tokens.iter().map(|&(from, count)| (names[from], count));
            origin.closing.push((first.label, tokens.collect()));
        }
        Some(rules)
    }
}
