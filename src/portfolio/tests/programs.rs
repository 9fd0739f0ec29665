//! What the engines on integer programs are for.

use fastrand::Rng;

use super::support::{alone, finding, parsed};
use crate::base::Budget;
use crate::engine::interface::Finding;
use crate::model::Definition;
use crate::system::Case;
use crate::testing;
use crate::testing::stepper::Concrete;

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
        match alone("acceleration", &case, &Budget::default()).unwrap() {
            Finding::Proof(_) if !is_reached => proofs += 1,
            Finding::Witness { words } if is_reached => {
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
        assert!(matches!(finding("acceleration", text), Finding::Witness { .. }), "{text}");
    }
    assert!(matches!(finding("acceleration", &nest.replace("p ==", "p >")), Finding::Proof(_)));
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
fn widening_knows_bounds_congruences_and_phases() {
    for (safe, right, wrong) in SAFE {
        assert!(matches!(finding("widening", safe), Finding::Proof(_)), "{safe}");
        let flawed = safe.replace(right, wrong);
        assert!(!matches!(finding("widening", &flawed), Finding::Proof(_)), "{flawed}");
    }
}
