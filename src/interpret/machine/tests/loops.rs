//! Leaps over random loops, nested and growing ones too, against single steps.

use fastrand::Rng;
use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::base::{Budget, Comparison, Int, Limit, Linear, Span};
use crate::interpret::machine::configuration::Configuration;
use crate::interpret::machine::loops::Demands;
use crate::interpret::machine::program::{OpenStep, chosen_by};
use crate::model::machine::{
    Action, Atom, ChannelOp, Condition, Counter, Kind, Stack, Transition, Value,
};
use crate::model::nested::{Amount, Piece, Round, amount_in, is_well_formed, length};
use crate::model::{Letter, Logic, Machine, StackOp};
use crate::testing::how_many;
use crate::testing::stepper::Concrete;

const NUMBERS: u32 = 4;
const FLAG: Counter = Counter(NUMBERS);
const LABELS: u32 = 4;

pub fn term(rng: &mut Rng, below: u32, constant: i32) -> Linear<Counter> {
    let summands =
        (0..rng.usize(1..=2)).map(|_| (Counter(rng.u32(..below)), rng.i32(-2..=2).into()));
    Linear::new(summands.collect_vec(), rng.i32(-constant..=constant))
}

pub fn condition(rng: &mut Rng, depth: u32) -> Condition {
    let mut parts = |count| (0..count).map(|_| condition(&mut rng.fork(), depth - 1)).collect();
    let (or, and) = if depth > 0 { (parts(2), parts(2)) } else { (Vec::new(), Vec::new()) };
    let reach = 10_i32.pow(rng.u32(1..=4));
    let term = term(rng, NUMBERS, reach);
    match rng.u32(if depth > 0 { 0..9 } else { 4..9 }) {
        0..3 => Logic::Or(or),
        3 => Logic::And(and).negated(),
        4 => Condition::from(Comparison::zero(term)).negated(),
        5 => Condition::from(Atom::Multiple(term, rng.u32(2..40).into())).negated(),
        6 => Atom::Multiple(term, rng.u32(1..5).into()).into(),
        _ => Comparison::non_negative(term).into(),
    }
}

/// A variable gains only from those before it, so values grow like polynomials.
fn actions(rng: &mut Rng) -> Vec<Action> {
    let x = Counter(rng.u32(..NUMBERS));
    let gain = |term| Action::assign(x, Linear::variable(x) + term);
    let (item, id) = (rng.usize(..8) / 7, 0_usize);
    match rng.u32(..20) {
        0..6 => vec![Action::add(x, rng.i32(-2..=4))],
        6..9 if x.0 > 0 => vec![gain(term(rng, x.0, 3))],
        9 => vec![Action::assign(x, Linear::number(rng.i32(-3..50)))],
        10 => vec![Action::Assign(x, Value::Any)],
        11..13 => vec![Action::Guard(condition(rng, 2))],
        13..16 => vec![
            Action::Assign(FLAG, Value::Truth(condition(rng, 1))),
            gain(Linear::variable(FLAG) * &rng.i32(-40..=9).into()),
        ],
        16 => vec![Action::assign(x, -Linear::variable(x))],
        17 => vec![Action::Channel(id.into(), ChannelOp::Send(item.into()))],
        18 => vec![Action::Stack(id.into(), StackOp::Push(item.into()))],
        _ if rng.bool() => vec![Action::Channel(id.into(), ChannelOp::Receive(item.into()))],
        _ => vec![Action::Stack(id.into(), StackOp::Pop(item.into()))],
    }
}

fn machine(rng: &mut Rng) -> Machine {
    let mut machine = Machine::default();
    for _ in 0..NUMBERS {
        let kind = if rng.u32(..8) == 0 { Kind::Natural } else { Kind::Integer };
        machine.add_variable("x", kind, Span::exactly(rng.u32(..300)));
    }
    machine.add_variable("flag", Kind::Boolean, Span::exactly(0));
    machine.channels.intern("c");
    machine.stacks.push(Stack::Declared("s".to_owned()));
    for label in 0..LABELS {
        let actions = (0..rng.usize(1..=3)).flat_map(|_| actions(rng)).collect();
        machine.transitions.insert(Letter(label), Transition { edge: None, actions });
    }
    machine
}

