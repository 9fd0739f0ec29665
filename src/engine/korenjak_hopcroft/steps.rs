//! The steps of a proof. Each gives premises from which its inclusion follows.

use std::collections::BTreeMap;

use super::inclusion::{Inclusion, Premise};
use crate::base::{Budget, Result, Set};
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::model::grammar::{Item, Nonterminal};

pub type Step = Vec<Premise>;

/// An inclusion that begins with a letter holds if it holds for what follows the letter.
pub fn read(
    normal: &Normal,
    inclusion: &Inclusion,
    letter: Letter,
    budget: &Budget,
) -> Result<Step> {
    let (first, rest) = inclusion.inner.split_at(1);
    Ok(vec![Premise::part([first, rest, &[]], normal.after(&inclusion.outer, letter, budget)?)])
}

/// An inclusion that begins with a nonterminal holds if it holds for each rule.
pub fn unfold(normal: &Normal, inclusion: &Inclusion, head: Nonterminal) -> Step {
    let case = |rule: &Form| {
        let inner = normal.join(rule, &inclusion.inner[1..]);
        let (first, may_vanish) = (normal.first(&inner), normal.may_vanish(&inner));
        let helps = |form: &&Form| {
            normal.may_begin_in(form, &first) || may_vanish && normal.may_vanish(form)
        };
        let outer = inclusion.outer.iter().filter(helps).cloned().collect();
        Premise::whole(Inclusion { inner, outer })
    };
    normal.rules.of[head].iter().map(case).collect()
}

/// The forms that the outer side derives from the left, as far as they can help the inclusion.
pub fn derived(normal: &Normal, inclusion: &Inclusion, budget: &Budget) -> Result<Vec<Form>> {
    let (first, may_vanish) = (normal.first(&inclusion.inner), normal.may_vanish(&inclusion.inner));
    let helps =
        |form: &[Item]| normal.may_begin_in(form, &first) || may_vanish && normal.may_vanish(form);
    let mut derived = normal.unfold(&inclusion.outer, helps, budget)?;
    for place in 0..derived.len() {
        if let [Item::Nonterminal(head), ref rest @ ..] = derived[place][..] {
            let shortcuts = normal.shortcuts[head].iter();
            let shortcuts: Vec<Form> = shortcuts.map(|form| normal.join(form, rest)).collect();
            derived.extend(shortcuts);
        }
    }
    Ok(derived)
}

/// Two sets of forms such that each front followed by each back is derived by the outer side.
pub struct Product {
    pub fronts: Vec<Form>,
    pub backs: Vec<Form>,
}

impl Product {
    /// One for each front of `length` items that the `derived` forms have.
    pub fn by_front(derived: &[Form], length: usize) -> Vec<Self> {
        let mut backs: BTreeMap<&[Item], Vec<Form>> = BTreeMap::new();
        for (front, back) in derived.iter().filter_map(|form| form.split_at_checked(length)) {
            backs.entry(front).or_default().push(back.to_vec());
        }
        backs
            .into_iter()
            .map(|(front, backs)| Self { fronts: vec![front.to_vec()], backs })
            .collect()
    }

    /// One for each back that the `derived` forms have, the longest first.
    pub fn by_back(derived: &[Form]) -> Vec<Self> {
        let mut fronts: BTreeMap<(usize, &[Item]), Vec<Form>> = BTreeMap::new();
        for form in derived {
            for (front, back) in (0..form.len()).map(|cut| form.split_at(cut)) {
                fronts.entry((back.len(), back)).or_default().push(front.to_vec());
            }
        }
        let product =
            |((_, back), fronts): ((_, &[Item]), _)| Self { fronts, backs: vec![back.to_vec()] };
        fronts.into_iter().rev().map(product).collect()
    }
}

/// The inner form's first `cut` items lie within the fronts of all the products, and the others
/// within the backs of any.
pub fn split(normal: &Normal, products: &[&Product], inclusion: &Inclusion, cut: usize) -> Step {
    let (front, back) = inclusion.inner.split_at(cut);
    let fronts =
        products.iter().map(|p| Premise::part([&[], front, back], reduced(normal, &p.fronts)));
    let backs: Vec<Form> = products.iter().flat_map(|product| product.backs.clone()).collect();
    fronts.chain([Premise::part([front, back, &[]], reduced(normal, &backs))]).collect()
}

/// Without the forms that come of another by one step.
fn reduced(normal: &Normal, forms: &[Form]) -> Vec<Form> {
    let mut implied = Set::default();
    for form in forms {
        if let [Item::Nonterminal(head), ref rest @ ..] = form[..] {
            let rules = normal.rules.of[head].iter().chain(&normal.shortcuts[head]);
            implied.extend(rules.map(|rule| normal.join(rule, rest)).filter(|next| next != form));
        }
    }
    forms.iter().filter(|form| !implied.contains(*form)).cloned().collect()
}

/// A form with a stretch of at least two items marked.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    before: &'a [Item],
    pub part: &'a [Item],
    after: &'a [Item],
}

impl<'a> Window<'a> {
    pub fn all(form: &'a [Item]) -> impl Iterator<Item = Self> {
        (2..=form.len().min(3)).flat_map(move |size| {
            (0..=form.len() - size).map(move |start| Self {
                before: &form[..start],
                part: &form[start..start + size],
                after: &form[start + size..],
            })
        })
    }

    fn with(self, normal: &Normal, item: Item) -> Form {
        normal.join(&normal.join(self.before, &[item]), self.after)
    }

    /// In the inner form, an item with more words may replace the stretch.
    pub fn widen_inner(self, normal: &Normal, inclusion: &Inclusion, item: Item) -> Step {
        vec![
            Premise::part([self.before, self.part, self.after], vec![vec![item]]),
            Premise::whole(Inclusion {
                inner: self.with(normal, item),
                outer: inclusion.outer.clone(),
            }),
        ]
    }

    /// In the outer form at `place`, an item with fewer words may replace the stretch.
    pub fn narrow_outer(
        self,
        normal: &Normal,
        inclusion: &Inclusion,
        place: usize,
        item: Item,
    ) -> Step {
        let mut outer = inclusion.outer.clone();
        outer[place] = self.with(normal, item);
        vec![
            Premise::part([self.before, &[item], self.after], vec![self.part.to_vec()]),
            Premise::whole(Inclusion::new(inclusion.inner.clone(), outer)),
        ]
    }
}

/// The inclusion with one outer form less, or with one item less that may vanish. Each is stronger.
pub fn stronger<'a>(
    normal: &'a Normal,
    inclusion: &'a Inclusion,
) -> impl Iterator<Item = Inclusion> {
    let mut places: Vec<usize> = (0..inclusion.outer.len()).collect();
    places.sort_by_key(|&place| std::cmp::Reverse(inclusion.outer[place].len()));
    let without_form = places.clone().into_iter().map(|place| {
        let mut stronger = inclusion.clone();
        stronger.outer.remove(place);
        stronger
    });
    let without_item = places.into_iter().flat_map(move |place| {
        let form = &inclusion.outer[place];
        (0..form.len()).filter(|&at| normal.may_vanish(&form[at..=at])).map(move |at| {
            let mut outer = inclusion.outer.clone();
            outer[place] = normal.join(&form[..at], &form[at + 1..]);
            Inclusion::new(inclusion.inner.clone(), outer)
        })
    });
    without_form.chain(without_item)
}
