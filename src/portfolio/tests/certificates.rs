//! Invariants face the certificate's questions, and Horn clauses a plain exploration.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::samples::reachable;
use super::support::is_out_of_steps;
use crate::base::{Budget, Comparison, Error, Limit, Linear};
use crate::certificate;
use crate::engine::interface::{Finding, Job};
use crate::model::machine::{Atom, Target};
use crate::model::{Check, Definition, Logic, Machine, Model};
use crate::portfolio::{horn, table};
use crate::solver::{Solver, Solvers, Task};
use crate::solving::Question;
use crate::system::Case;
use crate::testing::{self, Features};

/// Its goal lies at or a little above a reachable configuration.
fn question(seed: u64) -> (Model, Check, Machine) {
    let rng = &mut Rng::with_seed(seed);
    let (mut model, labels) = testing::model_with_letters(rng.usize(2..=5));
    let features =
        if rng.bool() { Features::some_counters(rng) } else { Features::some_additions(rng) };
    let features = Features { channels: false, stacks: false, ..features };
    let mut machine = testing::machine(rng, &labels, features);
    if rng.u32(..4) > 0 {
        let near = rng.choice(reachable(&machine, 60).0).unwrap();
        let states = near.states.iter_enumerated().map(|(id, &state)| Atom::In(id, vec![state]));
        let least = |(id, value)| Linear::variable(id) - Linear::number(value + rng.u32(..3) / 2);
        let values = near.counters.iter_enumerated().map(least).map(Comparison::non_negative);
        machine.targets = vec![Target::all(None, values.map(Atom::Compare).chain(states))];
    }
    let id = testing::add_language(&mut model, Definition::Machine(machine.clone()));
    (model, Check::of("random", Logic::Atom(id)), machine)
}

#[test]
fn every_invariant_passes_the_three_questions() {
    let mut z3 = Solver::named("z3").start_for(Task::default(), &Budget::default()).unwrap();
    let (solvers, mut counts) = (&Solvers::find(None).without_race(), BTreeMap::new());
    for seed in 0..testing::how_many(50) {
        let (model, check, machine) = question(seed);
        if reachable(&machine, 60).0.iter().any(|now| now.is_goal(&machine)) {
            continue;
        }
        let case = Case::new(&model, check.expression.clone());
        let question = Question { model: &model, expression: &check.expression, solvers };
        for (engine, row) in table::rows(&[]).into_iter().filter(|row| row.1.certifies) {
            let budget = &testing::bounded().capped(Limit::Product, 5_000);
            let job = &Job { question, budget, covered: &Default::default() };
            let found =
                row.prepare(&case, budget).and_then(|it| it.map(|it| (it.form)(job)).transpose());
            let evidence = match found {
                Ok(Some(Finding::Invariant(_, evidence))) => evidence,
                Err(error) if !error.is_inconclusive() => panic!("seed {seed}: {error}"),
                _ => continue,
            };
            let (system, mut script) = (case.system(budget).unwrap().unwrap().form, Vec::new());
            certificate::write(&machine, &evidence.definitions(system), &mut script).unwrap();
            z3.send("(reset)");
            for asked in String::from_utf8(script).unwrap().split("(check-sat)").take(3) {
                z3.send(asked);
                assert!(!z3.check_sat().unwrap(), "seed {seed}, {}: {asked}", engine.name);
            }
            *counts.entry(row.label(engine)).or_insert(0) += 1;
        }
    }
    assert!(counts.values().filter(|&&count| count >= 3).count() >= 6, "{counts:?}");
}

#[test]
fn horn_clauses_agree_with_an_exploration() {
    let mut counts = [0; 2];
    for seed in 0..testing::how_many(60) {
        let (model, check, machine) = question(seed);
        let (seen, is_complete) = reachable(&machine, 60);
        let is_empty = !seen.iter().any(|now| now.is_goal(&machine));
        if is_empty && !is_complete {
            continue;
        }
        // A shortcut to a goal would hide that the steps lose a run.
        let steps = horn::clauses(&model, &check, &Budget::default()).unwrap();
        let clauses = match seed % 4 {
            0 => horn::compile(&model, &check, &Budget::default()).unwrap(),
            _ => horn::text(&check, &steps, ""),
        };
        let budget = testing::bounded();
        let mut z3 = Solver::named("z3").start_for(Task::default(), &budget).unwrap();
        z3.send(&clauses.lines().take_while(|line| *line != "(check-sat)").join("\n"));
        match z3.check_sat() {
            Ok(is_satisfiable) => assert_eq!(is_satisfiable, is_empty, "seed {seed}: {clauses}"),
            Err(Error::Solver { fault, .. }) if is_out_of_steps(&fault) => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        }
        counts[usize::from(is_empty)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}
