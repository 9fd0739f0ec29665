//! A normal form that remembers what left recursion said.
//!
//! Removing it hides that `E + E` is a form of `E`. A shortcut `E R`, where `R` derives what may
//! follow the first item, keeps that in sight.

use super::normal::Normal;
use super::table::{Form, Rules};
use crate::base::graph::Components;
use crate::base::{Budget, Limit, Result, TiVec};
use crate::model::grammar::{Item, Nonterminal};

impl Normal {
    pub fn with_shortcuts(rules: Rules, budget: &Budget) -> Result<Self> {
        let mut rules = rules.tidied(budget)?;
        let mut shortcuts = rules.climb(budget)?;
        let before = rules.of.clone();
        let rules = rules.without_left_recursion(budget)?.productive();
        shortcuts.resize(rules.of.len(), Vec::new());
        for (own, forms) in before.into_iter_enumerated().filter(|(n, old)| *old != rules.of[*n]) {
            shortcuts[own].extend(forms);
        }
        Self::of(rules, shortcuts, budget)
    }
}

impl Rules {
    /// The left-corner transformation of the cycles that go through first items alone.
    fn climb(&mut self, budget: &Budget) -> Result<TiVec<Nonterminal, Vec<Form>>> {
        let corner = |form: &Form| Some(form.first()?.nonterminal()?.index());
        let edges = self.all().filter_map(|(left, form)| Some((left.index(), corner(form)?)));
        let cycles = Components::new(self.of.len(), edges).members;
        let mut shortcuts: TiVec<_, _> = vec![Vec::new(); self.of.len()].into();
        let mut meter = budget.meter(Limit::Product);
        for members in cycles {
            let place = |form: &Form| members.binary_search(&corner(form)?).ok();
            let given: Vec<_> = members.iter().map(|&m| self.of.raw[m].clone()).collect();
            if given.iter().flatten().all(|form| place(form).is_none()) {
                continue;
            }
            for (goal, &member) in members.iter().enumerate() {
                // The nonterminal for a corner derives what makes the goal of it.
                let first = self.of.len();
                let rest = |corner: usize| Item::Nonterminal((first + corner).into());
                self.of.resize(first + members.len(), Vec::new());
                self.of.raw[first + goal].push(Form::new());
                self.of.raw[member].clear();
                for (parent, forms) in given.iter().enumerate() {
                    for form in forms {
                        meter.spend(4 + form.len())?;
                        let (left, skipped) = place(form).map_or((member, 0), |c| (first + c, 1));
                        self.of.raw[left].push([&form[skipped..], &[rest(parent)]].concat());
                    }
                }
                let shortcut = |(at, &m): (_, &usize)| vec![Item::Nonterminal(m.into()), rest(at)];
                shortcuts.raw[member] = members.iter().enumerate().map(shortcut).collect();
            }
        }
        Ok(shortcuts)
    }
}
