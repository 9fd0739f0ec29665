//! The strategies on integer programs, against a bounded exploration of random machines.

use std::time::Duration;

use fastrand::Rng;
use indexmap::IndexSet;

use super::support::{alone, finding};
use crate::base::{Budget, Error};
use crate::model::machine::Target;
use crate::model::{Definition, Logic, Machine};
use crate::search::forms::Case;
use crate::search::strategies::strategy::Finding;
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

/// Counts the strategy's witnesses, each of which is replayed, and its proofs.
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
        // The strategies need not end.
        let budget = Budget::default().within(Some(Duration::from_secs(1)));
        match alone(name, &Case::new(&model, Logic::Atom(language)), &budget) {
            Ok(Finding::Proof(_)) => {
                assert!(!is_nonempty, "seed {seed}");
                tally[1] += 1;
            }
            Ok(Finding::Nothing) | Err(Error::Time(_)) => {}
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
    assert!(cross_examine("Spacer", 40)[1] >= 6);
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
