//! The content of a channel or a stack, as a regular expression of bounded length.

use std::collections::VecDeque;
use std::ops::Range;

use itertools::Itertools;
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Cell<T> {
    One(T),
    /// Any word over these that is not empty. They are sorted.
    Many(Box<[T]>),
}

impl<T> Cell<T> {
    fn items(&self) -> &[T] {
        match self {
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(items) => items,
        }
    }
}

/// The front is the oldest message, or the top of the stack. Emptiness is always known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sequence<T>(VecDeque<Cell<T>>);

impl<T: Copy + Ord> Sequence<T> {
    pub fn new() -> Self {
        Self(VecDeque::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether this stands for one word only.
    pub fn is_exact(&self) -> bool {
        self.0.iter().all(|cell| matches!(cell, Cell::One(_)))
    }

    /// What may be at the front.
    pub fn front(&self) -> &[T] {
        self.0.front().map_or(&[], Cell::items)
    }

    /// What may come behind so many items: nothing, if the sequence ends there. `None` if a
    /// summary hides the place.
    pub fn at(&self, depth: usize) -> Option<&[T]> {
        let is_plain = self.0.iter().take(depth).all(|cell| matches!(cell, Cell::One(_)));
        is_plain.then(|| self.0.get(depth).map_or(&[][..], Cell::items))
    }

    /// Takes the last item, which must not lie in a summary.
    pub fn take_last(&mut self) -> Option<T> {
        self.0.pop_back().map(|cell| cell.items()[0])
    }

    /// What may remain when `item` is taken from the front.
    pub fn without_front(mut self, item: T) -> SmallVec<[Self; 2]> {
        let mut rests = SmallVec::new();
        if self.front().contains(&item) {
            rests.extend(matches!(self.0[0], Cell::Many(_)).then(|| self.clone()));
            self.0.pop_front();
            rests.push(self);
        }
        rests
    }

    pub fn send(&mut self, item: T) {
        self.0.push_back(Cell::One(item));
    }

    pub fn push(&mut self, item: T) {
        self.0.push_front(Cell::One(item));
    }

    /// Afterwards, no two cells behind the first `depth` share a message.
    pub fn summarise_queue(&mut self, depth: usize) {
        for cell in self.0.split_off(depth.min(self.len())) {
            let shares =
                |&place: &usize| self.0[place].items().iter().any(|i| cell.items().contains(i));
            let earlier = (depth..self.len()).find(shares);
            self.0.push_back(cell);
            if let Some(place) = earlier {
                self.merge(place..self.len());
            }
        }
    }

    /// Keeps `depth` cells at either end apart. The bottom tells how a word must end.
    pub fn summarise_stack(&mut self, depth: usize) {
        if self.len() > 2 * depth + 1 {
            self.merge(depth..self.len() - depth);
        }
    }

    fn merge(&mut self, places: Range<usize>) {
        let items = self.0.range(places.clone()).flat_map(Cell::items);
        self.0[places.start] = Cell::Many(items.copied().sorted().dedup().collect());
        self.0.drain(places.start + 1..places.end);
    }
}
