//! Loops that divide, written with values and with forced choices, against single steps.

use fastrand::Rng;
use itertools::Itertools;

use super::loops::{condition, row, step_through, term};
use crate::base::{Budget, Comparison, Int, Interval, Limit, Linear, Span};
use crate::interpret::machine::acceptance::acceptance;
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, Target, Transition, Value};
use crate::model::nested::{Amount, NestedWord, Piece, is_well_formed, length};
use crate::model::{Letter, Logic, Machine};
use crate::testing::stepper::Concrete;
use crate::testing::{how_many, pick};

const NUMBERS: u32 = 4;
const TEMPORARY: Counter = Counter(NUMBERS);

type Term = Linear<Counter>;

fn assignments(rng: &mut Rng, moduli: &[i32]) -> Vec<Action> {
    let (x, modulus) = (Counter(rng.u32(..NUMBERS)), pick(rng, moduli));
    let (own, below) = (Term::variable(x), x.0.max(1));
    let stepped = own.clone().plus(pick(rng, &[1, 1, 3, -1, modulus * 5 / 8]));
    let (half, modulus) = (modulus / 2, Int::from(modulus));
    let value = match rng.u32(..14) {
        0..4 => Value::Remainder(stepped, modulus),
        4 => {
            let wrap = Action::Assign(x, Value::Remainder(stepped.plus(half), modulus));
            return vec![wrap, Action::add(x, -half)];
        }
        5 | 6 => Value::Term(stepped),
        7 if x.0 > 0 => Value::Quotient(term(rng, below, 9), modulus),
        8 if x.0 > 0 => Value::Remainder(term(rng, below, 9) + own * &rng.u8(..2).into(), modulus),
        9 if x.0 > 0 => Value::Term(term(rng, below, 9) + own * &rng.u8(..2).into()),
        10 => Value::Conditional(condition(rng, 0), stepped, own),
        11 => {
            let is_last = Comparison::non_negative(own.clone().plus(-modulus)).into();
            Value::Conditional(is_last, Term::number(0), own.plus(1))
        }
        _ => {
            let differs = Condition::from(Comparison::zero(term(rng, NUMBERS, 300))).negated();
            return vec![Action::Guard(if rng.bool() { differs } else { condition(rng, 1) })];
        }
    };
    vec![Action::Assign(x, value)]
}

/// The same assignment as a choice that guards force.
fn by_choice(action: &Action) -> Vec<Action> {
    let Action::Assign(x, value) = action else { return vec![action.clone()] };
    let chosen = Term::variable(TEMPORARY);
    let is = |term: &Term| Condition::from(Comparison::zero(chosen.clone() - term.clone()));
    let below =
        |term: &Term, end: &Int| Condition::within(term, &Interval::between(0, end - 1).into());
    let guard = match value {
        Value::Term(term) => is(term),
        Value::Quotient(term, by) => below(&(term.clone() - chosen.clone() * by), by),
        Value::Remainder(term, by) => {
            let is_congruent = Atom::Multiple(term.clone() - chosen.clone(), by.clone()).into();
            Logic::And(vec![is_congruent, below(&chosen, by)])
        }
        Value::Conditional(test, then, otherwise) => Logic::Or(vec![
            Logic::And(vec![test.clone(), is(then)]),
            Logic::And(vec![is(otherwise), test.clone().negated()]),
        ]),
        _ => unreachable!(),
    };
    vec![Action::Assign(TEMPORARY, Value::Any), Action::Guard(guard), Action::assign(*x, chosen)]
}

fn machine_of(initial: &[Int], transitions: Vec<Vec<Action>>) -> Machine {
    let mut machine = Machine::default();
    for value in initial.iter().cloned().pad_using(TEMPORARY.index() + 1, |_| Int::ZERO) {
        machine.add_variable("x", Kind::Integer, Span::exactly(value));
    }
    let transitions = transitions.into_iter().map(|actions| Transition { edge: None, actions });
    machine.transitions.extend((0..).map(Letter).zip(transitions));
    machine
}

fn with_choices(mut machine: Machine) -> Machine {
    for transition in machine.transitions.values_mut() {
        transition.actions = transition.actions.iter().flat_map(by_choice).collect();
    }
    machine
}

