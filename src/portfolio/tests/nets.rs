//! Each engine on nets, against a bounded exploration of random machines.

use std::collections::BTreeMap;

use fastrand::Rng;
use indexmap::IndexSet;
use itertools::Itertools;

use super::support::{alone, finding, parsed, verdict};
use crate::base::{Budget, Comparison, Error, Int, Interval, Limit, Linear};
use crate::engine::interface::Finding;
use crate::model::machine::{Action, Atom, Counter, Target, Transition};
use crate::model::pattern::length;
use crate::model::{Check, Definition, Letter, Logic, Machine, Model};
use crate::solving::Verdict;
use crate::syntax;
use crate::system::Case;
use crate::system::rounds::rounds_pattern;
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features, model_with_letters};

fn some_reachable(machine: &Machine) -> Vec<Concrete> {
    let mut seen: IndexSet<Concrete> = Concrete::initial(machine, 2).into_iter().collect();
    for index in 0..150 {
        let Some(now) = seen.get_index(index).cloned() else { break };
        seen.extend(machine.transitions.keys().filter_map(|&label| now.step(machine, label)));
    }
    seen.into_iter().collect()
}

/// Few tokens that move between several places, as in models of threads.
fn token_game(rng: &mut Rng, labels: &[Letter]) -> Machine {
    let mut machine = Machine::default();
    for _ in 0..rng.usize(4..=6) {
        let least = [0, 0, 1, 1, 2][rng.usize(..5)];
        let is_open = rng.u32(..12) == 0;
        machine.add_counter(
            "p",
            if is_open { Interval::at_least(least) } else { Interval::exactly(least) },
        );
    }
    let has_transfers = rng.u32(..3) == 0;
    for &label in labels {
        let [a, b, c, d] = [(); 4].map(|()| Counter::from(rng.usize(..machine.counters.len())));
        let mut actions = vec![Action::add(a, -1), Action::add(b, 1)];
        match rng.u32(..8) {
            0..3 if has_transfers && c != d => {
                let sum =
                    (Linear::variable(c) + Linear::variable(d)).plus(-i32::from(rng.u32(..4) == 0));
                actions.extend([Action::assign(c, sum), Action::assign(d, Linear::number(0))]);
            }
            0..5 => {
                actions = vec![
                    Action::add(a, -1),
                    Action::add(c, -1),
                    Action::add(b, 1),
                    Action::add(d, 1),
                ]
            }
            5 => actions.push(Action::add(c, 1)),
            _ => {}
        }
        machine.transitions.insert(label, Transition { edge: None, actions });
    }
    machine
}

/// A goal at or near a reachable configuration.
fn goal_near(rng: &mut Rng, near: &Concrete) -> Target {
    let states = near.states.iter_enumerated().map(|(id, &state)| Atom::In(id, vec![state]));
    let mut conditions = states.collect_vec();
    let (exact_share, kept_share) = [(0, 70), (0, 100), (100, 100), (50, 80)][rng.usize(..4)];
    let shift = rng.choice([0, 1, 1, 2]).unwrap();
    let shifted = Counter::from(rng.usize(..near.counters.len().max(1)));
    for (id, value) in near.counters.iter_enumerated() {
        let term = Linear::variable(id).plus(-value - if id == shifted { shift } else { 0 });
        let exact = rng.u32(..100) < exact_share;
        let guard = if exact { Comparison::zero(term) } else { Comparison::non_negative(term) };
        conditions.extend((rng.u32(..100) < kept_share).then_some(Atom::Compare(guard)));
    }
    Target::all(None, conditions)
}

/// A check on a random machine, and whether a bounded exploration finds a witness.
fn random_question(seed: u64) -> (Model, Check, bool) {
    let rng = &mut Rng::with_seed(seed);
    let (mut model, labels) = model_with_letters(rng.usize(3..=7));
    let features =
        if seed % 8 == 1 { Features::some_mix(rng) } else { Features::some_counters(rng) };
    let mut machine = match seed % 2 {
        0 => token_game(rng, &labels),
        _ => testing::machine(rng, &labels, features),
    };
    let reachable = some_reachable(&machine);
    if machine.targets.is_empty() || rng.u32(..4) > 0 {
        machine.targets.clear();
        for _ in 0..rng.choice([1, 1, 1, 2]).unwrap() {
            let near = rng.choice(&reachable).unwrap();
            machine.targets.push(goal_near(rng, near));
        }
    }
    let is_nonempty = reachable.iter().any(|now| now.is_goal(&machine));
    let language = testing::add_language(&mut model, Definition::Machine(machine));
    (model, Check::of("random", Logic::Atom(language)), is_nonempty)
}

