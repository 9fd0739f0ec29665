//! Tidy rules without left recursion. In them, what is left of a form after a letter is a finite
//! set of forms.

use fixedbitset::FixedBitSet;

use super::table::{Form, Rules, Shortest, children};
use crate::base::graph::Components;
use crate::base::{Budget, Interner, Limit, Result, TiVec};
use crate::model::Letter;
use crate::model::grammar::{Item, Nonterminal};

/// In letters. A few rules can make the shortest word exponentially long.
const LONGEST_SPELLED: usize = 2_000;

pub struct Normal {
    pub rules: Rules,
    /// Further forms that have only words of the nonterminal. They may be left-recursive.
    pub shortcuts: TiVec<Nonterminal, Vec<Form>>,
    shortest: TiVec<Nonterminal, Option<Shortest>>,
    first: TiVec<Nonterminal, FixedBitSet>,
    stars: TiVec<Nonterminal, bool>,
    letters: usize,
}

impl Normal {
    pub fn new(rules: Rules, budget: &Budget) -> Result<Self> {
        let rules = rules.tidied(budget)?.without_left_recursion(budget)?.tidied(budget)?;
        let shortcuts = vec![Vec::new(); rules.of.len()].into();
        Self::of(rules, shortcuts, budget)
    }

    pub(super) fn of(
        rules: Rules,
        shortcuts: TiVec<Nonterminal, Vec<Form>>,
        budget: &Budget,
    ) -> Result<Self> {
        let named = rules.all().flat_map(|(_, form)| form).filter_map(|item| item.letter());
        let letters = named.max().map_or(0, |last| last.index() + 1);
        budget.check(Limit::Product, rules.of.len().saturating_mul(letters / 64))?;
        let mut normal = Self {
            shortest: rules.shortest(),
            first: vec![FixedBitSet::new(); rules.of.len()].into(),
            stars: rules.of.keys().map(|own| rules.is_star(own)).collect(),
            letters,
            shortcuts,
            rules,
        };
        let corners = normal.rules.all().flat_map(|(left, form)| {
            children(normal.corners(form)).map(move |corner| (left.index(), corner.index()))
        });
        for own in Components::new(normal.first.len(), corners).members.into_iter().flatten() {
            let mut first = FixedBitSet::with_capacity(letters);
            normal.rules.of.raw[own].iter().for_each(|form| normal.add_first(form, &mut first));
            normal.first.raw[own] = first;
        }
        Ok(normal)
    }

    /// The length of a shortest word, or `usize::MAX` if there is none below that.
    pub fn least(&self, form: &[Item]) -> usize {
        let of = |own: Nonterminal| self.shortest[own].map_or(usize::MAX, |word| word.length);
        form.iter().map(|item| item.nonterminal().map_or(1, of)).fold(0, usize::saturating_add)
    }

    pub fn may_vanish(&self, form: &[Item]) -> bool {
        form.iter().all(|&item| self.least(&[item]) == 0)
    }

    /// The items that may give a form its first letter.
    pub(super) fn corners<'f>(&self, form: &'f [Item]) -> &'f [Item] {
        let lasting = form.iter().position(|&item| self.least(&[item]) > 0);
        &form[..lasting.map_or(form.len(), |place| place + 1)]
    }

    fn add_first(&self, form: &[Item], first: &mut FixedBitSet) {
        for item in self.corners(form) {
            match *item {
                Item::Letter(letter) => first.insert(letter.index()),
                Item::Nonterminal(own) => first.union_with(&self.first[own]),
            }
        }
    }

    /// The letters that a word of the form may begin with.
    pub fn first(&self, form: &[Item]) -> FixedBitSet {
        let mut first = FixedBitSet::with_capacity(self.letters);
        self.add_first(form, &mut first);
        first
    }

    pub fn first_of_any(&self, forms: &[Form]) -> FixedBitSet {
        let mut first = FixedBitSet::with_capacity(self.letters);
        forms.iter().for_each(|form| self.add_first(form, &mut first));
        first
    }

    pub fn may_begin(&self, form: &[Item], letter: Letter) -> bool {
        self.corners(form).iter().any(|item| match *item {
            Item::Letter(own) => own == letter,
            Item::Nonterminal(own) => self.first[own].contains(letter.index()),
        })
    }

    pub fn may_begin_in(&self, form: &[Item], letters: &FixedBitSet) -> bool {
        self.corners(form).iter().any(|item| match *item {
            Item::Letter(own) => letters.contains(own.index()),
            Item::Nonterminal(own) => !self.first[own].is_disjoint(letters),
        })
    }

    /// A shortest word, unless there is none or it is very long.
    pub fn spell(&self, form: &[Item]) -> Option<Vec<Letter>> {
        if self.least(form) > LONGEST_SPELLED {
            return None;
        }
        let (mut word, mut pending) = (Vec::new(), Form::from_iter(form.iter().rev().copied()));
        while let Some(item) = pending.pop() {
            match item {
                Item::Letter(letter) => word.push(letter),
                Item::Nonterminal(_) if self.may_vanish(&[item]) => {}
                Item::Nonterminal(own) => {
                    pending.extend(self.rules.of[own][self.shortest[own]?.rule].iter().rev());
                }
            }
        }
        Some(word)
    }

    /// One form after the other. A star that follows itself is left out.
    pub fn join(&self, front: &[Item], back: &[Item]) -> Form {
        let is_star = |item: &Item| item.nonterminal().is_some_and(|own| self.stars[own]);
        let repeats = front.last() == back.first() && back.first().is_some_and(is_star);
        [front, &back[usize::from(repeats)..]].concat()
    }

    /// The forms, and all that come of them by replacing the first item again and again. Only
    /// those are followed that are `wanted`.
    pub fn unfold(
        &self,
        forms: &[Form],
        wanted: impl Fn(&[Item]) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Form>> {
        let mut found: Interner<usize, Form> = Interner::default();
        forms.iter().filter(|form| wanted(form)).for_each(|form| _ = found.insert(form.clone()));
        let (mut next, mut meter) = (0, budget.meter(Limit::Product));
        while next < found.len() {
            if let [Item::Nonterminal(head), ref rest @ ..] = found[next][..] {
                let rest = rest.to_vec();
                for rule in &self.rules.of[head] {
                    if wanted(rule) || self.may_vanish(rule) && wanted(&rest) {
                        meter.spend(1 + rule.len() + rest.len())?;
                        found.insert(self.join(rule, &rest));
                    }
                }
            }
            next += 1;
        }
        Ok(found.into_values().collect())
    }

    /// Sorted forms for the words that follow the letter in a word of the `forms`.
    pub fn after(&self, forms: &[Form], letter: Letter, budget: &Budget) -> Result<Vec<Form>> {
        let mut rests = self.unfold(forms, |form| self.may_begin(form, letter), budget)?;
        rests.retain(|form| form.first() == Some(&Item::Letter(letter)));
        rests.iter_mut().for_each(|form| _ = form.remove(0));
        rests.sort_unstable();
        Ok(rests)
    }
}
