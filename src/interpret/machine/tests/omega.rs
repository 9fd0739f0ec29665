use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Budget, Comparison, Int, Limit, Linear};
use crate::interpret::machine::omega;
use crate::interpret::machine::polynomial::Unknown;
use crate::testing::how_many;

#[test]
fn the_omega_test_agrees_with_enumeration() {
    let budget = Budget::default();
    let variables = [Unknown(0), Unknown(1), Unknown(2)];
    let mut solvable = 0;
    for seed in 0..how_many(1500) {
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
        let holds = |value: &dyn Fn(Unknown) -> Int| {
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
    assert!((how_many(300)..how_many(1200)).contains(&solvable), "{solvable}");
}
