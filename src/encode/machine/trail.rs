//! Where a solver's model holds what a run depends on besides its word, and the hint that it gives.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::repetition::Progression;
use crate::base::{Int, TiVec};
use crate::encode::implied::Counts;
use crate::model::hint::{Hint, Step};
use crate::model::machine::{Action, Counter, Value};
use crate::model::nested::{Amount, Piece, spelled};
use crate::model::{BlockId, Letter, Machine, Pattern};
use crate::presburger::Term;

/// Each term is a number or has one guessed variable.
#[derive(Default)]
pub struct Trail {
    /// The exponents that it speaks for.
    pub(super) counts: Counts,
    pub(super) initial: Vec<(Counter, Term)>,
    pub(super) blocks: BTreeMap<BlockId, Rounds>,
}

/// First all whole groups of rounds, then single ones.
#[derive(Default)]
pub struct Rounds {
    pub groups: Option<Groups>,
    pub singles: Vec<Vec<Term>>,
}

pub struct Groups {
    pub size: usize,
    /// For a choice that adds up: the sum of its indices over all groups but those of `last`.
    pub totals: Vec<Option<(Progression, Term)>>,
    /// From the last group backwards.
    pub last: Vec<Vec<Term>>,
}

impl Trail {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let groups = self.blocks.values().filter_map(|rounds| rounds.groups.as_ref());
        let totals = groups.clone().flat_map(|groups| groups.totals.iter().flatten().map(|t| &t.1));
        let rows =
            groups.flat_map(|g| &g.last).chain(self.blocks.values().flat_map(|r| &r.singles));
        self.initial.iter().map(|(_, term)| term).chain(totals).chain(rows.flatten())
    }

    /// `None` if it does not speak for these exponents.
    pub fn hint(
        &self,
        machine: &Machine,
        pattern: &Pattern,
        exponents: &TiVec<BlockId, Int>,
        value: &impl Fn(&Term) -> Int,
    ) -> Option<Hint> {
        self.counts.iter().zip(exponents).all(|(range, k)| range.contains(k)).then_some(())?;
        let initial = self.initial.iter().map(|(id, term)| (*id, value(term))).collect();
        let (mut run, plain) = (Vec::new(), Rounds::default());
        let blocks = pattern.blocks_on(0).filter(|_| !self.blocks.is_empty());
        for id in blocks.filter(|id| !exponents[*id].is_zero()) {
            let round = pattern.blocks[id].round(&|id| exponents[id].clone());
            let word = spelled(&round, &[Int::ZERO], usize::MAX)?;
            let rounds = self.blocks.get(&id).unwrap_or(&plain);
            for (size, count, chosen) in rounds.stretches(&exponents[id], value) {
                let steps = steps(machine, &word.repeat(size), chosen);
                match count.is_one() {
                    true => run.extend(steps.into_iter().map(Piece::One)),
                    false => run.push(Piece::power(steps, count)),
                }
            }
        }
        Some(Hint { initial, run })
    }
}

/// So many rounds as a group, how often that occurs, and what it chooses.
type Stretch = (usize, Int, Vec<Int>);

impl Rounds {
    fn stretches(&self, rounds: &Int, value: &impl Fn(&Term) -> Int) -> Vec<Stretch> {
        let (mut all, mut rest) = (Vec::new(), rounds.clone());
        if let Some(groups) = &self.groups {
            all = groups.stretches(rounds / groups.size, value);
            rest %= groups.size;
        }
        for row in self.singles.iter().take(rest.to_usize().unwrap_or(usize::MAX)) {
            all.push((1, 1.into(), row.iter().map(value).collect()));
            rest -= 1;
        }
        all.push((1, rest, Vec::new()));
        all.retain(|(_, count, _)| !count.is_zero());
        all
    }
}

impl Groups {
    /// A total is spread evenly. Without one, the interpreter finds the early choices by itself.
    fn stretches(&self, count: Int, value: &impl Fn(&Term) -> Int) -> Vec<Stretch> {
        let last = self.last.iter().take(count.to_usize().unwrap_or(usize::MAX));
        let (early, mut all) = (count - last.len(), Vec::new());
        if early.is_zero() || self.totals.iter().all(Option::is_none) {
            all.push((self.size, early, Vec::new()));
        } else {
            let share = |total: &Term| value(total).div_mod_floor(&early);
            let borders = self.totals.iter().flatten().map(|(_, total)| share(total).1);
            for (from, to) in borders.chain([Int::zero(), early.clone()]).sorted().tuple_windows() {
                let chosen = self.totals.iter().zip(&self.last[0]).map(|(total, in_last)| {
                    let Some((values, total)) = total else { return value(in_last) };
                    let (index, greater) = share(total);
                    &values.anchor + &values.stride * (index + u8::from(from < greater))
                });
                all.push((self.size, &to - &from, chosen.collect()));
            }
        }
        all.extend(last.rev().map(|row| (self.size, 1.into(), row.iter().map(value).collect())));
        all
    }
}

fn steps(machine: &Machine, word: &[Letter], chosen: Vec<Int>) -> Vec<Step> {
    let mut chosen = chosen.into_iter().map(Amount::number);
    let step = |&label: &Letter| {
        let actions = machine.transitions.get(&label).into_iter().flat_map(|t| &t.actions);
        let choices = actions.filter(|action| matches!(action, Action::Assign(_, Value::Any)));
        Step { label, chosen: chosen.by_ref().take(choices.count()).collect() }
    };
    word.iter().map(step).collect()
}
