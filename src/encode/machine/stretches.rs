//! Any channel, quadratic in the pattern: the received word is a prefix of the sent word.
//!
//! Both words are rows of periodic stretches. Where one stretch starts inside another, the shift
//! modulo the other's period decides for how many letters the two agree: for ever, or for fewer
//! than their two periods together (Fine and Wilf). That number bounds their overlap. That nothing
//! is received before it is sent is left to the channel's length, which is a counter.

use std::collections::BTreeMap;

use num_integer::Integer;

use super::round::ChannelUses;
use crate::base::{Int, Map, Result};
use crate::encode::exponents::Exponents;
use crate::model::BlockId;
use crate::model::machine::{ChannelOp, Message};
use crate::presburger::{Builder, Formula, Term};

/// Up to this modulus, remainders are one-hot Booleans, which solve faster but grow quadratically.
const LARGEST_ONE_HOT: usize = 6;

struct Stretch {
    block: BlockId,
    /// The shortest word of which the round's messages are a power.
    period: Vec<Message>,
    round_length: usize,
    rounds: Term,
    least_length: Int,
}

/// All that is sent, or all that is received.
struct Side {
    stretches: Vec<Stretch>,
    /// Where each stretch starts, and where the last one ends.
    borders: Vec<Term>,
    /// For a modulus, the remainder of each border so far.
    remainders: Map<usize, Vec<Vec<Formula>>>,
}

pub struct Stretches {
    sent: Side,
    received: Side,
}

fn primitive_root(mut word: Vec<Message>) -> Vec<Message> {
    let is_period =
        |&n: &usize| word.len().is_multiple_of(n) && word[n..] == word[..word.len() - n];
    word.truncate((1..word.len()).find(is_period).unwrap_or(word.len()));
    word
}

/// For how many letters `outer` from `shift` on agrees with `inner`; `None` is for ever.
fn agreement(outer: &[Message], shift: usize, inner: &[Message]) -> Option<usize> {
    let pairs = outer.iter().cycle().skip(shift).zip(inner.iter().cycle());
    pairs.take(outer.len() + inner.len()).position(|(a, b)| a != b)
}

