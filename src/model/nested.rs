//! Words whose loops may hold loops, such as `(enter add^5000 leave)^3000`.

use itertools::Itertools;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::parts::Letter;
use super::word::{Power, Word};
use crate::base::{Int, Linear, index_type};

index_type!(
    /// How many rounds one of the enclosing loops has finished. `Round(0)` speaks of the outermost.
    Round
);

/// A number that may change from round to round: a first value, and a stride for each loop.
pub type Amount = Linear<Round>;

/// A count can change only inside at most this many loops.
pub const DEEPEST_GROWTH: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece<T, C = Amount> {
    One(T),
    /// The count speaks only of the loops around this one, and is never negative.
    Loop(Vec<Self>, Box<C>),
}

pub type NestedWord = Vec<Piece<Letter>>;

/// One piece for each power.
pub fn nest(word: &[Power]) -> NestedWord {
    word.iter().map(|power| Piece::plain(&power.word, power.count.clone())).collect()
}

impl Piece<Letter> {
    /// A single letter is no loop.
    pub fn plain(word: &[Letter], count: Int) -> Self {
        match *word {
            [letter] if count.is_one() => Self::One(letter),
            _ => Self::power(word.iter().copied(), count),
        }
    }
}

impl<T, C> Piece<T, C> {
    pub fn repeat(body: Vec<Self>, count: C) -> Self {
        Self::Loop(body, Box::new(count))
    }

    pub fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> Piece<U, C>
    where
        C: Clone,
    {
        self.map_both(convert, &mut C::clone)
    }

    pub fn map_counts<D>(&self, convert: &mut impl FnMut(&C) -> D) -> Piece<T, D>
    where
        T: Clone,
    {
        self.map_both(&mut T::clone, convert)
    }

    /// Items and counts are visited as they are written, so a count comes after its loop's body.
    pub fn map_both<U, D>(
        &self,
        item: &mut impl FnMut(&T) -> U,
        count: &mut impl FnMut(&C) -> D,
    ) -> Piece<U, D> {
        match self {
            Self::One(own) => Piece::One(item(own)),
            Self::Loop(body, own) => {
                let body = body.iter().map(|piece| piece.map_both(item, count)).collect();
                Piece::repeat(body, count(own))
            }
        }
    }

    /// Whether it is a loop that holds a loop.
    pub fn is_nested(&self) -> bool {
        matches!(self, Self::Loop(body, _) if body.iter().any(|p| matches!(p, Self::Loop(..))))
    }
}

impl<T> Piece<T> {
    pub fn power(items: impl IntoIterator<Item = T>, count: Int) -> Self {
        Self::repeat(items.into_iter().map(Self::One).collect(), Amount::number(count))
    }

    /// Whether a count depends on this loop.
    pub fn grows_with(&self, round: Round) -> bool {
        let Self::Loop(body, count) = self else { return false };
        count.variables().contains(&round) || body.iter().any(|piece| piece.grows_with(round))
    }

    /// A bound on the degree of its length, as a polynomial in the rounds.
    fn degree(&self) -> usize {
        let Self::Loop(body, count) = self else { return 0 };
        usize::from(count.as_number().is_none()) + body.iter().map(Self::degree).max().unwrap_or(0)
    }
}

/// Each item once, as it is written.
pub fn items<T, C>(pieces: &[Piece<T, C>]) -> impl Iterator<Item = &T> {
    let mut open = vec![pieces.iter()];
    std::iter::from_fn(move || {
        loop {
            match open.last_mut()?.next() {
                Some(Piece::One(item)) => return Some(item),
                Some(Piece::Loop(body, _)) => open.push(body.iter()),
                None => _ = open.pop(),
            }
        }
    })
}

/// The count of each loop, as it is written.
pub fn counts<T, C>(pieces: &[Piece<T, C>]) -> Vec<&C> {
    let (mut open, mut counts) = (vec![pieces], Vec::new());
    while let Some(row) = open.pop() {
        for piece in row {
            if let Piece::Loop(body, count) = piece {
                open.push(body);
                counts.push(&**count);
            }
        }
    }
    counts
}

