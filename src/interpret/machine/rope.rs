//! The content of a channel or a stack, as a row of periodic stretches.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::base::budget::Meter;
use crate::base::{Int, Result};

/// The first `length` items of `period` repeated for ever, less its first `phase` items.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Stretch<T> {
    period: Rc<[T]>,
    phase: usize,
    length: Int,
}

fn shifted(phase: usize, by: &Int, period: usize) -> usize {
    (phase + (by % period).to_usize().unwrap_or(0)) % period
}

impl<T: Copy + Eq> Stretch<T> {
    fn new(word: &[T], count: &Int) -> Option<Self> {
        let size = word.len();
        let repeats =
            |&root: &usize| size.is_multiple_of(root) && word[root..] == word[..size - root];
        let root = (1..=size).find(repeats).filter(|_| count.is_positive())?;
        Some(Self { period: word[..root].into(), phase: 0, length: count * size })
    }

    fn items(&self) -> impl Iterator<Item = T> {
        let (before, after) = self.period.split_at(self.phase);
        after.iter().chain(before).copied().cycle()
    }

    fn runs_into(&self, next: &Self) -> bool {
        self.period == next.period
            && shifted(self.phase, &self.length, self.period.len()) == next.phase
    }

    fn skip(&mut self, amount: &Int) {
        self.phase = shifted(self.phase, amount, self.period.len());
        self.length -= amount;
    }
}

/// The front is a channel's oldest message, or a stack's top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rope<T> {
    stretches: VecDeque<Stretch<T>>,
    length: Int,
}

impl<T: Copy + Eq> Rope<T> {
    pub fn new() -> Self {
        Self { stretches: VecDeque::new(), length: Int::zero() }
    }

    pub fn length(&self) -> &Int {
        &self.length
    }

    pub fn front(&self) -> Option<T> {
        self.stretches.front().map(|stretch| stretch.period[stretch.phase])
    }

    /// From the front.
    pub fn items(&self) -> impl Iterator<Item = T> {
        let length = |stretch: &Stretch<T>| stretch.length.to_usize().unwrap_or(usize::MAX);
        self.stretches.iter().flat_map(move |stretch| stretch.items().take(length(stretch)))
    }

    /// A rope of at most so many first items.
    pub fn start(&self, most: usize) -> Self {
        let mut start = Self::new();
        start.append(&self.items().take(most).collect_vec(), &Int::one());
        start
    }

    pub fn append(&mut self, word: &[T], count: &Int) {
        let Some(new) = Stretch::new(word, count) else { return };
        self.length += &new.length;
        match self.stretches.back_mut() {
            Some(last) if last.runs_into(&new) => last.length += new.length,
            _ => self.stretches.push_back(new),
        }
    }

    pub fn prepend(&mut self, word: &[T], count: &Int) {
        let Some(new) = Stretch::new(word, count) else { return };
        self.length += &new.length;
        match self.stretches.front_mut() {
            Some(first) if new.runs_into(first) => first.length += new.length,
            _ => self.stretches.push_front(new),
        }
    }

    /// Removes `word^count` from the front. If that is not there, the rope is left spoilt.
    pub fn consume(&mut self, word: &[T], count: &Int, meter: &mut Meter) -> Result<bool> {
        let Some(mut wanted) = Stretch::new(word, count) else { return Ok(true) };
        self.length -= &wanted.length;
        while wanted.length.is_positive() {
            let Some(first) = self.stretches.front_mut() else { return Ok(false) };
            let overlap = (&first.length).min(&wanted.length).clone();
            // Periodic words that agree on both periods together agree for ever (Fine and Wilf).
            let decisive = first.period.len() + wanted.period.len();
            let compared = overlap.to_usize().map_or(decisive, |overlap| overlap.min(decisive));
            meter.spend(compared / 64)?;
            if !first.items().take(compared).eq(wanted.items().take(compared)) {
                return Ok(false);
            }
            wanted.skip(&overlap);
            first.skip(&overlap);
            if first.length.is_zero() {
                self.stretches.pop_front();
            }
        }
        Ok(true)
    }

    /// Such as `a (b a)^1000 b`. The middle of a very long text is left out.
    pub fn describe(&self, name: impl Fn(T) -> String) -> String {
        const EACH_END: usize = 20;
        let part = |stretch: &Stretch<T>| {
            let size = stretch.period.len();
            let (rounds, rest) = stretch.length.div_rem(&size.into());
            let spell = |length: usize| stretch.items().take(length).map(&name).join(" ");
            let whole = match size {
                _ if rounds.is_zero() => String::new(),
                _ if rounds.is_one() => spell(size),
                1 => format!("{}^{rounds}", spell(1)),
                _ => format!("({})^{rounds}", spell(size)),
            };
            format!("{whole} {}", spell(rest.to_usize().unwrap_or(0))).trim().to_owned()
        };
        match self.stretches.len() {
            0 => "empty".to_owned(),
            count if count <= 2 * EACH_END => self.stretches.iter().map(part).join(" "),
            count => {
                let first = self.stretches.range(..EACH_END).map(part).join(" ");
                let last = self.stretches.range(count - EACH_END..).map(part).join(" ");
                format!("{first} ... {last} ({} in all)", self.length)
            }
        }
    }
}
