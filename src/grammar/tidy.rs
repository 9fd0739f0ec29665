//! Removes what tells grammars apart but not their languages: useless rules, names, the order of
//! rules, and nonterminals that only abbreviate.

use super::table::{Form, Rules, children, rename};
use crate::base::graph::{Components, reachable};
use crate::base::{Budget, Interner, Result, TiVec};
use crate::model::grammar::{Item, Nonterminal};

/// A longer abbreviation stays, so that the rules grow by this factor at most.
const LONGEST_INLINED: usize = 8;
const MOST_ROUNDS: usize = 6;
/// In symbols visited. Long chains would make merging quadratic.
const MOST_MERGING_WORK: usize = 5_000_000;

impl Rules {
    /// Afterwards each nonterminal is used and has words, except for a root without any rule.
    pub fn tidied(mut self, budget: &Budget) -> Result<Self> {
        self = self.trimmed();
        for _ in 0..MOST_ROUNDS {
            budget.check_time()?;
            let before = (self.of.len(), self.size());
            self.inline_abbreviations();
            self = self.trimmed();
            self.absorb_alternatives();
            self.drop_repeated_stars();
            self.merge_equal();
            self = self.trimmed();
            if before == (self.of.len(), self.size()) {
                break;
            }
        }
        Ok(self)
    }

    /// Whether the rules have the shape `X -> eps | … X`. Then `X X` has the words of `X`.
    pub(super) fn is_star(&self, own: Nonterminal) -> bool {
        let forms = &self.of[own];
        forms.iter().any(Vec::is_empty)
            && forms.iter().filter_map(|form| form.last()).all(|&l| l == Item::Nonterminal(own))
    }

    /// Without the rules that derive no word, or only their own left side.
    pub(super) fn productive(mut self) -> Self {
        let shortest = self.shortest();
        for (own, forms) in self.of.iter_mut_enumerated() {
            forms.retain(|form| {
                children(form).all(|child| shortest[child].is_some())
                    && form[..] != [Item::Nonterminal(own)]
            });
        }
        self
    }

    fn trimmed(mut self) -> Self {
        self = self.productive();
        let used = reachable(self.of.len(), self.edges(), self.roots.iter().map(|r| r.index()));
        let mut names: Interner<Nonterminal, Nonterminal> = Interner::default();
        self.of.keys().filter(|own| used[own.index()]).for_each(|own| _ = names.insert(own));
        let kept: Vec<Nonterminal> = names.values().copied().collect();
        let renamed = |own: Nonterminal| {
            sorted(self.of[own].iter().map(|form| rename(form, |child| names.intern(child))))
        };
        let of = kept.into_iter().map(renamed).collect();
        Self { of, roots: self.roots.iter().map(|&root| names.intern(root)).collect() }
    }

    fn inline_abbreviations(&mut self) {
        let has_one_rule = |own: usize| self.of.raw[own].len() == 1;
        let order = Components::new(self.of.len(), self.edges().filter(|e| has_one_rule(e.1)));
        for own in order.members.into_iter().flatten() {
            let expanded = |item: &Item| match item.nonterminal().map(|child| &self.of[child][..]) {
                Some([only]) if only.len() <= LONGEST_INLINED => only.clone(),
                _ => vec![*item],
            };
            let forms = self.of.raw[own].iter();
            self.of.raw[own] = forms.map(|form| form.iter().flat_map(expanded).collect()).collect();
        }
        for root in &mut self.roots {
            if let [only] = &self.of[*root][..]
                && let [Item::Nonterminal(other)] = only[..]
            {
                *root = other;
            }
        }
    }

    /// `X -> Y` takes over the rules of `Y`, if nothing else uses them.
    fn absorb_alternatives(&mut self) {
        let mut uses = vec![0; self.of.len()];
        let roots = self.roots.iter().map(|root| root.index());
        self.edges().map(|edge| edge.1).chain(roots).for_each(|used| uses[used] += 1);
        for own in self.of.keys() {
            let mut pending = std::mem::take(&mut self.of[own]);
            while let Some(form) = pending.pop() {
                match form[..] {
                    [Item::Nonterminal(only)] if uses[only.index()] == 1 && only != own => {
                        let mut absorbed = std::mem::take(&mut self.of[only]);
                        pending.append(&mut absorbed);
                    }
                    _ => self.of[own].push(form),
                }
            }
        }
    }

    /// A star's own rule `X -> … X X` may lose one as well: both shapes have the same least solution.
    fn drop_repeated_stars(&mut self) {
        let stars: TiVec<Nonterminal, bool> = self.of.keys().map(|n| self.is_star(n)).collect();
        for form in self.of.iter_mut().flatten() {
            form.dedup_by(|a, b| a == b && a.nonterminal().is_some_and(|own| stars[own]));
        }
    }

    /// The coarsest partition in which the members of a class have the same rules, up to classes.
    fn merge_equal(&mut self) {
        let mut class: TiVec<Nonterminal, Nonterminal> = vec![Nonterminal(0); self.of.len()].into();
        let mut count = 1;
        for _ in 0..MOST_MERGING_WORK / self.size().max(1) {
            let mut classes: Interner<Nonterminal, Vec<Form>> = Interner::default();
            let signature =
                |forms: &Vec<Form>| sorted(forms.iter().map(|f| rename(f, |n| class[n])));
            let finer = self.of.iter().map(|forms| classes.intern(signature(forms))).collect();
            class = finer;
            if std::mem::replace(&mut count, classes.len()) == classes.len() {
                let mut merged: TiVec<Nonterminal, _> = vec![Vec::new(); count].into();
                for (own, forms) in self.of.iter_enumerated() {
                    merged[class[own]] = sorted(forms.iter().map(|f| rename(f, |n| class[n])));
                }
                self.of = merged;
                self.roots.iter_mut().for_each(|root| *root = class[*root]);
                return;
            }
        }
    }
}

fn sorted(forms: impl Iterator<Item = Form>) -> Vec<Form> {
    let mut forms: Vec<Form> = forms.collect();
    forms.sort_unstable();
    forms.dedup();
    forms
}