fn aiming_at(mut machine: Machine, values: &[Int]) -> Machine {
    let has =
        |(id, value)| Atom::Compare(Comparison::zero(Term::variable(Counter(id)).plus(value)));
    machine.targets = vec![Target::all(None, (0..).zip(values.iter().map(|it| -it)).map(has))];
    machine
}

#[test]
fn wraps_agree_with_single_steps() {
    // For plain runs, forced choices and open initial values: runs that leap, and that block.
    let (mut leapt, mut blocked) = ([0; 3], [0; 3]);
    for seed in 0..how_many(66) {
        let (rng, form) = (&mut Rng::with_seed(seed), seed as usize % 3);
        let moduli = [(); 2].map(|()| pick(rng, &[2, 7, 16, 60, 256, 1000, 4099]));
        let initial = (0..NUMBERS).map(|_| Int::from(rng.u32(..300))).collect_vec();
        let transition =
            |_| (0..rng.usize(1..=3)).flat_map(|_| assignments(rng, &moduli)).collect();
        let mut machine = machine_of(&initial, (0..4).map(transition).collect());
        let height = rng.usize(..2);
        let most = [2500, 70][height] + rng.i32(0..12);
        let moves = row(rng, &machine, 0, height as u32 + 1, most);
        if !is_well_formed(&moves) || length(&moves, &[]) > Int::from(5000) {
            continue;
        }
        if form == 2 {
            machine.initial[Counter(0)].max = Some(&initial[0] + 2);
        }
        let mut steps = 0;
        let ends = Concrete::initial(&machine, 2).into_iter().filter_map(|mut now| {
            steps = 0;
            let passes = step_through(&machine, &mut now, &moves, &mut Vec::new(), &mut steps);
            passes.then(|| now.counters.raw[..NUMBERS as usize].to_vec())
        });
        let ends = ends.collect_vec();
        let mut goal = ends.last().cloned().unwrap_or_default();
        if let Some(value) = goal.get_mut(rng.usize(..4 * NUMBERS as usize)) {
            *value += 1;
        }
        let machine = aiming_at(if form == 1 { with_choices(machine) } else { machine }, &goal);
        let word = moves.iter().map(|piece| piece.map(&mut |step| step.label)).collect_vec();
        let run = |most| {
            acceptance(&machine, &word, None, &Budget::default().capped(Limit::Replay, most))
        };
        let quick = run(steps);
        leapt[form] += usize::from(quick.is_ok() && !ends.is_empty());
        match quick.or_else(|_| run(if form == 2 { 10_000 } else { usize::MAX })) {
            Ok(found) => assert_eq!(found.is_some(), ends.contains(&goal), "seed {seed}"),
            Err(error) => assert!(form == 2 && error.is_inconclusive(), "seed {seed}: {error}"),
        }
        blocked[form] += usize::from(ends.is_empty() && steps > 10);
    }
    assert!(
        leapt.iter().all(|&count| count >= 3) && blocked.iter().any(|&count| count > 0),
        "{leapt:?} {blocked:?}"
    );
}

const X: Counter = Counter(0);
const Y: Counter = Counter(1);
const Z: Counter = Counter(2);
const MANY: i128 = 1_000_000_000_007;
const WORD: i128 = 1 << 32;

fn wrap(id: Counter, gain: i128, modulus: i128) -> Action {
    Action::Assign(id, Value::Remainder(Term::variable(id).plus(gain), modulus.into()))
}

fn power(letter: u32, count: i128) -> Piece<Letter> {
    Piece::power([Letter(letter)], count.into())
}

/// From 0, in both forms. `None` is a run that blocks.
#[track_caller]
fn assert_end(transitions: &[Vec<Action>], word: &NestedWord, end: Option<&[i128]>) {
    let goal = end.unwrap_or_default().iter().map(|&value| value.into()).collect_vec();
    let machine = aiming_at(machine_of(&[], transitions.to_vec()), &goal);
    for machine in [with_choices(machine.clone()), machine] {
        let found = acceptance(&machine, word, None, &Budget::default()).unwrap();
        assert_eq!(found.is_some(), end.is_some());
    }
}

