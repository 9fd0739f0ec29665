//! Succinct knapsack as one automaton on `(0 1)*` (Theorem 4).
//!
//! A circuit gives bit `i` of number `j`. Is number 0 the sum of some of the others? A head holds a
//! bit: the letter under it. The stack holds one number in binary, and counting it down moves a
//! head. Unlike in the paper, the heads that index the bits also count the zeros of a borrow.

use std::ops::Range;

use itertools::Itertools;

use super::numbers;
use super::random::Random;
use super::text::verdict;
use crate::model::Expectation;

/// The inputs are the bits of `j`, then those of `i`, lowest first. The last gate is the output.
pub struct Circuit {
    pub number_bits: usize,
    pub place_bits: usize,
    /// Two earlier wires, and the value for each of their four assignments.
    pub gates: Vec<([usize; 2], [bool; 4])>,
}

impl Circuit {
    pub fn draw(inputs: usize, random: &mut Random) -> Self {
        let gate = |wires: usize| {
            let operands = [wires - 1, wires - inputs];
            (operands, [(); 4].map(|()| random.coin()))
        };
        let gates = (inputs..2 * inputs - 1).map(gate).collect();
        Self { number_bits: inputs.div_ceil(2), place_bits: inputs / 2, gates }
    }

    fn bit(&self, number: usize, place: usize) -> bool {
        let input = number | place << self.number_bits;
        let mut wires =
            (0..self.number_bits + self.place_bits).map(|i| input >> i & 1 == 1).collect_vec();
        for ([left, right], table) in &self.gates {
            wires.push(table[2 * usize::from(wires[*left]) + usize::from(wires[*right])]);
        }
        wires.last() == Some(&true)
    }

    /// `None` if they are longer than 64 bits.
    pub fn numbers(&self) -> Option<Vec<u128>> {
        let number = |j| (0..1 << self.place_bits).map(|i| u128::from(self.bit(j, i)) << i).sum();
        (self.place_bits <= 6).then(|| (0..1 << self.number_bits).map(number).collect())
    }
}

pub fn succinct(size: usize, random: &mut Random) -> (String, Option<Expectation>) {
    let circuit = Circuit::draw(size, random);
    let decide = |all: Vec<u128>| numbers::has_subset_sum(&all[1..], all[0]);
    (model(&circuit), circuit.numbers().and_then(decide).map(verdict))
}

type State = usize;

/// Heads count from 1: first the circuit's wires, then the two that measure.
#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    states: usize,
}

impl Writer {
    fn state(&mut self) -> State {
        self.states += 1;
        self.states
    }

    fn edge(&mut self, from: State, to: State, actions: &str) {
        self.lines.push(format!("  s{from} -> s{to}  {actions}").trim_end().to_owned());
    }

    fn then(&mut self, from: State, actions: &str) -> State {
        let to = self.state();
        self.edge(from, to, actions);
        to
    }

    /// Reading twice leaves a head on the same bit.
    fn has(head: usize, bit: bool) -> String {
        format!("read {} @{head}, read {} @{head}", u8::from(bit), u8::from(!bit))
    }

    /// Adds or takes 1. Gives the states without and with a carry out of the last bit.
    fn count(&mut self, mut from: State, heads: Range<usize>, up: bool) -> [State; 2] {
        let done = self.state();
        for head in heads {
            self.edge(from, done, &format!("read {} @{head}", u8::from(!up)));
            from = self.then(from, &format!("read {} @{head}", u8::from(up)));
        }
        [done, from]
    }

    fn wrapping_count(&mut self, from: State, heads: Range<usize>, up: bool) -> State {
        let [done, wrapped] = self.count(from, heads, up);
        self.edge(wrapped, done, "");
        done
    }

    /// Gives the states for zero and for any other value.
    fn test_zero(&mut self, mut from: State, heads: Range<usize>) -> [State; 2] {
        let nonzero = self.state();
        for head in heads {
            self.edge(from, nonzero, &Self::has(head, true));
            from = self.then(from, &Self::has(head, false));
        }
        [from, nonzero]
    }

    /// Sets the heads of the gates, and pushes the output.
    fn evaluate(&mut self, mut from: State, circuit: &Circuit) -> State {
        let mut head = circuit.number_bits + circuit.place_bits;
        for ([left, right], table) in &circuit.gates {
            head += 1;
            let (outcomes, next) = ([self.state(), self.state()], self.state());
            for (row, &value) in table.iter().enumerate() {
                let tests = [Self::has(left + 1, row >= 2), Self::has(right + 1, row % 2 == 1)];
                self.edge(from, outcomes[usize::from(value)], &tests.join(", "));
            }
            for (value, outcome) in [false, true].into_iter().zip(outcomes) {
                self.edge(outcome, next, &Self::has(head, value));
                self.edge(outcome, next, &format!("read {} @{head}", u8::from(!value)));
            }
            from = next;
        }
        let pushed = self.then(from, &format!("{}, push 0", Self::has(head, false)));
        self.edge(from, pushed, &format!("{}, push 1", Self::has(head, true)));
        pushed
    }

    /// Moves `mover` on by the number that the circuit gives for the current `j`.
    fn advance(&mut self, from: State, circuit: &Circuit, mover: usize) -> State {
        let place = circuit.number_bits + 1..circuit.number_bits + circuit.place_bits + 1;
        let next_bit = self.then(from, "");
        let indexed = self.wrapping_count(next_bit, place.clone(), false);
        let pushed = self.evaluate(indexed, circuit);
        let [scan, more] = self.test_zero(pushed, place.clone());
        self.edge(more, next_bit, "");
        let zero = self.then(scan, "pop 0");
        let counted = self.wrapping_count(zero, place.clone(), true);
        self.edge(counted, scan, "");
        let refill = self.then(scan, &format!("pop 1, push 0, read _ @{mover}"));
        let [full, short] = self.test_zero(refill, place.clone());
        self.edge(full, scan, "");
        let one = self.then(short, "push 1");
        let counted = self.wrapping_count(one, place, false);
        self.edge(counted, refill, "");
        // All bits were zero, so their count has wrapped round to zero too.
        self.then(scan, "empty")
    }
}

pub fn model(circuit: &Circuit) -> String {
    let wires = circuit.number_bits + circuit.place_bits + circuit.gates.len();
    let (target, sum) = (wires + 1, wires + 2);
    let mut writer = Writer::default();
    let next_number = writer.advance(0, circuit, target);
    let [choose, compare] = writer.count(next_number, 1..circuit.number_bits + 1, true);
    let added = writer.advance(choose, circuit, sum);
    writer.edge(added, next_number, "");
    writer.edge(choose, next_number, "");
    writer.edge(compare, compare, &format!("read _ @{target}, read _ @{sum}"));
    let mut last = writer.then(compare, &format!("read $ @{target}, read $ @{sum}"));
    for head in 1..=wires {
        writer.edge(last, last, &format!("read _ @{head}"));
        last = writer.then(last, &format!("read $ @{head}"));
    }
    format!(
        "automaton Knapsack {{\n  heads {sum}\n  start s0\n  accept s{last}\n{}\n}}\n\
         check packed: Knapsack within (0 1)*",
        writer.lines.join("\n")
    )
}