/// Only the items to `keep`, and the loops that hold one.
pub fn projected<T: Clone, C: Clone>(
    pieces: &[Piece<T, C>],
    keep: &impl Fn(&T) -> bool,
) -> Vec<Piece<T, C>> {
    let part = |piece: &Piece<T, C>| match piece {
        Piece::One(item) => keep(item).then(|| piece.clone()),
        Piece::Loop(body, count) => {
            let body = projected(body, keep);
            (!body.is_empty()).then(|| Piece::Loop(body, count.clone()))
        }
    };
    pieces.iter().filter_map(part).collect()
}

/// Whether the counts are as [`Piece::Loop`] demands. All else here takes that for granted.
pub fn is_well_formed<T>(pieces: &[Piece<T>]) -> bool {
    is_well_formed_over(pieces, &Some)
}

/// The same, where a variable that is no round may be any natural number.
pub fn is_well_formed_over<T, V: Copy + Ord>(
    pieces: &[Piece<T, Linear<V>>],
    as_round: &impl Fn(V) -> Option<Round>,
) -> bool {
    fn inside<'p, T, V: Copy + Ord>(
        pieces: &'p [Piece<T, Linear<V>>],
        as_round: &impl Fn(V) -> Option<Round>,
        counts: &mut Vec<&'p Linear<V>>,
    ) -> bool {
        let innermost = |term: &Linear<V>| {
            term.variables().filter_map(|variable| Some((as_round(variable)?, variable))).max()
        };
        pieces.iter().all(|piece| {
            let Piece::Loop(body, count) = piece else { return true };
            let known = if counts.len() > DEEPEST_GROWTH { 0 } else { counts.len() };
            if innermost(count).is_some_and(|(round, _)| round.index() >= known) {
                return false;
            }
            let mut least = Linear::clone(count);
            while let Some((round, variable)) = innermost(&least) {
                let last = counts[round.index()].clone().plus(-1);
                let stride = least.coefficient(variable);
                least = least.without(variable) + last * &stride.min(Int::zero());
            }
            counts.push(count);
            let is_fine = !least.constant.is_negative()
                && least.terms().iter().all(|(_, factor)| factor.is_positive())
                && inside(body, as_round, counts);
            counts.pop();
            is_fine
        })
    }
    inside(pieces, as_round, &mut Vec::new())
}

/// The value in these rounds of the enclosing loops.
pub fn amount_in(amount: &Amount, rounds: &[Int]) -> Int {
    amount.evaluate(|round| rounds[round.index()].clone())
}

/// By how much it grows with each enclosing loop, from the outermost to the last that matters.
pub fn strides(amount: &Amount) -> impl Iterator<Item = Int> {
    let loops = amount.variables().last().map_or(0, |round| round.0 + 1);
    (0..loops).map(|round| amount.coefficient(Round(round)))
}

/// The number of items, written out, in these rounds of the enclosing loops.
pub fn length<T>(pieces: &[Piece<T>], rounds: &[Int]) -> Int {
    let of_piece = |piece: &Piece<T>| {
        let Piece::Loop(body, count) = piece else { return Int::one() };
        let count = amount_in(count, rounds);
        let grows = body.iter().any(|piece| piece.grows_with(rounds.len().into()));
        let degree = if grows { body.iter().map(Piece::degree).max().unwrap_or(0) } else { 0 };
        let early = (0..=degree).map(Int::from).filter(|round| *round < count);
        let mut row = early.map(|round| length(body, &[rounds, &[round]].concat())).collect_vec();
        // Newton's formula sums a polynomial by its differences.
        let (mut sum, mut binomial) = (Int::zero(), Int::one());
        for order in 0..row.len() {
            binomial = binomial * (&count - order) / (order + 1);
            sum += &row[0] * &binomial;
            row = row.iter().tuple_windows().map(|(before, after)| after - before).collect();
        }
        sum
    };
    pieces.iter().map(of_piece).sum()
}

