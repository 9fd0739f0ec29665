//! Families whose source problem is arithmetic: subset sums, and sums of coins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::random::{MOST_DRAWS, Random};
use super::text::{verdict, wrapped};
use crate::base::{Error, Result, Set};
use crate::model::Expectation;

/// Meeting in the middle keeps 2^18 sums for this many numbers.
const MOST_DECIDED_NUMBERS: usize = 36;

pub fn has_subset_sum(numbers: &[u128], target: u128) -> Option<bool> {
    let sums = |half: &[u128]| {
        half.iter()
            .fold(vec![0], |sums: Vec<u128>, n| sums.iter().flat_map(|&s| [s, s + n]).collect())
    };
    let (left, right) = numbers.split_at(numbers.len() / 2);
    (numbers.len() <= MOST_DECIDED_NUMBERS).then(|| {
        let known: Set<u128> = sums(left).into_iter().collect();
        sums(right).into_iter().any(|sum| sum <= target && known.contains(&(target - sum)))
    })
}

/// Half of the targets are the sum of some subset, the others half of the total.
fn target(numbers: &[u128], half: u128, random: &mut Random) -> (u128, Option<Expectation>) {
    if random.coin() {
        return (numbers.iter().filter(|_| random.coin()).sum(), Some(Expectation::Nonempty));
    }
    (half, has_subset_sum(numbers, half).map(verdict))
}

/// Rules for `P0 … Pn`, where `Pi` derives 2^i letters.
fn powers(largest: u128, letter: &str) -> String {
    let doubled =
        (1..=largest.max(1).ilog2()).map(|bit| format!("  P{bit} -> P{0} P{0}\n", bit - 1));
    format!("  P0 -> {letter}\n{}", doubled.format(""))
}

fn in_powers(number: u128) -> String {
    let bits = (0..u128::BITS).rev().filter(|bit| number >> bit & 1 == 1);
    if number == 0 { "eps".to_owned() } else { bits.map(|bit| format!("P{bit}")).join(" ") }
}

/// Theorem 5's hardness: one grammar derives the subset sums in unary, the other the target.
pub fn subset_sum(size: usize, random: &mut Random) -> (String, Option<Expectation>) {
    let numbers = (0..size).map(|_| u128::from(random.between(1, 1 << size.max(4)))).collect_vec();
    let (target, verdict) = target(&numbers, numbers.iter().sum::<u128>() / 2, random);
    (subset_sum_model(&numbers, target), verdict)
}

pub fn subset_sum_model(numbers: &[u128], target: u128) -> String {
    let choices =
        numbers.iter().enumerate().map(|(i, &n)| format!("  X{i} -> eps | {}\n", in_powers(n)));
    format!(
        "grammar Sums {{\n  S -> {}\n{}{}}}\ngrammar Target {{\n  S -> {}\n{}}}\ncheck hit: Sums and Target within b*",
        (0..numbers.len()).map(|index| format!("X{index}")).join(" "),
        choices.format(""),
        powers(numbers.iter().copied().max().unwrap_or(1), "b"),
        in_powers(target),
        powers(target, "b")
    )
}

/// Market split: each booking adds to all accounts, and may be made once.
pub fn ledger(size: usize, random: &mut Random) -> (String, Option<Expectation>) {
    // All accounts are digits of one number, wide enough that no sum carries.
    const DIGIT_BITS: usize = 16;
    let accounts = size.div_ceil(8);
    let digit =
        |number: u128, account: usize| (number >> (DIGIT_BITS * account)) % (1 << DIGIT_BITS);
    let pack = |digits: &mut dyn FnMut(usize) -> u128| -> u128 {
        (0..accounts).map(|account| digits(account) << (DIGIT_BITS * account)).sum()
    };
    let bookings = (0..size).map(|_| pack(&mut |_| random.between(1, 99).into())).collect_vec();
    let total: u128 = bookings.iter().sum();
    let (target, verdict) =
        target(&bookings, pack(&mut |account| digit(total, account) / 2), random);
    let each = |relation: &str, number: u128| {
        (0..accounts)
            .map(|account| format!("a{account} {relation} {}", digit(number, account)))
            .join(", ")
    };
    let text = format!(
        "machine Ledger {{\n  counter {}\n{}  reach {}\n}}\ncheck balanced: Ledger\n  within {}",
        (0..accounts).map(|account| format!("a{account}")).join(", "),
        bookings
            .iter()
            .enumerate()
            .map(|(i, &n)| format!("  book{i}: {}\n", each("+=", n)))
            .format(""),
        each("==", target),
        wrapped((0..size).map(|index| format!("book{index}?")), " ")
    );
    (text, verdict)
}