fn amount(rng: &mut Rng, depth: u32, constant: i32) -> Amount {
    let strides =
        (0..depth).map(|round| (Round(round), [0, 0, 0, 1, 1, 2, -1][rng.usize(..7)].into()));
    Amount::new(strides.collect_vec(), constant)
}

pub fn row(
    rng: &mut Rng,
    machine: &Machine,
    depth: u32,
    height: u32,
    most: i32,
) -> Vec<Piece<OpenStep>> {
    let piece = |_| {
        let constant = rng.i32(0..most);
        if depth < height && (depth == 0 || rng.bool()) {
            let body = row(rng, machine, depth + 1, height, most);
            return Piece::repeat(body, amount(rng, depth, constant));
        }
        let label = Letter(rng.u32(..LABELS));
        let given = chosen_by(&machine.transitions[&label]).map(|_| amount(rng, depth, constant));
        Piece::One(OpenStep::new(label, given.collect()))
    };
    (0..1 + most as usize % (2 + depth as usize)).map(piece).collect()
}

pub fn step_through(
    machine: &Machine,
    now: &mut Concrete,
    pieces: &[Piece<OpenStep>],
    rounds: &mut Vec<Int>,
    steps: &mut usize,
) -> bool {
    pieces.iter().all(|piece| match piece {
        Piece::One(step) => {
            let mut given = step.given.iter();
            *steps += 1;
            machine.transitions[&step.label].actions.iter().all(|action| {
                if let Action::Assign(counter, Value::Any) = action {
                    now.counters[*counter] = amount_in(given.next().unwrap(), rounds);
                }
                now.perform(machine, action)
            })
        }
        Piece::Loop(body, count) => (0..amount_in(count, rounds).to_u32().unwrap()).all(|round| {
            rounds.push(round.into());
            let passes = step_through(machine, now, body, rounds, steps);
            rounds.pop();
            passes
        }),
    })
}

#[test]
fn leaps_agree_with_single_steps() {
    let (mut blocked, mut leapt) = ([0; 3], [0; 3]);
    for seed in 0..how_many(900) {
        let rng = &mut Rng::with_seed(seed);
        let (machine, height) = (machine(rng), seed as usize % 3);
        let most = [1200, 50, 14][height] + rng.i32(0..12);
        let moves = row(rng, &machine, 0, height as u32 + 1, most);
        if !is_well_formed(&moves) || length(&moves, &[]) > Int::from(6000) {
            continue;
        }
        let (mut expected, mut steps) = (Concrete::initial(&machine, 0).remove(0), 0);
        let passes = step_through(&machine, &mut expected, &moves, &mut Vec::new(), &mut steps);
        let run = |budget: &Budget| {
            let mut end = Configuration::new(&machine, &machine.initial, 0);
            let passes = end.run(&moves, Demands::Exact, &mut budget.meter(Limit::Replay));
            passes.map(|passes| passes.then_some(end))
        };
        let quick = run(&Budget::default().capped(Limit::Replay, steps / 2));
        leapt[height] += usize::from(quick.is_ok());
        let end = quick.or_else(|_| run(&Budget::default())).unwrap();
        assert_eq!(end.is_some(), passes, "seed {seed}");
        let Some(Configuration { variables, storage }) = end else {
            blocked[height] += usize::from(steps > 10);
            continue;
        };
        assert_eq!(length(&moves, &[]), steps.into(), "seed {seed}");
        let values = variables.values.iter().map(|value| value.as_number().unwrap());
        assert_eq!(values.collect_vec(), expected.counters.iter().collect_vec(), "seed {seed}");
        assert!(storage.channels.raw[0].items().eq(expected.channels.raw.remove(0)), "seed {seed}");
        let stack = expected.stacks.raw.remove(0).into_iter().rev();
        assert!(storage.stacks.raw[0].items().eq(stack), "seed {seed}");
    }
    assert!(blocked.iter().chain(&leapt).all(|&count| count >= 10), "{blocked:?} {leapt:?}");
}
