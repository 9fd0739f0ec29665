//! A large value that its copies have in common until one of them changes it.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use indexmap::IndexMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Common<T>(Arc<T>);

impl<T> Common<T> {
    /// Whether both are copies of one value, and neither has been changed since.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Common<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Clone> DerefMut for Common<T> {
    fn deref_mut(&mut self) -> &mut T {
        Arc::make_mut(&mut self.0)
    }
}

impl<T> From<T> for Common<T> {
    fn from(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T: FromIterator<I>, I> FromIterator<I> for Common<T> {
    fn from_iter<S: IntoIterator<Item = I>>(items: S) -> Self {
        T::from_iter(items).into()
    }
}

impl<'c, K, V, S> IntoIterator for &'c Common<IndexMap<K, V, S>> {
    type Item = (&'c K, &'c V);
    type IntoIter = indexmap::map::Iter<'c, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
