//! `--horn` and `solve --certificate`.

use std::fs;

use crate::support::{Run, program, tool};

const CHASE: &str = "machine Chase {
  counter x, y
  bool late
  start run
  lead:   run -> run   y += 2
  follow: run -> run   x < y, x += 1
  stop:   run -> done  late := x < y
  reach done, x > y
}";

#[test]
fn both_solvers_confirm_a_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.smt2");
    tool("solve - --certificate").arg(&path).feed(CHASE).exits(0);
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.contains("(define-fun invariant ((v0 Int) (v1 Int) (v2 Bool) (v3 Int)) Bool"));
    for solver in ["z3", "cvc5"] {
        program(solver).arg(&path).run().exits(0).prints("unsat\nunsat\nunsat\n");
    }
}

#[test]
fn the_verdict_stands_without_a_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.smt2");
    let cases = [
        (CHASE.replace("x > y", "x == y"), "it was not proved empty"),
        (CHASE.replace("bool late", "bool late; channel c"), "it has a channel"),
        (format!("{CHASE}\ncheck Chase within lead*"), "it has a pattern"),
    ];
    for (model, reason) in cases {
        tool("solve - --certificate").arg(&path).feed(model).exits(0).says(reason);
        assert!(!path.exists());
    }
    let two = format!("{CHASE}\ncheck a: Chase\ncheck b: Chase");
    tool("solve - --certificate").arg(&path).feed(two).refuses(2, "choose one with --check");
    fs::write(&path, CHASE).unwrap();
    tool("solve --from mh --certificate").args([&path, &path]).run().refuses(2, "would overwrite");
}

#[test]
fn horn_clauses_are_satisfiable_just_if_the_check_is_empty() {
    let deep = "machine M { counter x, y; x += 1; x -= 1, y += 2; reach y == 2000000000000 }";
    let refined = fs::read_to_string("tests/forms/refines.mh").unwrap();
    for (model, answer) in [(CHASE, "sat\n"), (deep, "unsat\n"), (&refined, "sat\n")] {
        let clauses = tool("- --horn").env("PATH", "").feed(model).exits(0).stdout;
        assert_eq!(clauses.matches(" false)))").count(), 1, "{clauses}");
        program("z3").args(["-in", "-T:300"]).feed(&clauses).prints(answer);
        let verdict = tool("solve - --from smt2 --format smtlib").feed(&clauses).exits(0);
        verdict.prints(answer);
    }
}

#[test]
fn horn_clauses_refuse_by_name() {
    let queue = "machine M { channel link; link ! a; link ! b; link ? a; reach head link b }";
    tool("- --horn").feed(queue).refuses(3, "the order within channel link of M");
    tool("- --horn").feed("grammar G { S -> a S b | eps }").refuses(3, "the grammar G");
    tool("- --horn --within lead*").feed(CHASE).refuses(3, "a pattern");
}
