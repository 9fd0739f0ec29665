//! The walker against the plain stepper.

use fastrand::Rng;

use super::restarts::search;
use super::walker::Walker;
use crate::base::{Budget, Int};
use crate::model::Machine;
use crate::system::circuit::{CommandId, WalkGoal};
use crate::system::machine::System;
use crate::testing::stepper::{Concrete, WINDOW};
use crate::testing::{self, Features, model_with_letters};

fn random_machine(seed: u64) -> (Machine, System) {
    let rng = &mut Rng::with_seed(seed);
    let (_, labels) = model_with_letters(rng.usize(2..=6));
    let features = if rng.bool() { Features::some_mix(rng) } else { Features::some_additions(rng) };
    let machine = testing::machine(rng, &labels, features);
    let system = System::of(&machine, &Budget::default()).unwrap();
    (machine, system)
}

fn has_values(walker: &Walker, concrete: &Concrete) -> bool {
    concrete.counters.iter().zip(&walker.values).all(|(own, &value)| *own == Int::from(value))
}

#[test]
fn a_walker_steps_as_the_machine_does() {
    let (mut steps, mut arrivals) = (0, 0);
    for seed in 0..testing::how_many(1_500) {
        let (machine, system) = random_machine(seed);
        let rng = &mut Rng::with_seed(seed);
        let Some(walk_goal) = WalkGoal::on_system(&system, &Budget::default()).unwrap() else {
            continue;
        };
        let wired = &walk_goal.instance.wired;
        let Some(mut now) = rng.choice(Concrete::initial(&machine, 2)) else { continue };
        let open = wired.open.iter().map(|it| (&now.counters.raw[it.0.index()]).try_into());
        let open: Vec<i64> = open.map(Result::unwrap).collect();
        let mut walker = Walker::new(wired, 0).ok().unwrap().started(&open).ok().unwrap();
        // The stepper's deadlock knows only the choices of its window.
        let is_exact = wired.moves.iter().flat_map(|it| &it.rest).all(|it| it.locals.is_empty());
        for _ in 0..25 {
            assert!(!is_exact || walker.has_arrived() == now.is_goal(&machine), "seed {seed}");
            arrivals += u32::from(walker.has_arrived());
            let id = CommandId::from(rng.usize(..system.steps.len()));
            let next = now.successors(&machine, system.steps.raw[id.index()].letter.unwrap());
            assert_eq!(walker.enabled.contains(&id), walker.is_enabled(id), "seed {seed}");
            let window = i64::from(WINDOW);
            let choose = |(least, most), _: &[i64]| rng.i64(-window..=window).clamp(least, most);
            let rest = wired.moves[id].rest.as_ref();
            let locals = rest.map_or(Some(Vec::new()), |rest| walker.locals(rest, choose));
            let Some(locals) = locals.filter(|_| walker.is_enabled(id)) else {
                assert!(next.is_empty() || (!is_exact && walker.is_enabled(id)), "seed {seed}");
                continue;
            };
            if walker.fire(id, &locals).is_err() {
                break;
            }
            now = next.into_iter().find(|it| has_values(&walker, it)).expect("the same successor");
            steps += 1;
        }
    }
    assert!(steps > 3_000 && arrivals > 1_000, "{steps} {arrivals}");
}

#[test]
fn a_shortened_trace_still_reaches_the_goal() {
    let (budget, mut found) = (Budget::default(), 0);
    for seed in 0..testing::how_many(400) {
        let (machine, system) = random_machine(seed);
        let Some(walk_goal) = WalkGoal::on_system(&system, &budget).unwrap() else { continue };
        let Some(trace) = search(&walk_goal, 2_500, &budget).unwrap() else {
            continue;
        };
        let is_simple = trace.steps.iter().all(|step| step.locals.is_empty() && step.times < 300);
        let Some(mut start) = Concrete::initial(&machine, 0).pop().filter(|_| is_simple) else {
            continue;
        };
        for (open, &value) in walk_goal.instance.wired.open.iter().zip(&trace.open) {
            start.counters.raw[open.0.index()] = value.into();
        }
        let letters = trace.steps.iter().flat_map(|step| {
            vec![system.steps.raw[step.id.index()].letter.unwrap(); step.times as usize]
        });
        let end = start.run(&machine, &letters.collect::<Vec<_>>());
        assert!(end.is_some_and(|end| end.is_goal(&machine)), "seed {seed}");
        found += u32::from(!trace.steps.is_empty());
    }
    assert!(found > 20, "{found}");
}
