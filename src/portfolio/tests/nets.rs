//! What the engines on nets are for.

use super::support::{finding, parsed, verdict};
use crate::base::{Budget, Int};
use crate::engine::interface::Finding;
use crate::model::pattern::length;
use crate::solving::Verdict;
use crate::syntax;
use crate::system::rounds::rounds_pattern;

fn length_found(name: &str, text: &str) -> Int {
    match finding(name, text) {
        Finding::Witness { words } => length(&words[0]),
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
    let Finding::Proof(reason) = finding("state-equation", text) else { panic!("no proof") };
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
    assert_eq!(length_found("patterns (rounds)", without_states), 4_000_000_001_u64.into());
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
    assert!(length_found("karp-miller", text) >= 2_001_001_000.into());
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
