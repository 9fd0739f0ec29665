//! Whatever the model, a command ends with an answer or with a limit's name.

use itertools::Itertools;

use crate::support::{Run, program, shell, tool};

const BOOLEAN_LOOP: &str = "machine M { int x; bool b
    a: b := not b and (b and x >= 4 or not b and x <= 3), x += 1
    reach x == 2 }";

fn union(sides: usize) -> String {
    let pattern = (1..=sides).map(|count| format!("a^{count}")).join(" | ");
    format!("machine R {{ counter x; a: x += 1; reach x == 7 }}\ncheck R within {pattern}")
}

#[test]
fn a_condition_that_feeds_on_itself_is_not_multiplied_out() {
    let capped = |arguments| shell(&format!("ulimit -d 2000000; mhpda2smt {arguments}"));
    let line = capped("solve - --json").feed(BOOLEAN_LOOP).exits(0).json();
    assert_eq!(line["witness"]["length"], "2");
    let script = capped("- --rounds auto").feed(BOOLEAN_LOOP).exits(0).stdout;
    program("z3").arg("-in").feed(script).prints("sat\n");
}

#[test]
fn a_union_is_linear_in_its_sides() {
    let [small, large] = [200, 2000].map(|sides| tool("-").feed(union(sides)).exits(0).stdout);
    assert!(large.len() < 12 * small.len(), "{} {}", small.len(), large.len());
    let pinned = |pins: &str| small.replace("(check-sat)", &format!("(assert {pins})(check-sat)"));
    for (pins, answer) in [("(= k7 7)", "sat\n"), ("(= k7 0)", "unsat\n"), ("(> k99 0)", "unsat\n")]
    {
        program("z3").arg("-in").feed(pinned(pins)).prints(answer);
    }
}

#[test]
fn a_block_on_a_later_side_of_a_union_keeps_its_number() {
    let model = "machine M { counter x = 1; a: x += 1; b: x += x }\ncheck M within a* | a b*";
    tool("-").feed(model).refuses(3, "block 3, b,");
}

#[test]
fn the_memory_limit_is_named() {
    let model = "machine M { for i in 1..100000 { counter x[i]; a[i]: x[i] += 1 } }";
    for command in ["-", "show -", "solve -"] {
        tool(&format!("{command} --limit memory=8")).feed(model).refuses(3, "--limit memory=N");
    }
    let wide = "examples/palindrome_copy.mh --check odd --within '[(0 1)* (1 0)* \"&\"*]^300'";
    let line = tool(&format!("solve {wide} --json --limit memory=20")).run().exits(3).json();
    assert!(line["reason"].as_str().unwrap().contains("20 MB of memory"), "{line}");
}

#[test]
fn the_deadline_covers_reading() {
    let model = "machine M { for i in 1..100000 { counter x[i]; a[i]: x[i] += 1 } }";
    let ran = tool("solve - --timeout 0.001").feed(model).exits(3);
    assert!((ran.stdout + &ran.stderr).contains("time limit of 0.001 s"));
}
