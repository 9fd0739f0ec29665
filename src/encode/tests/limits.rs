//! Which blocks repeat freely, where a quantifier is left, and how scripts grow.

use itertools::Itertools;

use super::models::parse;
use super::support::{is_sat, load, start};
use crate::base::{Budget, Limit, Result, Stats};
use crate::encode::{Encoding, compile};
use crate::model::Definition;
use crate::presburger::Script;
use crate::system::accelerate::can_repeat;

fn script(text: &str, budget: &Budget) -> Result<Script> {
    let (model, check) = parse(text);
    compile(&model, &check, Encoding::Auto, budget, &Stats::default())
}

#[test]
fn the_search_hears_which_blocks_have_a_formula() {
    for (actions, repeats) in [
        ("x != y or x % 3 == 0, x += 2", true),
        ("x := x + y, y := 0", true),
        ("z := y, y := x, x += 1", true),
        ("z := x, x := y, y := z", true),
        ("p := not p", true),
        ("p := p and x != 7, x += 1", true),
        ("x > 0, x := any", true),
        ("y := any, y == x + 1, x := y", true),
        ("y := any, y % 5 == 0, y >= -100, y <= 100, x += y", true),
        ("y := any, y >= 1, x += y, x <= 100", true),
        ("y := any, y >= 0, y % 2 + y % 3 == 0, x += y", false),
        ("y := any, z := y % 5, z < 1, x += y", false),
        ("x += y", false),
        ("x := 2*x", false),
        ("y := any, y > x, x := y", false),
        ("y := any, x += y, x != 0", false),
    ] {
        let text = format!(
            "machine M {{ int x = any, y = any, z; bool p\na: {actions} }}\ncheck M within a*"
        );
        let ((model, _), budget) = (parse(&text), &Budget::default());
        let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
        let word = model.letters.ids().collect_vec();
        assert_eq!(can_repeat(machine, &word, budget).unwrap(), repeats, "{actions}");
        assert_eq!(script(&text, budget).is_ok(), repeats, "{actions}");
    }
}

/// The greatest count of the only starred block that the script admits.
fn ends_at(text: &str, last: u32, logic: &str) {
    let (mut z3, script) =
        (start(), script(text, &Budget::default().capped(Limit::Project, 0)).unwrap());
    assert_eq!(script.logic(), logic);
    load(&mut z3, &script);
    let answers =
        [last, last + 1].map(|k| is_sat(&mut z3, &script, &format!("(assert (= k1 {k}))")));
    assert_eq!(answers, [Some(true), Some(false)]);
}

#[test]
fn a_latch_falls_in_the_round_in_which_its_test_fails() {
    for (latch, goal, last) in [("q := q and x != 7", "q", 7), ("p := p or x % 5 == 4", "not p", 4)]
    {
        let machine = format!("int x; bool p, q = true\na: {latch}, x += 1\nreach {goal}");
        ends_at(&format!("machine M {{ {machine} }}\ncheck M within a*"), last, "QF_LIA");
    }
}

#[test]
fn too_many_large_remainders_take_a_quantifier() {
    let never = (100..113).map(|rest| format!("x % 1000003 == {rest}")).join(" or ");
    ends_at(
        &format!("machine M {{ int x\na: x != 9 or {never}, x += 1 }}\ncheck M within a*"),
        9,
        "LIA",
    );
}

#[test]
fn a_deadlock_with_a_huge_projection_takes_a_quantifier() {
    let text = "machine M { int x, y; start runs\na: runs -> runs x += 1\nend: runs -> ends\n\
                b: ends -> ends y := any, y % 1000003 == 5, y >= 0, y <= x\n\
                reach ends, deadlock }\ncheck M within a* end";
    ends_at(text, 4, "LIA");
}

#[test]
fn a_deadlock_is_linear_in_the_transitions() {
    let size = |n: usize| {
        let pattern = (0..n).map(|i| format!("t_{i}*")).join(" ");
        let text = format!(
            "machine M {{ for i in 0..{n} {{ int x[i] }}\n\
             for i in 0..{n} - 1 {{ t[i]: x[i] != 3 or x[i + 1] > 5, x[i] += 1 }}\n\
             reach deadlock }}\ncheck M within {pattern}"
        );
        script(&text, &Budget::default()).unwrap().store.size()
    };
    assert!(size(500) <= 11 * size(50));
}

#[test]
fn a_falling_sawtooth_blocks_in_a_late_period() {
    let machine = "int x, n = 40\na: x + n >= 5, x := (x + 1) % 7, n -= 1";
    ends_at(&format!("machine M {{ {machine} }}\ncheck M within a*"), 42, "QF_LIA");
}

#[test]
fn a_parabola_blocks_at_its_vertex() {
    let machine = "int x = -5, y\nb: y -= 1\na: y >= -40, y += x, x += 1";
    ends_at(&format!("machine M {{ {machine} }}\ncheck M within b* a^2000"), 25, "QF_LIA");
}
