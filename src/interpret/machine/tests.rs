//! Accelerated runs against single steps.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::base::Interval;
use crate::base::{Comparison, Linear};
use crate::model::machine::{Action, ChannelOp, Counter, Stack, Transition};
use crate::model::{Definition, StackOp};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Kind, model_with_letters};

/// How many steps can be taken, and whether the word is accepted.
fn step_through(machine: &Machine, mut now: Concrete, word: &[Letter]) -> (usize, bool) {
    for (taken, &label) in word.iter().enumerate() {
        match now.step(machine, label) {
            Some(next) => now = next,
            None => return (taken, false),
        }
    }
    (word.len(), now.is_goal(machine))
}

#[test]
fn whole_blocks_agree_with_single_steps() {
    let budget = Budget::default();
    let mut outcomes = [0; 3];
    for (seed, kind) in (0..250).cartesian_product(Kind::MACHINES) {
        let (model, check) = testing::case(seed, kind);
        let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
        let rng = &mut Rng::with_seed(seed);
        for (mut exponents, _) in testing::samples(seed, &model, &check, 8) {
            if rng.bool() {
                exponents.iter_mut().filter(|k| **k > Int::one()).for_each(|k| *k += rng.u32(..12));
            }
            let word = &check.pattern.as_ref().unwrap().words(&exponents)[0];
            let place = format!("seed {seed}, {kind:?}, {word:?}");
            let letters = crate::interpret::spell(word, &budget).unwrap();
            let (values, outcome) = best_run(machine, &model.letters, word, &budget).unwrap();
            let (sort, claimed) = match &outcome {
                Outcome::Reached { .. } => (0, (letters.len(), true)),
                Outcome::Unreached { .. } => (1, (letters.len(), false)),
                Outcome::Blocked { position, .. } => (2, (position.to_usize().unwrap() - 1, false)),
            };
            outcomes[sort] += 1;
            let starts = Concrete::initial(machine, 5);
            assert!(machine.initial.iter().zip(&values).all(|(range, v)| range.contains(v)));
            let chosen = Concrete { counters: values, ..starts[0].clone() };
            assert_eq!(step_through(machine, chosen, &letters), claimed, "{place}");
            for start in starts {
                assert!(step_through(machine, start, &letters) <= claimed, "{place}");
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}

#[test]
fn the_omega_test_agrees_with_enumeration() {
    let budget = Budget::default();
    let variables = [Counter(0), Counter(1), Counter(2)];
    let mut solvable = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let mut system = Vec::new();
        for value in variables.map(Linear::variable) {
            system.extend([value.clone(), (-value).plus(5)].map(Comparison::non_negative));
        }
        for _ in 0..rng.usize(1..=3) {
            let term =
                Linear::new(variables.map(|id| (id, rng.i32(-9..=9).into())), rng.i32(-20..20));
            system.push(Comparison::non_negative(term.clone()));
            system.extend(rng.bool().then(|| Comparison::non_negative((-term).plus(rng.u32(..4)))));
        }
        let holds = |value: &dyn Fn(Counter) -> Int| {
            system.iter().all(|row| row.relation.holds(&row.term.evaluate(value)))
        };
        match omega::solve(system.clone(), &mut budget.meter(Limit::Replay)).unwrap() {
            Some(found) => {
                solvable += 1;
                assert!(holds(&|id| found.get(&id).cloned().unwrap_or_default()), "seed {seed}");
            }
            None => {
                let mut points = variables.map(|_| 0..=5).into_iter().multi_cartesian_product();
                assert!(!points.any(|point| holds(&|id| point[id.index()].into())), "seed {seed}");
            }
        }
    }
    assert!((300..1200).contains(&solvable), "{solvable}");
}

/// Runs a machine whose transitions are `a`, `b`, ….
fn trace(mut machine: Machine, actions: Vec<Vec<Action>>, word: &[(&str, u64)]) -> Result<Run> {
    let (model, labels) = model_with_letters(actions.len());
    let transitions = actions.into_iter().map(|actions| Transition { edge: None, actions });
    machine.transitions.extend(labels.into_iter().zip(transitions));
    let letters = |text: &str| text.bytes().map(|byte| Letter((byte - b'a').into())).collect();
    let word = word.iter().map(|&(text, count)| Power { word: letters(text), count: count.into() });
    run_machine(&machine, &model.letters, &word.collect_vec(), &Budget::default())
}

const MANY: u64 = 1_000_000_000_000;

#[test]
fn a_long_run_is_traced_up_to_the_step_that_blocks() {
    let mut machine = Machine::default();
    let x = machine.add_counter("x", Interval::at_least(1));
    let channel = machine.channels.intern("c");
    let log = machine.stacks.push_and_get_key(Stack::Declared("log".to_owned()));
    let [m, n] = ["m", "n"].map(|name| machine.messages.intern(name));
    let frame = machine.symbols.intern("frame");
    let send = |message| Action::Channel(channel, ChannelOp::Send(message));
    let receive = |message| Action::Channel(channel, ChannelOp::Receive(message));
    let actions = vec![
        vec![send(m), send(n), Action::Stack(log, StackOp::Push(frame)), Action::add(x, -2)],
        vec![receive(m), Action::Stack(log, StackOp::Pop(frame))],
        vec![receive(n)],
    ];
    let run = trace(machine, actions, &[("a", MANY), ("b", 1), ("cb", MANY)]).unwrap();
    assert_eq!(run.initial.to_string(), "x = 2000000000000; c: empty; stack log: empty");
    assert_eq!(
        run.after.iter().map(Snapshot::to_string).collect_vec(),
        [
            "x = 0; c: (m n)^1000000000000; stack log: frame^1000000000000",
            "x = 0; c: (n m)^999999999999 n; stack log: frame^999999999999",
        ]
    );
    assert_eq!(
        run.outcome.to_string(),
        "step 3000000000001 (b) blocks: it receives m, but channel c is empty; \
         no other initial values get further"
    );
}

#[test]
fn a_swap_repeats_freely_and_a_doubling_does_not() {
    let mut machine = Machine::default();
    let [x, y, t] = ["x", "y", "t"].map(|name| machine.add_counter(name, Interval::exactly(0)));
    let copy = |to, from| Action::assign(to, Linear::variable(from));
    let double = Action::assign(x, (Linear::variable(x) * &Int::from(2)).plus(1));
    let actions = vec![vec![copy(t, x), copy(x, y), copy(y, t), Action::add(x, 1)], vec![double]];
    let swapped = trace(machine.clone(), actions.clone(), &[("a", MANY + 1)]).unwrap();
    let expected = "x = 500000000001, y = 500000000000, t = 500000000000";
    assert_eq!(swapped.after[0].to_string(), expected);
    assert!(trace(machine, actions, &[("b", MANY)]).unwrap_err().is_inconclusive());
}