/// Coins without a common divisor, and the largest amount that they cannot pay.
pub struct Coins {
    pub values: Vec<u64>,
    pub largest_gap: u64,
}

impl Coins {
    fn draw(count: usize, smallest: u64, random: &mut Random) -> Result<Self> {
        let draw = |_| {
            let values = std::iter::repeat_with(|| random.between(smallest, 3 * smallest));
            Self::new(values.unique().take(count).sorted().collect())
        };
        let unlucky = || Error::Unsupported("found no coins without a common divisor".to_owned());
        (0..MOST_DRAWS).find_map(draw).ok_or_else(unlucky)
    }

    /// Finds the least payable amount in each class modulo the first coin, by shortest paths.
    pub fn new(values: Vec<u64>) -> Option<Self> {
        let modulus = values[0];
        let mut least = vec![None; modulus as usize];
        let mut pending = BinaryHeap::from([Reverse(0)]);
        while let Some(Reverse(amount)) = pending.pop() {
            let class = &mut least[(amount % modulus) as usize];
            if class.is_none() {
                *class = Some(amount);
                pending.extend(values[1..].iter().map(|coin| Reverse(amount + coin)));
            }
        }
        let hardest = least.into_iter().collect::<Option<Vec<u64>>>()?.into_iter().max()?;
        Some(Self { largest_gap: hardest.checked_sub(modulus)?, values })
    }

    /// The largest gap, or the payable amount after it.
    fn amount(&self, is_payable: bool) -> u64 {
        self.largest_gap + u64::from(is_payable)
    }
}

/// Each procedure costs a coin, part of it on the call and the rest on the return.
pub fn recursion(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let coins = Coins::draw(size, 50 * (size as u64).pow(2), random)?;
    let procedure = |(index, &cost): (usize, &u64)| {
        let on_call = random.between(1, cost - 1);
        format!(
            "  call{index}: enter -> enter  push frame{index}, budget -= {on_call}\n  \
             back{index}: leave -> leave  pop frame{index}, budget -= {}\n",
            cost - on_call
        )
    };
    let procedures: String = coins.values.iter().enumerate().map(procedure).collect();
    let calls = (0..size).map(|index| format!("call{index}*"));
    let returns = (0..size).rev().map(|index| format!("back{index}*"));
    Ok(format!(
        "machine Program {{\n  counter budget = {}\n  start enter\n{procedures}  base: enter -> leave\n  \
         exit: leave -> done  empty\n  reach done, budget == 0\n}}\ncheck spent: Program\n  within {} exit",
        coins.amount(verdict == Expectation::Nonempty),
        wrapped(calls.chain(["base".to_owned()]).chain(returns), " ")
    ))
}

pub fn inclusion(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let coins = Coins::draw(size, 3 * size as u64, random)?;
    let least = coins.amount(verdict == Expectation::Empty);
    Ok(format!(
        "grammar Long {{\n  S -> a S | {}\n{}}}\ngrammar Payable {{\n  S -> eps\n{}}}\n\
         check missing: Long and not Payable within a*",
        in_powers(least.into()),
        powers(least.into(), "a"),
        coins
            .values
            .iter()
            .map(|&coin| format!("  S -> {}S\n", "a ".repeat(coin as usize)))
            .format("")
    ))
}
