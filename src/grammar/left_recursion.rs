//! Removes left recursion, also behind nonterminals that derive the empty word.
//!
//! This is the left-corner transformation of Rosenkrantz and Lewis, applied to the cycles alone:
//! `X -> X a | b` becomes `X -> b R` with `R -> a R | eps`. All other rules stay as they are.

use super::table::{Form, Rules};
use crate::base::budget::Meter;
use crate::base::graph::{Components, reachable};
use crate::base::{Budget, Limit, Result, TiVec};
use crate::model::grammar::{Item, Nonterminal};

struct Removal<'a> {
    rules: Rules,
    /// For each of the given nonterminals, the one that has its words except the empty one.
    solid: TiVec<Nonterminal, Nonterminal>,
    meter: Meter<'a>,
}

/// A rule of the member `parent` of a cycle, which begins with the member `corner`.
struct Climb {
    corner: usize,
    parent: usize,
    rest: Form,
}

impl Rules {
    /// The rules must be tidy.
    pub(super) fn without_left_recursion(mut self, budget: &Budget) -> Result<Self> {
        let given = self.of.clone();
        let shortest = self.shortest();
        let solid = |own: Nonterminal| match shortest[own] {
            Some(word) if word.length == 0 => self.of.push_and_get_key(Vec::new()),
            _ => own,
        };
        let solid = given.keys().map(solid).collect();
        let mut removal = Removal { rules: self, solid, meter: budget.meter(Limit::Product) };
        let mut starts = TiVec::<Nonterminal, Vec<Form>>::new();
        for (own, forms) in given.iter_enumerated() {
            let mut solid = Vec::new();
            for form in forms {
                solid.extend(removal.solid_forms(form)?);
            }
            if removal.solid[own] != own {
                removal.rules.of[removal.solid[own]] = solid.clone();
            }
            starts.push(solid);
        }
        let corners = given.iter().enumerate().flat_map(|(own, forms)| {
            let corners = forms.iter().flat_map(|form| removal.corners(form));
            corners.filter_map(move |item| Some((own, item.nonterminal()?.index())))
        });
        for members in Components::new(given.len(), corners).members {
            let members: Vec<Nonterminal> = members.into_iter().map(Nonterminal::from).collect();
            removal.untie(&members, &starts)?;
        }
        Ok(removal.rules)
    }
}

impl Removal<'_> {
    fn may_vanish(&self, item: Item) -> bool {
        item.nonterminal().is_some_and(|own| self.solid[own] != own)
    }

    /// The items that may give a form its first letter.
    fn corners<'f>(&self, form: &'f [Item]) -> &'f [Item] {
        let lasting = form.iter().position(|&item| !self.may_vanish(item));
        &form[..lasting.map_or(form.len(), |place| place + 1)]
    }

    /// Forms for the words of `form` except the empty one. Their first items never vanish.
    fn solid_forms(&mut self, form: &[Item]) -> Result<Vec<Form>> {
        let corners = self.corners(form);
        self.meter.spend(corners.len().saturating_mul(form.len()))?;
        let from = |(place, item): (usize, &Item)| {
            let first = item.nonterminal().map_or(*item, |own| Item::Nonterminal(self.solid[own]));
            [&[first], &form[place + 1..]].concat()
        };
        Ok(corners.iter().enumerate().map(from).collect())
    }

    fn untie(
        &mut self,
        members: &[Nonterminal],
        starts: &TiVec<Nonterminal, Vec<Form>>,
    ) -> Result<()> {
        let size = members.len();
        let solids: Vec<Item> = members.iter().map(|&m| Item::Nonterminal(self.solid[m])).collect();
        let (mut bases, mut climbs, mut silent) = (Vec::new(), Vec::new(), Vec::new());
        for (parent, &member) in members.iter().enumerate() {
            self.meter.spend(size.saturating_mul(starts[member].len()))?;
            for form in &starts[member] {
                let Some(corner) = solids.iter().position(|&solid| solid == form[0]) else {
                    bases.push((parent, form));
                    continue;
                };
                if form[1..].iter().all(|&item| self.may_vanish(item)) {
                    silent.push((corner, parent));
                }
                let rests = self.solid_forms(&form[1..])?.into_iter();
                climbs.extend(rests.map(|rest| Climb { corner, parent, rest }));
            }
        }
        if climbs.is_empty() && silent.is_empty() {
            return Ok(());
        }
        let above: Vec<_> = (0..size).map(|c| reachable(size, silent.clone(), [c])).collect();
        for (goal, &member) in members.iter().enumerate() {
            // The nonterminal for a corner derives what makes the goal of it.
            let first = self.rules.of.len();
            let then = |form: &Form, corner: usize| {
                [&form[..], &[Item::Nonterminal((first + corner).into())]].concat()
            };
            for above in &above {
                let open = climbs.iter().filter(|climb| above[climb.corner]);
                let onward = open.map(|climb| then(&climb.rest, climb.parent));
                let forms: Vec<Form> = onward.chain(above[goal].then(Form::new)).collect();
                self.meter.spend(1 + climbs.len() + forms.iter().map(Vec::len).sum::<usize>())?;
                self.rules.of.push(forms);
            }
            let solid = self.solid[member];
            self.meter.spend(bases.iter().map(|base| base.1.len()).sum())?;
            self.rules.of[solid] = bases.iter().map(|&(corner, form)| then(form, corner)).collect();
            if solid != member {
                self.rules.of[member] = vec![Form::new(), vec![Item::Nonterminal(solid)]];
            }
        }
        Ok(())
    }
}
