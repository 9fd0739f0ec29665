//! Earley's (1970) recogniser for very many short words. It looks one letter ahead, so that it only
//! ever touches the few rules that fit, and it keeps its tables from one word to the next.

use std::ops::Range;

use itertools::Itertools;

use crate::base::{Budget, Map, Result, Set, TiVec};
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::model::grammar::{Item, Nonterminal};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Dotted {
    slot: u32,
    origin: u32,
}

#[derive(Clone, Copy)]
enum Slot {
    Before(Item),
    End(Nonterminal),
    /// The end of the form at this place among those that are asked about.
    Asked(u32),
}

pub struct Parser<'a> {
    normal: &'a Normal,
    /// All rules in one row, so that moving the dot adds 1.
    slots: Vec<Slot>,
    starts: TiVec<Nonterminal, Vec<u32>>,
    /// Where in `predicted` the rules are that may begin with a letter.
    predictions: Map<(Nonterminal, Letter), Range<usize>>,
    predicted: Vec<u32>,
    /// The items that wait for a nonterminal at a position, as a linked list in `waiting`.
    latest: Map<(Nonterminal, u32), u32>,
    waiting: Vec<(Dotted, u32)>,
    seen: Set<Dotted>,
    steps: usize,
}

impl<'a> Parser<'a> {
    pub fn new(normal: &'a Normal) -> Self {
        let mut slots = Vec::new();
        let starts = normal.rules.of.iter_enumerated().map(|(left, forms)| {
            forms.iter().map(|form| append(&mut slots, form, Slot::End(left))).collect()
        });
        let starts = starts.collect();
        let (predictions, predicted, latest, waiting, seen) = Default::default();
        Self { normal, slots, starts, predictions, predicted, latest, waiting, seen, steps: 0 }
    }

    /// Whether one of the forms derives the word.
    pub fn accepts(&mut self, forms: &[Form], word: &[Letter], budget: &Budget) -> Result<bool> {
        Ok(!self.accepting(forms, word, budget)?.is_empty())
    }

    /// The places of the forms that derive the word.
    pub fn accepting(
        &mut self,
        forms: &[Form],
        word: &[Letter],
        budget: &Budget,
    ) -> Result<Vec<usize>> {
        let Some(&first) = word.first() else {
            return Ok(forms.iter().positions(|form| self.normal.may_vanish(form)).collect());
        };
        let size = self.slots.len();
        let fitting = forms.iter().positions(|form| self.normal.may_begin(form, first));
        let start = |place: usize| Dotted {
            slot: append(&mut self.slots, &forms[place], Slot::Asked(place as u32)),
            origin: 0,
        };
        let starts = fitting.map(start).collect();
        let accepting = self.run(starts, word, budget);
        self.slots.truncate(size);
        accepting
    }

    fn run(
        &mut self,
        mut pending: Vec<Dotted>,
        word: &[Letter],
        budget: &Budget,
    ) -> Result<Vec<usize>> {
        self.latest.clear();
        self.waiting.clear();
        let (mut scanned, mut accepting) = (Vec::new(), Vec::new());
        for (position, letter) in (0..).zip(word.iter().copied().map(Some).chain([None])) {
            self.seen.clear();
            while let Some(item) = pending.pop() {
                self.steps += 1;
                if self.steps.is_multiple_of(4096) {
                    budget.check_time()?;
                }
                let advanced = Dotted { slot: item.slot + 1, ..item };
                match self.slots[item.slot as usize] {
                    Slot::Before(Item::Letter(next)) if letter == Some(next) => {
                        scanned.push(advanced);
                    }
                    Slot::Before(next @ Item::Nonterminal(child)) => {
                        if let Some(letter) = letter.filter(|&l| self.normal.may_begin(&[next], l))
                        {
                            self.call(child, (position, letter), advanced, &mut pending);
                        }
                        if self.normal.may_vanish(&[next]) && self.seen.insert(advanced) {
                            pending.push(advanced);
                        }
                    }
                    Slot::Asked(place) if letter.is_none() => accepting.push(place as usize),
                    Slot::End(left) if item.origin < position => {
                        let mut link = self.latest.get(&(left, item.origin)).map_or(NONE, |&l| l);
                        while let Some(&(caller, earlier)) = self.waiting.get(link as usize) {
                            pending.extend(self.seen.insert(caller).then_some(caller));
                            link = earlier;
                        }
                    }
                    Slot::Before(_) | Slot::End(_) | Slot::Asked(_) => {}
                }
            }
            if scanned.is_empty() {
                break;
            }
            std::mem::swap(&mut pending, &mut scanned);
        }
        Ok(accepting)
    }

    fn call(
        &mut self,
        child: Nonterminal,
        (origin, letter): (u32, Letter),
        caller: Dotted,
        pending: &mut Vec<Dotted>,
    ) {
        let earlier = self.latest.insert((child, origin), self.waiting.len() as u32);
        self.waiting.push((caller, earlier.unwrap_or(NONE)));
        if earlier.is_some() {
            return;
        }
        let range = self.predictions.entry((child, letter)).or_insert_with(|| {
            let rules = self.normal.rules.of[child].iter().zip(&self.starts[child]);
            let fitting = rules.filter(|(form, _)| self.normal.may_begin(form, letter));
            let start = self.predicted.len();
            self.predicted.extend(fitting.map(|(_, &slot)| slot));
            start..self.predicted.len()
        });
        pending.extend(self.predicted[range.clone()].iter().map(|&slot| Dotted { slot, origin }));
    }
}

fn append(slots: &mut Vec<Slot>, form: &[Item], end: Slot) -> u32 {
    let start = slots.len() as u32;
    slots.extend(form.iter().copied().map(Slot::Before).chain([end]));
    start
}
