//! Traps: sets of places that, once one of them has a token, never all become empty.

use num_traits::Signed;

use crate::base::{Budget, Int, Result, TiVec};
use crate::system::net::{Net, Place, Rule, RuleId, entry, support};

/// So many traps are taken from one solution.
const MOST: usize = 24;

pub struct Traps<'n> {
    net: &'n Net<Int>,
    touching: TiVec<Place, Vec<RuleId>>,
}

impl<'n> Traps<'n> {
    pub fn new(net: &'n Net<Int>) -> Self {
        Self { net, touching: net.rules_by(Rule::touched) }
    }

    /// Small traps among these places that start with a token.
    pub fn marked(&self, within: TiVec<Place, bool>, budget: &Budget) -> Result<Vec<Vec<Place>>> {
        let largest = self.largest(within, budget)?;
        let (mut traps, mut is_used) = (Vec::new(), self.net.per_place(false));
        for place in support(&self.net.initial).filter(|&place| largest[place]) {
            if !is_used[place] && traps.len() < MOST {
                let trap = self.around(place, &largest);
                trap.iter().for_each(|&place| is_used[place] = true);
                traps.push(trap);
            }
        }
        Ok(traps)
    }

    fn largest(&self, mut trap: TiVec<Place, bool>, budget: &Budget) -> Result<TiVec<Place, bool>> {
        let mut pending: Vec<RuleId> = self.net.rules.keys().collect();
        let mut is_pending: TiVec<RuleId, bool> = vec![true; pending.len()].into();
        while let Some(id) = pending.pop() {
            is_pending[id] = false;
            for place in leaks(&self.net.rules[id], &trap) {
                budget.check_time()?;
                trap[place] = false;
                let others = self.touching[place].iter().copied();
                pending.extend(others.filter(|&id| !std::mem::replace(&mut is_pending[id], true)));
            }
        }
        Ok(trap)
    }

    /// Grows a trap from one place of a larger one, by one place for each rule that leaks.
    fn around(&self, first: Place, larger: &TiVec<Place, bool>) -> Vec<Place> {
        let (mut trap, mut places) = (self.net.per_place(false), vec![first]);
        trap[first] = true;
        let mut done = 0;
        while let Some(&place) = places.get(done) {
            for rule in self.touching[place].iter().map(|&id| &self.net.rules[id]) {
                if leaks(rule, &trap).contains(&place) {
                    let image = entry(&rule.moves, place).into_iter().flat_map(|to| support(to));
                    let next = rule.filled().chain(image).find(|&next| larger[next]);
                    places.extend(next.filter(|&next| !std::mem::replace(&mut trap[next], true)));
                }
            }
            done += 1;
        }
        places
    }
}

/// The places of a trap that the rule could leave without a token in the trap.
fn leaks(rule: &Rule<Int>, trap: &TiVec<Place, bool>) -> Vec<Place> {
    if rule.filled().any(|place| trap[place]) {
        return Vec::new();
    }
    let lost = rule.moves.iter().filter(|(_, image)| !support(image).any(|place| trap[place]));
    // What a rule subtracts from a sum may cancel any token that arrives there.
    let reduced = rule.post.iter().filter(|entry| entry.1.is_negative()).map(|entry| entry.0);
    let leaks = support(&rule.pre.tokens).chain(lost.map(|entry| entry.0)).chain(reduced);
    leaks.filter(|&place| trap[place]).collect()
}