impl Side {
    fn new(
        builder: &mut Builder,
        uses: &ChannelUses,
        exponents: &Exponents,
        (prefix, select): (&'static str, fn(ChannelOp) -> Option<Message>),
    ) -> Self {
        let mut side =
            Self { stretches: vec![], borders: vec![Term::number(0)], remainders: Map::default() };
        for &(block, ops) in uses {
            let word: Vec<Message> = ops.iter().copied().filter_map(select).collect();
            if !word.is_empty() {
                let (rounds, round_length) = (exponents.count(builder, block), word.len());
                let end = side.end().clone() + rounds.clone() * &round_length.into();
                side.borders.push(builder.name_int(prefix, end));
                let least_length = &exponents.ranges()[block].min * round_length;
                let period = primitive_root(word);
                side.stretches.push(Stretch { block, period, round_length, rounds, least_length });
            }
        }
        side
    }

    fn end(&self) -> &Term {
        &self.borders[self.stretches.len()]
    }

    /// One Boolean for each remainder of a border, passed on from stretch to stretch.
    fn one_hot(&mut self, builder: &mut Builder, border: usize, modulus: usize) -> &[Formula] {
        let zero = (0..modulus).map(|remainder| Formula::constant(remainder == 0)).collect();
        let known = self.remainders.entry(modulus).or_insert_with(|| vec![zero]);
        for index in known.len() - 1..border {
            let Stretch { rounds, round_length, .. } = &self.stretches[index];
            let cycle = modulus / modulus.gcd(round_length);
            let mut ways = vec![Vec::new(); modulus];
            let phase =
                if cycle == 1 { Term::number(0) } else { builder.remainder(rounds, &cycle.into()) };
            for turn in 0..cycle {
                let here = builder.equal(phase.clone(), Term::number(turn));
                let here = builder.name_bool("turn", here);
                for (old, &held) in known[index].iter().enumerate() {
                    ways[(old + turn * round_length) % modulus].push(builder.and([held, here]));
                }
            }
            let name = |ways: Vec<Formula>| {
                let held = builder.or(ways);
                builder.name_bool("offset", held)
            };
            known.push(ways.into_iter().map(name).collect());
        }
        &known[border]
    }

    /// Border `border` of `other` lies one of `shifts` behind the start of stretch `own`, modulo
    /// that stretch's period.
    fn shifted(
        &mut self,
        builder: &mut Builder,
        own: usize,
        (other, border): (&mut Self, usize),
        shifts: &[usize],
    ) -> Formula {
        let modulus = self.stretches[own].period.len();
        if shifts.is_empty() || shifts.len() == modulus {
            return Formula::constant(!shifts.is_empty());
        }
        let mut cases = Vec::new();
        if modulus > LARGEST_ONE_HOT {
            let distance = other.borders[border].clone() - self.borders[own].clone();
            let shift = builder.remainder(&distance, &modulus.into());
            cases.extend(shifts.iter().map(|&n| builder.equal(shift.clone(), Term::number(n))));
        } else {
            let there = other.one_hot(builder, border, modulus);
            for (start, &here) in self.one_hot(builder, own, modulus).iter().enumerate() {
                let fitting =
                    builder.or(shifts.iter().map(|shift| there[(start + shift) % modulus]));
                cases.push(builder.and([here, fitting]));
            }
        }
        builder.or(cases)
    }

    /// If stretch `inner` of `other` starts inside stretch `own`, they agree where they overlap.
    fn covers(
        &mut self,
        builder: &mut Builder,
        own: usize,
        (other, inner): (&mut Self, usize),
        gap: u8,
        out: &mut Vec<Formula>,
    ) {
        let period = &self.stretches[own].period;
        let mut shifts: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for shift in 0..period.len() {
            if let Some(length) = agreement(period, shift, &other.stretches[inner].period) {
                shifts.entry(length).or_default().push(shift);
            }
        }
        let start = other.borders[inner].clone();
        let starts_before = builder.positive(self.borders[own].clone().plus(gap) - start.clone());
        let mut at_most_so_long = Vec::new();
        for (length, shifts) in shifts {
            // A shorter agreement implies this bound too, and the last bound may need no condition.
            at_most_so_long.extend(shifts);
            let shifted = self.shifted(builder, own, (other, inner), &at_most_so_long);
            let stretch = &other.stretches[inner];
            let is_short = match stretch.least_length > length.into() {
                true => Formula::FALSE,
                false => builder
                    .at_least(Term::number(length / stretch.round_length), stretch.rounds.clone()),
            };
            let ends_soon =
                builder.at_least(start.clone().plus(length), self.borders[own + 1].clone());
            let bounded = builder.or([starts_before, is_short, ends_soon]);
            out.push(builder.implies(shifted, bounded));
        }
    }
}

impl Stretches {
    pub fn new(builder: &mut Builder, uses: &ChannelUses, exponents: &Exponents) -> Self {
        Self {
            sent: Side::new(builder, uses, exponents, ("sent", ChannelOp::sent)),
            received: Side::new(builder, uses, exponents, ("received", ChannelOp::received)),
        }
    }

    pub fn agree(&mut self, builder: &mut Builder) -> Result<Vec<Formula>> {
        let Self { sent, received } = self;
        let mut constraints = Vec::new();
        for receive in 0..received.stretches.len() {
            let block = received.stretches[receive].block;
            for send in 0..sent.stretches.partition_point(|stretch| stretch.block <= block) {
                sent.covers(builder, send, (received, receive), 0, &mut constraints);
                received.covers(builder, receive, (sent, send), 1, &mut constraints);
                builder.check_size()?;
            }
        }
        Ok(constraints)
    }

    /// The message behind `depth` others that were not received is one of `wanted`.
    pub fn waiting(&mut self, builder: &mut Builder, depth: usize, wanted: &[Message]) -> Formula {
        let Self { sent, received } = self;
        let (position, last) = (received.end().clone().plus(depth), received.stretches.len());
        let mut cases = Vec::new();
        for send in 0..sent.stretches.len() {
            let period = &sent.stretches[send].period;
            let fits = |shift: &usize| wanted.contains(&period[(shift + depth) % period.len()]);
            let shifts: Vec<usize> = (0..period.len()).filter(fits).collect();
            let parts = [
                sent.shifted(builder, send, (received, last), &shifts),
                builder.at_least(position.clone(), sent.borders[send].clone()),
                builder.positive(sent.borders[send + 1].clone() - position.clone()),
            ];
            cases.push(builder.and(parts));
        }
        builder.or(cases)
    }
}
