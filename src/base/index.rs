//! Dense typed indices, and tables that hand them out.

use std::borrow::Borrow;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Declares a newtype index. The size limits keep every table far below 2^32 entries.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[allow(dead_code, reason = "some index types only ever index typed tables")]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(u32::try_from(index).expect("size limits keep indices within 32 bits"))
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// Gives equal values the same index, in order of first appearance.
#[derive(Clone, Debug)]
pub struct Interner<I, T> {
    values: IndexSet<T, FxBuildHasher>,
    index: PhantomData<I>,
}

pub type Names<I> = Interner<I, String>;

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self { values: IndexSet::default(), index: PhantomData }
    }
}

impl<I: From<usize>, T: Hash + Eq> Interner<I, T> {
    pub fn intern(&mut self, value: impl Into<T>) -> I {
        self.insert(value.into()).0
    }

    /// Also tells whether the value is new.
    pub fn insert(&mut self, value: T) -> (I, bool) {
        let (index, is_new) = self.values.insert_full(value);
        (index.into(), is_new)
    }

    pub fn find<Q: Hash + Eq + ?Sized>(&self, value: &Q) -> Option<I>
    where
        T: Borrow<Q>,
    {
        self.values.get_index_of(value).map(I::from)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = I> + Clone + use<I, T> {
        (0..self.len()).map(I::from)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.values.iter()
    }

    pub fn into_values(self) -> impl Iterator<Item = T> {
        self.values.into_iter()
    }
}

impl<I: From<usize>> Names<I> {
    /// Adds a name that is not yet taken: `stem` itself, or `stem` with a number behind it.
    pub fn fresh(&mut self, stem: &str) -> I {
        let mut name = stem.to_owned();
        while self.values.contains(&name) {
            name = format!("{name}_{}", self.len());
        }
        self.intern(name)
    }
}

impl<I: Into<usize>, T> Index<I> for Interner<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.values[id.into()]
    }
}