/// Judges what the chosen engines find, and counts their witnesses and proofs by name.
fn cross_examine(seeds: u64, names: &[&'static str]) -> BTreeMap<&'static str, [u64; 2]> {
    let budget = Budget::default().capped(Limit::Product, 4_000).capped(Limit::Blocks, 20);
    let mut tally: BTreeMap<_, [u64; 2]> = BTreeMap::new();
    for seed in 0..testing::how_many(seeds) {
        let (model, check, mut is_nonempty) = random_question(seed);
        let (case, mut proofs) = (Case::new(&model, check.expression), Vec::new());
        for &name in names {
            match alone(name, &case, &budget) {
                Ok(Finding::Witness { .. } | Finding::Run { .. }) => {
                    is_nonempty = true;
                    tally.entry(name).or_default()[0] += 1;
                }
                Ok(Finding::Proof(reason) | Finding::Invariant(reason, _)) => {
                    proofs.push(reason);
                    tally.entry(name).or_default()[1] += 1;
                }
                Ok(Finding::Nothing) | Err(Error::Size { .. } | Error::Time(_)) => {}
                Err(error) => panic!("seed {seed}: {name}: {error}"),
            }
        }
        assert!(!is_nonempty || proofs.is_empty(), "seed {seed}: {proofs:?}");
    }
    tally
}

const EXPLORERS: [&str; 5] = [
    "structural reduction",
    "stubborn exploration",
    "forward exploration",
    "backward search",
    "guided search",
];

#[test]
fn no_exploration_proves_a_reachable_goal_unreachable() {
    let tally = cross_examine(500, &EXPLORERS);
    assert_eq!(tally.len(), EXPLORERS.len(), "{tally:?}");
    for (name, [witnesses, proofs]) in &tally {
        assert!(*proofs > 3 && (*witnesses > 20 || *name == EXPLORERS[0]), "{tally:?}");
    }
}

#[test]
fn the_state_equation_allows_every_reachable_goal() {
    let tally = cross_examine(50, &["state equation"]);
    assert!(tally["state equation"].iter().all(|&count| count >= 2), "{tally:?}");
}

fn length_found(name: &str, text: &str) -> Int {
    match finding(name, text) {
        Finding::Witness { words, .. } => length(&words[0]),
        other => panic!("no witness: {other:?}"),
    }
}

#[test]
fn a_trap_excludes_what_the_equation_allows() {
    // The equation lets `merge` use up the last token of `b`.
    let text = "machine M {
        counter a = 3, b, c
        there: a -= 1, b += 1
        merge: b -= 2, b += 1, c += 1
        reach c >= 3
    }";
    let Finding::Proof(reason) = finding("state equation", text) else { panic!("no proof") };
    assert_eq!(reason, "state equation with traps");
}

#[test]
fn a_deep_witness_comes_from_the_formula() {
    let text = "machine M {
        counter x, y
        start fill
        stop: move -> done  x == 0
        shift: move -> move  x -= 1, y += 2
        go: fill -> move
        load: fill -> fill  x += 1
        reach done, y == 2000000000000000000000000
    }";
    let Verdict::Nonempty(witness) = verdict(text) else { panic!("no witness") };
    assert!(witness.replayed);
    assert_eq!(witness.length().to_string(), "2000000000000000000000002");
}

#[test]
fn loops_of_several_steps_become_blocks() {
    let without_states = "machine M {
        counter a = 1, b, c, d, x, y
        up: a -= 1, b += 1
        down: b -= 1, a += 1, x += 1
        switch: x == 1000000000, a -= 1, c += 1
        left: c -= 1, d += 1, x -= 1
        right: d -= 1, c += 1, y += 1
        reach x == 0, y == 1000000000
    }";
    assert_eq!(length_found("rounds", without_states), 4_000_000_001_u64.into());
}

#[test]
fn nested_accelerations_give_enough_rounds() {
    let text = "machine M {
        counter a = 1, b, x, y, z
        make: a -= 1, b += 1
        made: b -= 1, a += 1, x += 1
        refine: x -= 1000, y += 1
        polish: y -= 1000, z += 1
        reach z >= 1000
    }";
    assert!(length_found("forward exploration", text) >= 2_001_001_000.into());
}

#[test]
fn rounds_put_producers_first_and_leave_out_what_cannot_fire() {
    let model = parsed(
        "machine M {
            counter x, y, z, never
            last: y -= 1, z := z + z + 1
            dead: never -= 1, x += 1
            middle: x -= 1, y += 1
            first: x += 1
        }",
    );
    let pattern = rounds_pattern(&model, &model.checks[0].expression, 1, &Budget::default());
    assert_eq!(syntax::print::pattern(&pattern.unwrap(), &model.letters), "first* middle* last?");
}
