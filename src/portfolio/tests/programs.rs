//! The engines on integer programs, against a bounded exploration of random machines.

use fastrand::Rng;
use indexmap::IndexSet;

use super::support::{alone, finding, is_out_of_steps, parsed};
use crate::base::{Budget, Error};
use crate::engine::interface::Finding;
use crate::model::machine::Target;
use crate::model::{Definition, Logic, Machine};
use crate::system::Case;
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features, model_with_letters};

fn has_near_witness(machine: &Machine) -> bool {
    let mut seen: IndexSet<Concrete> = Concrete::initial(machine, 1).into_iter().collect();
    for index in 0..200 {
        let Some(now) = seen.get_index(index).cloned() else { break };
        seen.extend(machine.transitions.keys().flat_map(|&label| now.successors(machine, label)));
    }
    seen.iter().any(|now| now.is_goal(machine))
}

/// Counts the engine's witnesses, each of which is replayed, and its proofs.
fn cross_examine(name: &str, seeds: u64) -> [u64; 2] {
    let mut tally = [0; 2];
    for seed in 0..testing::how_many(seeds) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, labels) = model_with_letters(rng.usize(2..=5));
        let mut features = Features::some_additions(rng);
        (features.channels, features.stacks) = (seed % 8 == 0, seed % 8 == 1);
        let mut machine = testing::machine(rng, &labels, features);
        // The goals are mostly drawn at the end of a run, so their opposites are often out of reach.
        if seed % 3 > 0 {
            let turned =
                |it: &Target| Target { name: None, condition: it.condition.clone().negated() };
            let start = Concrete::initial(&machine, 0).swap_remove(0);
            let all = machine.targets.iter().flat_map(|target| [target.clone(), turned(target)]);
            machine.targets = all.filter(|it| !start.meets(&machine, &it.condition)).collect();
        }
        let is_nonempty = has_near_witness(&machine);
        let language = testing::add_language(&mut model, Definition::Machine(machine));
        // The engines need not end.
        let budget = Budget::default().with_fuel(20_000);
        match alone(name, &Case::new(&model, Logic::Atom(language)), &budget) {
            Ok(Finding::Proof(_)) => {
                assert!(!is_nonempty, "seed {seed}");
                tally[1] += 1;
            }
            Ok(Finding::Nothing) | Err(Error::Cancelled) => {}
            Err(Error::Solver { fault, .. }) if is_out_of_steps(&fault) => {}
            Ok(_) => tally[0] += 1,
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    println!("{name}: {tally:?}");
    tally
}

#[test]
fn no_hull_excludes_a_reachable_goal() {
    assert!(cross_examine("invariant", 60)[1] >= 10);
}

#[test]
fn spacer_excludes_no_reachable_goal() {
    let [witnesses, proofs] = cross_examine("Spacer", 40);
    assert!(witnesses >= 15 && proofs >= 6);
}

#[test]
fn regions_hold_what_is_reachable_and_no_more() {
    let [witnesses, proofs] = cross_examine("regions", 80);
    assert!(witnesses >= 35 && proofs >= 10);
}

/// A loop of so many rounds, with phases and perhaps an inner loop. It has one run.
fn random_loop(rng: &mut Rng, rounds: u32) -> String {
    let mut action = || {
        let ([x, y], c) = ([(); 2].map(|()| ["x", "y", "z"][rng.usize(..3)]), rng.u32(1..6));
        match rng.u32(..9) {
            0..3 => format!("{x} += {c}"),
            3 => format!("{x} -= {c}"),
            4 => format!("{x} := {c}"),
            5 => format!("{x} := {y} - {c}"),
            6 => format!("{x} := {c} - {x}"),
            7 => format!("{x} += i"),
            _ => "z -= x".to_owned(),
        }
    };
    let [first, second, third] = [(); 3].map(|()| format!("{}, {}", action(), action()));
    let phase = match (rng.u32(..5), rng.u32(..rounds)) {
        (0, _) => format!("(i + y) % {} == 0", rng.u32(2..5)),
        (1, turn) => format!("x < {turn} or y == 3"),
        (2, turn) => format!("z + {turn} > 2*i"),
        (_, turn) => format!("i < {turn}"),
    };
    let inner = ["0", "0", "9", "i"][rng.usize(..4)];
    format!(
        "machine M {{ int x, y = 2, z; counter i, j; start outer
          a: outer -> inner  i < {rounds}, {phase}, {first}
          b: outer -> inner  i < {rounds}, not ({phase}), {second}
          c: inner -> inner  j < {inner}, j += 1, {third}
          d: inner -> outer  j >= {inner}, j := 0, i += 1
          GOAL }}"
    )
}

