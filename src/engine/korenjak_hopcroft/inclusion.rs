//! Inclusion goals, and their premises.

use crate::grammar::Form;
use crate::model::grammar::Item;

/// Every word of `inner` is a word of some form of `outer`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inclusion {
    pub inner: Form,
    /// Sorted, with no form twice.
    pub outer: Vec<Form>,
}

impl Inclusion {
    pub fn new(inner: Form, mut outer: Vec<Form>) -> Self {
        outer.sort_unstable();
        outer.dedup();
        Self { inner, outer }
    }

    pub fn is_trivial(&self) -> bool {
        self.outer.binary_search(&self.inner).is_ok()
    }

    /// The number of items on the outer side.
    pub fn weight(&self) -> usize {
        self.outer.iter().map(Vec::len).sum()
    }
}

/// A counterexample to the conclusion has a part that is a counterexample to one of its premises.
pub struct Premise {
    pub inclusion: Inclusion,
    /// What derives the rest of that word, before and after the part.
    pub around: [Form; 2],
}

impl Premise {
    /// A premise about the whole word.
    pub fn whole(inclusion: Inclusion) -> Self {
        Self { inclusion, around: Default::default() }
    }

    pub fn part([before, part, after]: [&[Item]; 3], outer: Vec<Form>) -> Self {
        Self {
            inclusion: Inclusion::new(part.to_vec(), outer),
            around: [before.to_vec(), after.to_vec()],
        }
    }
}
