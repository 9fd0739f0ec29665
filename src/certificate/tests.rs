//! The questions say what the plain stepper says.

use fastrand::Rng;
use itertools::Itertools;

use super::write;
use crate::base::{Budget, Int};
use crate::model::Machine;
use crate::model::machine::Kind;
use crate::solver::{Solver, Task};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features};

/// An invariant that holds in just these configurations.
fn listing(machine: &Machine, members: &[Concrete]) -> String {
    let is_flag = |index: usize| machine.kinds.raw.get(index) == Some(&Kind::Boolean);
    let member = |now: &Concrete| {
        let states = now.states.iter().map(|state| Int::from(state.0));
        let mut tests = now.counters.iter().cloned().chain(states).enumerate().map(|(i, value)| {
            let zero_less = format!(
                "(= (+ v{i} {}) {})",
                (-&value).max(Int::ZERO),
                value.clone().max(Int::ZERO)
            );
            if is_flag(i) { format!("(= v{i} {})", value != Int::ZERO) } else { zero_less }
        });
        format!("(and true true {})", tests.join(" "))
    };
    let mut parameters = (0..machine.kinds.len() + machine.processes.len())
        .map(|i| format!("(v{i} {})", if is_flag(i) { "Bool" } else { "Int" }));
    let members = members.iter().map(member).join(" ");
    format!("(define-fun invariant ({}) Bool (or false false {members}))", parameters.join(" "))
}

#[test]
fn each_question_catches_just_the_invariants_that_are_wrong_in_its_way() {
    let mut z3 = Solver::named("z3").start_for(Task::default(), &Budget::default()).unwrap();
    let mut counts = [[0; 2]; 3];
    for seed in 0..testing::how_many(60) {
        let rng = &mut Rng::with_seed(seed);
        let (_, labels) = testing::model_with_letters(rng.usize(1..=3));
        let (channels, stacks, open_values) = (false, false, false);
        let features = Features { channels, stacks, open_values, ..Features::some_additions(rng) };
        let machine = testing::machine(rng, &labels, features);
        let next = |now: &Concrete| {
            labels.iter().flat_map(|&it| now.successors(&machine, it)).collect_vec()
        };
        let start = Concrete::initial(&machine, 0);
        let mut members = start.clone();
        for _ in 0..3 {
            members =
                members.iter().flat_map(next).chain(members.clone()).unique().take(30).collect();
        }
        members.retain(|_| rng.u32(..8) > 0);
        let expected = [
            start.iter().any(|now| !members.contains(now)),
            members.iter().flat_map(next).any(|now| !members.contains(&now)),
            members.iter().any(|now| now.is_goal(&machine)),
        ];
        let mut script = Vec::new();
        write(&machine, &listing(&machine, &members), &mut script).unwrap();
        z3.send("(reset)");
        let questions = String::from_utf8(script).unwrap();
        for (index, question) in questions.split("(check-sat)").take(3).enumerate() {
            z3.send(question);
            assert_eq!(z3.check_sat().unwrap(), expected[index], "seed {seed}: {question}");
            counts[index][usize::from(expected[index])] += 1;
        }
    }
    assert!(counts.iter().flatten().all(|&count| count >= 3), "{counts:?}");
}