#[test]
fn learned_loops_agree_with_a_run_step_by_step() {
    let (mut loops, mut proofs) = (0, 0);
    for seed in 0..testing::how_many(40) {
        let rng = &mut Rng::with_seed(seed);
        let text = random_loop(rng, 24);
        let model = parsed(&text.replace("GOAL", ""));
        let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
        let next =
            |now: &Concrete| machine.transitions.keys().find_map(|&it| now.step(machine, it));
        let run: Vec<_> =
            std::iter::successors(Concrete::initial(machine, 0).pop(), next).collect();
        let mut target = run[rng.usize(run.len() / 2..run.len())].counters.clone();
        target.raw[rng.usize(..3)] += seed % 2;
        let values =
            machine.counters.values().zip(&target).map(|(name, it)| format!("{name} == {it}"));
        let model = parsed(
            &text.replace("GOAL", &format!("reach {}", values.collect::<Vec<_>>().join(", "))),
        );
        let is_reached = run.iter().any(|now| now.counters == target);
        let case = Case::new(&model, model.checks[0].expression.clone());
        match alone("regions", &case, &Budget::default()).unwrap() {
            Finding::Proof(_) if !is_reached => proofs += 1,
            Finding::Witness { words, .. } if is_reached => {
                loops += u32::from(words[0].iter().any(|power| power.count > 3.into()));
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!(loops >= 10 && proofs >= 10, "{loops} {proofs}");
}

#[test]
fn deep_bugs_lie_behind_phases_nests_and_sums() {
    let nest = "machine M { counter i, j, p; start outer
        enter: outer -> inner i < 3000000, j := 0; add: inner -> inner j < 5000000, j += 1, p += 1
        leave: inner -> outer j == 5000000, i += 1; done: outer -> end i == 3000000
        reach end, p == 15000000000000 }";
    let triangle = nest.replace("5000000,", "i,").replace("15000000000000", "4499998500000");
    let sum = "machine M { counter i, s, n = any; step: i < n, i += 1, s := s + i
        reach i == n, s == 500000000500000000 }";
    let choices = "machine M { int x, y, next
        step: next := any, x < 5000000000 and next == y or x >= 5000000000 and next == y + 2,
          y := next, x += 1
        reach x == y, x > 0 }";
    for text in [nest, &triangle, sum, choices] {
        assert!(matches!(finding("regions", text), Finding::Witness { .. }), "{text}");
    }
    assert!(matches!(finding("regions", &nest.replace("p ==", "p >")), Finding::Proof(_)));
}

/// Each model is safe, and is not once the first text in it is replaced by the second.
const SAFE: [(&str, &str, &str); 6] = [
    (
        "machine Bakery { counter a, b
          process P { start i; i -> w a := b + 1; w -> c b == 0; w -> c a < b; c -> i a := 0 }
          process Q { start i; i -> w b := a + 1; w -> c a == 0; w -> c b < a; c -> i b := 0 }
          reach P.c, Q.c }",
        " + 1",
        "",
    ),
    ("machine Buffer { counter n >= 1, x; put: x < n, x += 1; get: x -= 1; reach x > n }", "<", "<="),
    (
        "machine Account { int sum, amount
          book: amount := any, amount % 5 == 0, sum += amount; fee: sum -= 10; reach sum % 10 == 3 }",
        "-= 10",
        "-= 12",
    ),
    (
        "machine Phases { counter x, y = 5000000
          early: x < 5000000, x += 1; late: x >= 5000000, x += 1, y += 1
          reach x == 10000000, y != x }",
        "x == 10000000",
        "x == 3",
    ),
    (
        "machine Powers { counter x = 1; start grow
          double: grow -> grow x := 2*x; stop: grow -> test; three: test -> test x -= 3
          reach test, x == 0 }",
        "-= 3",
        "-= 4",
    ),
    (
        "machine Turns { counter i, j = 1, total; start loop
          early: loop -> loop i <= 3000000, j > i, i += 1, i <= 500, total += 1
          late:  loop -> loop i <= 3000000, j > i, i += 1, i > 500, total += 70
          catch: loop -> loop i <= 3000000, j <= i, j += 1, total += 3
          leave: loop -> done i > 3000000
          reach done, total <= 200000000 }",
        "i > 3000000",
        "i > 2",
    ),
];

#[test]
fn hulls_know_bounds_congruences_and_phases() {
    for (safe, right, wrong) in SAFE {
        assert!(matches!(finding("invariant", safe), Finding::Proof(_)), "{safe}");
        let flawed = safe.replace(right, wrong);
        assert!(!matches!(finding("invariant", &flawed), Finding::Proof(_)), "{flawed}");
    }
}
