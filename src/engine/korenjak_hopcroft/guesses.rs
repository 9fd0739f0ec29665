//! Steps whose premises may be false although their inclusion is true. Test words choose among them.

use std::ops::Range;

use itertools::Itertools;

use super::graph::{Graph, InclusionId, Status};
use super::inclusion::{Inclusion, Premise};
use super::steps::{self, Product, Step, Window};
use crate::base::Result;
use crate::grammar::{Form, Normal};
use crate::model::grammar::Item;

/// In items.
const LONGEST_FRONT: usize = 4;
/// All ways to cut them are listed, and nothing can pause that.
const MOST_FORMS_TO_SPLIT: usize = 3_000;

/// Each method tells whether the inclusion now rests on a guess. `derived` is [`steps::derived`].
pub struct Guesser<'s, 'a> {
    pub normal: &'a Normal,
    pub graph: &'s mut Graph<'a>,
    pub id: InclusionId,
    pub inclusion: &'s Inclusion,
}

impl Guesser<'_, '_> {
    pub fn guess(&mut self, step: Step) -> Result<bool> {
        let is_open = matches!(self.graph.status(self.id), Status::Open);
        Ok(is_open && self.graph.rest(self.id, step, true)?)
    }

    fn is_likely(&mut self, inclusion: Inclusion) -> Result<bool> {
        let id = self.graph.intern(inclusion);
        self.graph.is_likely(id)
    }

    /// Leaves out the outer forms that no test word needs.
    pub fn prune(&mut self) -> Result<bool> {
        if self.inclusion.outer.len() < 2 {
            return Ok(false);
        }
        let pruned =
            Inclusion::new(self.inclusion.inner.clone(), self.graph.trial.needed(self.inclusion)?);
        Ok(pruned != *self.inclusion && self.guess(vec![Premise::whole(pruned)])?)
    }

    /// The first item lies within an item that the outer side begins with, or within several.
    pub fn match_head(&mut self, derived: &[Form]) -> Result<bool> {
        let (heads, inner) = (Product::by_front(derived, 1), &self.inclusion.inner);
        if self.split_by(&heads, 1..2)? {
            return Ok(true);
        }
        let (normal, mut holding) = (self.normal, Vec::new());
        for head in
            heads.iter().filter(|h| inner.len() > 1 && covers(normal, &h.fronts, &inner[..1]))
        {
            if self.is_likely(Inclusion::new(inner[..1].to_vec(), head.fronts.clone()))? {
                holding.push(head);
            }
        }
        Ok(holding.len() > 1 && self.guess(steps::split(normal, &holding, self.inclusion, 1))?)
    }

    /// Cuts both sides in two, at any place.
    pub fn split(&mut self, derived: &[Form]) -> Result<bool> {
        let length = self.inclusion.inner.len();
        if length == 1 || derived.len() > MOST_FORMS_TO_SPLIT {
            return Ok(false);
        }
        if self.split_by(&Product::by_front(derived, 1), 2..length)? {
            return Ok(true);
        }
        let fronts = (2..=LONGEST_FRONT).flat_map(|size| Product::by_front(derived, size));
        let products = Product::by_back(derived).into_iter().chain(fronts).collect_vec();
        self.split_by(&products, 1..length)
    }

    /// Those products come first whose fronts begin most like the inner form.
    fn split_by(&mut self, products: &[Product], cuts: Range<usize>) -> Result<bool> {
        let (normal, inclusion) = (self.normal, self.inclusion);
        for cut in cuts {
            let (front, back) = inclusion.inner.split_at(cut);
            let fits = |product: &&Product| {
                covers(normal, &product.fronts, front) && covers(normal, &product.backs, back)
            };
            let distance = |product: &&Product| {
                let is_same = product.fronts.iter().any(|form| form == front);
                (!is_same, normal.first_of_any(&product.fronts).count_ones(..))
            };
            for product in products.iter().filter(fits).sorted_by_cached_key(distance) {
                if self.guess(steps::split(normal, &[product], inclusion, cut))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Replaces a stretch by its synonym, or leaves out items that the outer side seems not to need.
    pub fn shorten(&mut self) -> Result<bool> {
        let (normal, inclusion) = (self.normal, self.inclusion);
        for window in Window::all(&inclusion.inner).filter(|w| w.part.len() < inclusion.inner.len())
        {
            if let Some(item) = self.graph.trial.synonym(window.part)?
                && self.guess(window.widen_inner(normal, inclusion, item))?
            {
                return Ok(true);
            }
        }
        let strongest = self.strongest()?;
        if strongest != *inclusion && self.guess(vec![Premise::whole(strongest)])? {
            return Ok(true);
        }
        for (place, form) in inclusion.outer.iter().enumerate() {
            for window in Window::all(form) {
                if let Some(item) = self.graph.trial.synonym(window.part)?
                    && self.guess(window.narrow_outer(normal, inclusion, place, item))?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn strongest(&mut self) -> Result<Inclusion> {
        let mut strongest = self.inclusion.clone();
        'shrinking: loop {
            for stronger in steps::stronger(self.normal, &strongest.clone()) {
                if self.is_likely(stronger.clone())? {
                    strongest = stronger;
                    continue 'shrinking;
                }
            }
            return Ok(strongest);
        }
    }
}

/// A quick test that the forms must pass if they have all words of the `part`.
fn covers(normal: &Normal, forms: &[Form], part: &[Item]) -> bool {
    forms.iter().any(|form| normal.least(form) <= normal.least(part))
        && normal.first(part).is_subset(&normal.first_of_any(forms))
}