#[test]
fn counters_wrap_any_number_of_times() {
    for [(a, m), (b, n)] in [
        [(3, 1000), (100, 256)],
        [(1, WORD), (3, WORD)],
        [(2_654_435_761, WORD), (-1_000_003, WORD << 32)],
    ] {
        let transitions = [vec![wrap(X, a, m), wrap(Y, b, n)], vec![wrap(X, 1, m)]];
        let end = [(a * MANY).rem_euclid(m), (b * MANY).rem_euclid(n)];
        assert_end(&transitions, &vec![power(0, MANY)], Some(&end));
        let nested = Piece::repeat(vec![power(0, 777_777), power(1, 1)], Amount::number(MANY));
        let end = [((a * 777_777 + 1) * MANY).rem_euclid(m), (b * 777_777 * MANY).rem_euclid(n)];
        assert_end(&transitions, &vec![nested], Some(&end));
    }
}

#[test]
fn a_guard_blocks_in_its_round_behind_many_wraps() {
    let (gain, rounds) = (2_654_435_761, 3_000_000_501);
    let end = gain * rounds % WORD;
    let differs = Condition::from(Comparison::zero(Term::variable(X).plus(-end))).negated();
    let transitions = [vec![Action::Guard(differs), wrap(X, gain, WORD)]];
    assert_end(&transitions, &vec![power(0, rounds)], Some(&[end]));
    assert_end(&transitions, &vec![power(0, rounds + 1)], None);
    let nested = |count: i128| vec![Piece::repeat(vec![power(0, 1000)], Amount::number(count))];
    assert_end(&transitions, &nested(3_000_000), Some(&[gain * 3_000_000_000 % WORD]));
    assert_end(&transitions, &nested(4_000_000), None);
}

#[test]
fn a_scaled_clock_goes_back_at_its_wrap() {
    let tick = vec![
        Action::add(X, 1),
        Action::assign(Z, Term::variable(Y)),
        Action::Assign(Y, Value::Remainder(Term::variable(X) * &1000.into(), WORD.into())),
        Action::Assign(Y, Value::Quotient(Term::variable(Y), 16_384.into())),
    ];
    let rises = Action::guard(Comparison::non_negative(Term::variable(Y) - Term::variable(Z)));
    let transitions = [tick.clone(), [tick, vec![rises]].concat()];
    let end = |t: i128| [t, 1000 * t % WORD / 16_384, 1000 * (t - 1) % WORD / 16_384];
    for (letter, rounds) in [(0, 4_294_968), (0, MANY), (1, 4_294_967)] {
        assert_end(&transitions, &vec![power(letter, rounds)], Some(&end(rounds)));
    }
    assert_end(&transitions, &vec![power(1, 4_294_968)], None);
}

#[test]
fn sums_checksums_and_carries_of_a_wrapping_counter() {
    let sum = vec![Action::assign(Y, Term::variable(X) + Term::variable(Y)), wrap(X, 3, 1000)];
    assert_end(&[sum], &vec![power(0, MANY)], Some(&[21, MANY / 1000 * 499_500 + 63]));
    let total = Value::Remainder(Term::variable(X) + Term::variable(Y), WORD.into());
    let checksum = vec![Action::Assign(Y, total), Action::add(X, 1)];
    assert_end(&[checksum], &vec![power(0, MANY)], Some(&[MANY, MANY * (MANY - 1) / 2 % WORD]));
    let (carry, mut tick) = (Term::variable(Counter(3)), Vec::new());
    for (digit, gain) in [(X, Term::number(1)), (Y, carry.clone())] {
        tick.extend([
            Action::assign(digit, Term::variable(digit) + gain),
            Action::Assign(Counter(3), Value::Quotient(Term::variable(digit), 60.into())),
            wrap(digit, 0, 60),
        ]);
    }
    tick.push(Action::assign(Z, Term::variable(Z) + carry));
    assert_end(&[tick], &vec![power(0, MANY)], Some(&[MANY % 60, MANY / 60 % 60, MANY / 3600]));
}

#[test]
fn an_open_initial_value_is_found_behind_many_wraps() {
    let nested = Piece::repeat(vec![power(0, 1001)], Amount::number(MANY));
    for (word, rounds) in [(power(0, MANY), MANY), (nested, 1001 * MANY)] {
        let mut machine = machine_of(&[], vec![vec![wrap(X, 1_000_003, WORD)]]);
        machine.initial[X] = Interval::between(0, WORD - 1).into();
        let machine = aiming_at(machine, &[((12_345 + 1_000_003 * rounds) % WORD).into()]);
        let found = acceptance(&machine, &[word], None, &Budget::default()).unwrap();
        assert_eq!(found.unwrap().values.initial, [(X, 12_345.into())]);
    }
}
