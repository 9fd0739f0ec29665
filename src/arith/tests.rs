//! The procedures face z3 and plain enumeration on random conditions.

use fastrand::Rng;
use itertools::Itertools;

use super::omega::decide;
use super::{Cube, Point};
use crate::arith::{Term, at_least_zero, is_zero};
use crate::base::{Budget, Int};
use crate::interpret::is_satisfiable;
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter};
use crate::smtlib::Printer;
use crate::solver::Solver;
use crate::testing::how_many;

fn term(rng: &mut Rng, variables: u32) -> Term {
    let steepest = [1, 3, 11][rng.usize(..3)];
    let summand = |_| (Counter(rng.u32(..variables)), Int::from(rng.i32(-steepest..=steepest)));
    let summands = (0..3).map(summand).collect_vec();
    Term::new(summands, rng.i32(-12..=12))
}

fn condition(rng: &mut Rng, variables: u32, depth: u32) -> Condition {
    let own = term(rng, variables);
    match rng.u32(..if depth == 0 { 10 } else { 14 }) {
        0 => is_zero(own),
        1 => Atom::Multiple(own, rng.u32(1..7).into()).into(),
        2 => Condition::from(Atom::Multiple(own, rng.u32(1..7).into())).negated(),
        3 | 4 => {
            Logic::And(vec![at_least_zero(own.clone()), at_least_zero((-own).plus(rng.u32(..4)))])
        }
        5..10 => at_least_zero(own),
        10 => Logic::And((0..2).map(|_| condition(rng, variables, depth - 1)).collect()),
        _ => Logic::Or((0..rng.u32(2..4)).map(|_| condition(rng, variables, depth - 1)).collect()),
    }
}

fn conjunction(rng: &mut Rng, variables: u32) -> Condition {
    Logic::And((0..rng.u32(2..8)).map(|_| condition(rng, variables, 2)).collect())
}

fn grid(variables: u32, reach: i32) -> impl Iterator<Item = Point> {
    let values = (0..variables).map(|id| (-reach..=reach).map(move |it| (Counter(id), it.into())));
    values.multi_cartesian_product().map(Point::from_iter)
}

#[test]
fn the_omega_test_agrees_with_z3_and_the_interpreter() {
    let mut z3 = Solver::named("z3").start(&Budget::default()).unwrap();
    z3.send("(declare-const v0 Int) (declare-const v1 Int) (declare-const v2 Int)");
    // Without bounds, z3 may branch for ever.
    z3.send("(assert (and (< (- 99) v0 99) (< (- 99) v1 99) (< (- 99) v2 99)))");
    let mut counts = [0; 3];
    for seed in 0..how_many(1200) {
        let rng = &mut Rng::with_seed(seed);
        let condition = conjunction(rng, 2 + u32::from(seed % 3 == 0));
        let found = decide(&condition, 100_000);
        if let (Ok(found), Ok(is_met)) = (&found, is_satisfiable(&condition, &Budget::default())) {
            assert_eq!(found.is_some(), is_met, "seed {seed}");
        }
        match found {
            Ok(Some(point)) => {
                assert!(point.meets(&condition), "seed {seed}");
                counts[0] += 1;
            }
            Ok(None) => {
                z3.send(&format!("(push) (assert {})", Printer::INTEGERS.condition(&condition)));
                assert!(!z3.check_sat().unwrap(), "seed {seed}");
                z3.send("(pop)");
                counts[1] += 1;
            }
            Err(_) => counts[2] += 1,
        }
    }
    assert!(counts[0] > 300 && counts[1] > 200 && counts[2] * 20 < counts[0], "{counts:?}");
}

#[test]
fn a_shadow_holds_every_point_of_its_cube() {
    for seed in 0..how_many(150) {
        let condition = conjunction(&mut Rng::with_seed(seed), 3);
        let Ok(Some(point)) = decide(&condition, 100_000) else { continue };
        let cube = Cube::around(&condition, &point);
        let shadow = cube.clone().shadow(|id| id.0 < 2, &Budget::default()).unwrap();
        assert!(cube.holds(&point) && shadow.condition().variables().all(|id| id.0 < 2));
        for point in grid(3, 4).filter(|point| cube.holds(point)) {
            assert!(point.meets(&condition) && shadow.holds(&point), "seed {seed}");
        }
    }
}

#[test]
fn each_point_of_a_projection_extends_to_one_of_its_cube() {
    for seed in 0..how_many(300) {
        let condition = conjunction(&mut Rng::with_seed(seed), 4);
        let Ok(Some(point)) = decide(&condition, 100_000) else { continue };
        let cube = Cube::around(&condition, &point);
        let projection =
            cube.clone().projection(|id| id.0 < 2, point.clone(), &Budget::default()).unwrap();
        assert!(projection.holds(&point) && projection.condition().variables().all(|id| id.0 < 2));
        for near in grid(2, 2).filter(|near| projection.holds(near)) {
            let mut pinned = cube.clone();
            pinned.zeros.extend(near.0.iter().map(|(&id, value)| Term::variable(id).plus(-value)));
            assert!(!matches!(decide(&pinned.condition(), 100_000), Ok(None)), "seed {seed}");
        }
    }
}
