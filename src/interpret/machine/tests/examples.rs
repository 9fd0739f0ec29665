//! Runs too long for single steps, with their known ends.

use itertools::Itertools;

use crate::base::{Budget, Int, Interval, Linear, Result};
use crate::interpret::machine::trace::{Run, run_machine};
use crate::model::machine::{Action, ChannelOp, Stack, Transition};
use crate::model::nested::nest;
use crate::model::{Letter, Machine, Power, StackOp};
use crate::testing::model_with_letters;

/// Runs a machine whose transitions are `a`, `b`, ….
fn trace(mut machine: Machine, actions: Vec<Vec<Action>>, word: &[(&str, u64)]) -> Result<Run> {
    let (model, labels) = model_with_letters(actions.len());
    let transitions = actions.into_iter().map(|actions| Transition { edge: None, actions });
    machine.transitions.extend(labels.into_iter().zip(transitions));
    let letters = |text: &str| text.bytes().map(|byte| Letter((byte - b'a').into())).collect();
    let word = word.iter().map(|&(text, count)| Power { word: letters(text), count: count.into() });
    run_machine(&machine, &model.letters, &nest(&word.collect_vec()), None, &Budget::default())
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
        run.blocks.iter().map(|block| block.1.to_string()).collect_vec(),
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
    assert_eq!(swapped.blocks[0].1.to_string(), expected);
    assert!(trace(machine, actions, &[("b", MANY)]).unwrap_err().is_inconclusive());
}
