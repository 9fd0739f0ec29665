//! The values that the variables of `for`, `all` and `some` have in one round.

use std::borrow::Cow;
use std::iter::successors;
use std::rc::Rc;

use crate::base::Int;

/// The default is the place outside all of them.
#[derive(Clone, Default)]
pub struct Round<'a>(Option<Rc<Binding<'a>>>);

struct Binding<'a> {
    variable: Cow<'a, str>,
    value: Int,
    outer: Round<'a>,
}

impl<'a> Round<'a> {
    pub fn with(&self, variable: Cow<'a, str>, value: Int) -> Self {
        Self(Some(Rc::new(Binding { variable, value, outer: self.clone() })))
    }

    pub fn is_repeated(&self) -> bool {
        self.0.is_some()
    }

    /// The innermost comes first.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Int)> {
        let bindings = successors(self.0.as_deref(), |binding| binding.outer.0.as_deref());
        bindings.map(|binding| (&*binding.variable, &binding.value))
    }
}
