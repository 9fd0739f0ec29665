//! The interval abstraction: a range of values for each variable.

use num_traits::{Signed, ToPrimitive};

use crate::base::{Int, Linear, Span, TiVec};
use crate::model::machine::{Atom, Condition, Counter};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(pub TiVec<Counter, Span>);

impl Values {
    /// `None` if the values may differ on it, or it speaks of something else.
    pub fn meet(&self, atom: &Atom) -> Option<bool> {
        atom.truth(|counter| self.0[counter].clone())
    }

    /// Drops values with which the condition plainly fails. Tells whether any are left.
    pub fn narrow(&mut self, condition: &Condition) -> bool {
        let holds = condition.negation_normal_form();
        for conjunct in holds.conjuncts() {
            let (atom, is_denied) = match conjunct {
                Condition::Not(inner) => (inner.as_comparison(), true),
                other => (other.as_comparison(), false),
            };
            let bounds: Vec<_> = atom.iter().flat_map(|atom| atom.inequalities()).collect();
            let is_kept = match &bounds[..] {
                [bound] if is_denied => self.raise(&(-bound.clone()).plus(-1)),
                _ => is_denied || bounds.iter().all(|bound| self.raise(bound)),
            };
            if !is_kept {
                return false;
            }
        }
        true
    }

    /// Makes the term at least 0, if just one of its variables is open.
    fn raise(&mut self, term: &Linear<Counter>) -> bool {
        let fixed =
            |id: Counter| self.0[id].fixed().cloned().map_or(Linear::variable(id), Linear::number);
        let term = term.substitute(fixed).reduced();
        let [(counter, factor)] = term.terms() else { return true };
        let range = &mut self.0[*counter];
        match factor.is_positive() {
            true => range.raise_min(-&term.constant),
            false => range.lower_max(term.constant.clone()),
        }
        !range.is_empty()
    }

    /// One for each value of the variable, if there are at most so many.
    pub fn split(self, counter: Counter, most: usize) -> Vec<Self> {
        let Span { min: Some(min), max: Some(max) } = &self.0[counter] else { return vec![self] };
        let Some(last) = (max - min).to_usize().filter(|&last| last < most) else {
            return vec![self];
        };
        let with = |offset: usize| {
            let mut values = self.clone();
            values.0[counter] = Span::exactly(min + offset);
            values
        };
        (0..=last).map(with).collect()
    }

    /// Numbers beyond the square of the depth are not told apart: they cost less than a channel.
    pub fn widen(&mut self, counter: Counter, depth: usize) {
        let (Span { min, max }, largest) = (&mut self.0[counter], Int::from(depth).pow(2));
        *min = min.take().filter(|min| *min >= -&largest).map(|min| min.min(&largest + 1));
        *max = max.take().filter(|max| *max <= largest).map(|max| max.max(-&largest - 1));
    }
}
