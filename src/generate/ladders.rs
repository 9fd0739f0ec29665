//! Families that each stress one encoding as they grow. Their verdicts follow from the construction.

use itertools::Itertools;
use num_integer::Integer;

use super::random::Random;
use super::text::wrapped;
use crate::base::{Int, Result};
use crate::model::Expectation;

/// Each stage moves one counter to the other and multiplies it, so the last value is known.
pub fn doubling(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let factors = (0..size).map(|_| random.between(2, 3)).collect_vec();
    let counter = |stage: usize| ["x", "y"][stage % 2];
    let stages = factors.iter().enumerate().map(|(n, factor)| {
        let (from, to, next) = (counter(n), counter(n + 1), n + 1);
        format!("  move{n}: s{n} -> s{n}  {from} -= 1, {to} += {factor}\n  next{n}: s{n} -> s{next}  {from} == 0\n")
    });
    let product: Int = factors.iter().map(|&factor| Int::from(factor)).product();
    Ok(format!(
        "machine Pump {{\n  counter x = 1, y\n  start s0\n{}  reach s{size}, {} >= {}\n}}\n\
         check full: Pump\n  within {}",
        stages.format(""),
        counter(size),
        product + u8::from(verdict == Expectation::Empty),
        wrapped((0..size).map(|n| format!("move{n}* next{n}*")), " ")
    ))
}

const MIRRORED_COPY: &str = "automaton Copy {
  heads 2
  start up
  accept done
  up      -> up       read 0 @2, push 0
  up      -> up       read 1 @2, push 1
  up      -> down
  down    -> down     read 0 @2, pop 0
  down    -> down     read 1 @2, pop 1
  down    -> compare  read \"&\" @2, empty
  compare -> compare  read 0 @1, read 0 @2
  compare -> compare  read 1 @1, read 1 @2
  compare -> done     read \"&\" @1, read $ @2
  done    -> done     read _ @1
}";

fn word<'a>(letters: &[&'a str], length: usize, random: &mut Random) -> Vec<&'a str> {
    (0..length).map(|_| random.pick(letters)).collect()
}

/// Every block has even length, so one more letter in the middle leaves no palindrome of even length.
pub fn copy(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let draw = |_| word(&["0", "1"], random.pick(&[2, 4]), random);
    let quarter = (0..size).map(draw).collect_vec();
    let half = |count: &str| {
        let forward = quarter.iter().map(|word| format!("({}){count}", word.iter().format(" ")));
        let back =
            quarter.iter().rev().map(|word| format!("({}){count}", word.iter().rev().format(" ")));
        let middle = (verdict == Expectation::Empty).then(|| "1".to_owned());
        wrapped(forward.chain(middle).chain(back), " ")
    };
    Ok(format!(
        "{MIRRORED_COPY}\ncheck copied: Copy\n  within {} \"&\"\n    {}",
        half("+"),
        half("*")
    ))
}

/// Each burst is sent and then received. In the empty members the last message sent differs from the
/// last one received, and the channel must end empty.
fn traffic(size: usize, verdict: Expectation, random: &mut Random) -> String {
    let mut blocks = Vec::new();
    for _ in 0..size {
        let burst = [(); 2].map(|()| word(&["a", "b"], 1 + random.index(3), random));
        for (op, messages) in ["s", "r"].into_iter().cartesian_product(&burst) {
            blocks.push(format!("({})+", messages.iter().map(|m| format!("{op}{m}")).format(" ")));
        }
    }
    let last = if verdict == Expectation::Empty { "rb" } else { "ra" };
    format!("check drained: Queue\n  within {} sa {last}", wrapped(blocks, " "))
}

pub fn queue_machine(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let machine = "machine Queue {\n  channel c\n  sa: c ! a\n  sb: c ! b\n  ra: c ? a\n  rb: c ? b\n  reach empty c\n}";
    Ok(format!("{machine}\n{}", traffic(size, verdict, random)))
}

pub fn queue_automaton(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let find = |m: &str| {
        format!(
            "  lead -> find_{m}  read r{m} @1, push gap\n  find_{m} -> find_{m}  read ra|rb @2, pop gap\n  \
             find_{m} -> lead  read s{m} @2, pop gap\n"
        )
    };
    Ok(format!(
        "automaton Queue {{\n  heads 2\n  start lead\n  accept rest\n  lead -> lead  read sa|sb @1, push gap\n\
         {}{}  lead -> rest  read $ @1\n  rest -> rest  read ra|rb @2\n}}\n{}",
        find("a"),
        find("b"),
        traffic(size, verdict, random)
    ))
}

/// Each head reads runs of one letter in steps of its own length, so `n` is a multiple of them all.
pub fn heads(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let steps = (0..size).map(|head| 2 + head + random.index(4)).collect_vec();
    let loops =
        steps.iter().zip(1..).cartesian_product(["a", "b"]).map(|((&step, head), letter)| {
            format!(
                "  q -> q  {}\n",
                wrapped(std::iter::repeat_n(format!("read {letter} @{head}"), step), ", ")
            )
        });
    let multiple = steps.iter().fold(Int::from(1), |multiple, &step| multiple.lcm(&step.into()));
    Ok(format!(
        "automaton Steps {{\n  heads {size}\n  start q\n  accept q\n{}}}\n\
         check divisible: Steps within a^n b+ a+ b+ where n >= 1 and n <= {}",
        loops.format(""),
        multiple - u8::from(verdict == Expectation::Empty)
    ))
}

/// Both grammars match the same brackets. The first closes `c` by `d` only; in the empty members the
/// second never does.
pub fn dyck(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let extra = if verdict == Expectation::Empty { "" } else { " | c S d S" };
    let round = 4 * random.index(size);
    Ok(format!(
        "grammar Straight {{ S -> a S b S | c S d S | eps }}\n\
         grammar Crossed {{ S -> a S d S | c S b S | a S b S{extra} | eps }}\n\
         check both: Straight and Crossed within [a* c* d* b*]^{size} where k{} >= {} and k{} >= {}",
        round + 1,
        random.between(1, 1_000_000),
        round + 2,
        random.between(1, 1_000_000)
    ))
}