/// The items one by one, if they and the rounds that it takes are at most so many each.
pub fn spelled<T: Clone>(pieces: &[Piece<T>], rounds: &[Int], most: usize) -> Option<Vec<T>> {
    fn write<T: Clone>(
        pieces: &[Piece<T>],
        rounds: &[Int],
        (out, spare): (&mut Vec<T>, &mut usize),
    ) -> Option<()> {
        for piece in pieces {
            match piece {
                Piece::One(item) => out.push(item.clone()),
                Piece::Loop(body, count) => {
                    let (count, start) = (amount_in(count, rounds), out.len());
                    if body.iter().any(|piece| piece.grows_with(rounds.len().into())) {
                        for round in 0..count.to_usize()? {
                            *spare = spare.checked_sub(body.len())?;
                            write(body, &[rounds, &[round.into()]].concat(), (out, spare))?;
                        }
                    } else if count.is_positive() {
                        write(body, &[rounds, &[Int::zero()]].concat(), (out, spare))?;
                        let once = start..out.len();
                        let times = if once.is_empty() { 1 } else { count.to_usize()? };
                        (1..times).for_each(|_| out.extend_from_within(once.clone()));
                    }
                }
            }
        }
        Some(())
    }
    let mut out = Vec::with_capacity(length(pieces, rounds).to_usize().filter(|n| *n <= most)?);
    write(pieces, rounds, (&mut out, &mut most.saturating_mul(DEEPEST_GROWTH)))?;
    Some(out)
}

/// The word as plain powers with at most so many letters in all, and whether they are the whole of
/// it or only its start. Inner loops are written out where they fit, and else the outer one is.
pub fn flatten(word: &[Piece<Letter>], mut most: usize) -> (Word, bool) {
    fn write(
        pieces: &[Piece<Letter>],
        rounds: &[Int],
        (out, spare): (&mut Word, &mut usize),
    ) -> Option<()> {
        for piece in pieces {
            let (body, count) = match piece {
                Piece::One(_) => (std::slice::from_ref(piece), Int::one()),
                Piece::Loop(body, count) => (&body[..], amount_in(count, rounds)),
            };
            let grows = body.iter().any(|piece| piece.grows_with(rounds.len().into()));
            let inside = |round: Int| [rounds, &[round]].concat();
            if !grows && let Some(word) = spelled(body, &inside(Int::zero()), *spare) {
                *spare = spare.checked_sub(word.len().max(1))?;
                out.extend((!word.is_empty()).then_some(Power { word, count }));
                continue;
            }
            let mut round = Int::zero();
            while round < count {
                *spare = spare.checked_sub(1).filter(|_| piece.is_nested())?;
                write(body, &inside(round.clone()), (out, spare))?;
                round += 1;
            }
        }
        Some(())
    }
    let mut out = Word::new();
    let is_whole = write(word, &[], (&mut out, &mut most)).is_some();
    (out, is_whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flattening_writes_out_the_inner_loop_or_else_the_outer_one_or_its_start() {
        let [a, b] = [Letter(0), Letter(1)];
        let word = |inner: Amount| {
            let body = vec![Piece::repeat(vec![Piece::One(a)], inner), Piece::One(b)];
            vec![Piece::repeat(body, Amount::number(3))]
        };
        let shape = |(word, is_whole): (Word, bool)| {
            let powers = word.iter().map(|power| format!("{}^{}", power.word.len(), power.count));
            (powers.format(" ").to_string(), is_whole)
        };
        let steady = word(Amount::number(100));
        assert_eq!(shape(flatten(&steady, 101)), ("101^3".to_owned(), true));
        assert_eq!(
            shape(flatten(&steady, 100)),
            ("1^100 1^1 1^100 1^1 1^100 1^1".to_owned(), true)
        );
        assert_eq!(shape(flatten(&steady, 3)), ("1^100 1^1".to_owned(), false));
        let growing = word(Amount::variable(Round(0)).plus(1));
        assert_eq!(shape(flatten(&growing, 99)), ("1^1 1^1 1^2 1^1 1^3 1^1".to_owned(), true));
        assert_eq!(spelled(&growing, &[], 9).unwrap(), [a, b, a, a, b, a, a, a, b]);
        assert_eq!(spelled(&growing, &[], 8), None);
    }
}
