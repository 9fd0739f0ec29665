//! `decode`: from a solver's replies back to what `solve` prints.

use std::fs;

use crate::support::{Ran, Run, program, tool};

/// Each check has at most one witness, and that has one run.
const DICE: &str = "const N = 2
machine M {
  int d, sum in [0, 1]
  bool b = any
  roll: d := any, d >= -6, d <= -1, sum += d
  reach hit: sum == -6 * N, b
}
check one: M within roll expect empty
check two: M within roll^N
check none: M within eps
check few: M within roll^[0, 2] expect empty";

/// What Yices 2.6 prints for `DICE`.
const YICES: &str = include_str!("../replies/yices");

/// Runs a command on a model in a file, and feeds it `input`.
fn on(model: &str, command: &str, options: &str, input: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model");
    fs::write(&path, model).unwrap();
    tool(&format!("{command} {options}")).arg(path).feed(input)
}

fn replies(model: &str, options: &str, solver: &str) -> String {
    let script = on(model, "--get-model", options, "").exits(0).stdout;
    program(solver).args((solver == "z3").then_some("-in")).feed(script).stdout
}

fn through_z3(model: &str, options: &str) -> Ran {
    on(model, "decode", options, &replies(model, options, "z3"))
}

#[test]
fn it_prints_what_solve_prints_whichever_solver_replies() {
    let all = [replies(DICE, "", "z3"), replies(DICE, "", "cvc5"), YICES.to_owned()];
    for form in ["", "--trace", "--json --trace"] {
        let solved = on(DICE, "solve", form, "").exits(1);
        assert!(form.is_empty() || solved.stdout.contains("d := -6"));
        for replies in &all {
            let decoded = on(DICE, "decode", form, replies).exits(1).prints(&solved.stdout);
            assert_eq!(decoded.stderr, solved.stderr);
        }
    }
}

#[test]
fn both_sides_take_the_same_options() {
    let nested = "--check two --set N=6 --within '(roll^n)^2' --where 'n == 3' --encoding paper";
    let solved = on(DICE, "solve", nested, "").exits(0).stdout;
    assert!(solved.contains("(roll^3)^2"), "{solved}");
    through_z3(DICE, &format!("{nested} --eliminate --timeout 50")).exits(0).prints(&solved);

    let clauses = "(set-logic HORN) (declare-fun p (Int) Bool) (assert (p 0))
        (assert (forall ((x Int)) (=> (p x) (p (+ x 2)))))
        (assert (forall ((x Int)) (=> (and (p x) (= x 2000)) false))) (check-sat)";
    let replies = replies(clauses, "--from smt2", "cvc5");
    on(clauses, "decode", "--from smt2 --format smtlib", &replies).exits(0).prints("unsat\n");
}

#[test]
fn the_exponents_keep_a_request_of_their_own() {
    let requests = |model: &str| {
        let script = on(model, "--get-model", "--within roll^2", "").exits(0).stdout;
        script.lines().filter(|line| line.starts_with("(get-value")).take(2).collect::<String>()
    };
    assert!(requests(DICE).starts_with("(get-value (k1))(get-value (initial"));
    assert_eq!(requests("machine M { counter x\n roll: x += 1 }"), "(get-value (k1))");
}

#[test]
fn unsat_claims_no_more_than_the_script() {
    let machine = |goal| {
        format!(
            "machine M {{ counter x, y\n a: x == y, x += 1\n b: x > y, y += 1\n reach {goal} }}
            check M expect nonempty"
        )
    };
    let verdict = |goal, options| {
        let answer =
            on(&machine(goal), "decode --json", options, &replies(&machine(goal), options, "z3"));
        (answer.status.unwrap(), answer.json())
    };
    let (status, answer) = verdict("y == 50", "");
    assert_eq!((status, &answer["verdict"]), (3, &"unknown".into()));
    for options in ["--rounds 50", "--rounds auto"] {
        let (status, answer) = verdict("y == 50", options);
        assert_eq!((status, &answer["witness"]["length"]), (0, &"100".into()));
        assert!(answer["witness"]["pattern"].is_string());
    }
    let (status, answer) = verdict("y > x", "--rounds auto");
    assert_eq!((status, &answer["scope"]), (1, &"all".into()));
    on(&machine("y == 50"), "decode", "--rounds auto", "unsat")
        .refuses(2, "holds an accepted word");
}

#[test]
fn values_that_do_not_fit_give_no_verdict_at_all() {
    for (from, to, complaint) in [
        ("(k1 2)", "(k1 3)", "do not satisfy"),
        ("(k1 2)", "(k1 (- 2))", "do not satisfy"),
        ("(- 6)", "(- 5)", "do not satisfy"),
        ("true", "7", "do not satisfy"),
        ("(k1 2)", "(k2 2)", "in place of the values that check two asks for"),
        ("(k1 2)", "(k1 2.5)", "in place of the values"),
        ("((k1 2))", "", "in place of the values"),
        ("unsat", "unsatisfied", "in place of `sat` or `unsat` for check one"),
    ] {
        assert!(YICES.contains(from), "{from}");
        on(DICE, "decode", "", &YICES.replacen(from, to, 1)).refuses(2, complaint);
    }
    on(DICE, "decode", "", &format!("{YICES}sat\n")).refuses(2, "goes on after the last check");
    on(DICE, "decode", "--check one", YICES).refuses(2, "goes on after the last check");
    on(DICE, "decode", "", "unsat\nsat\nunsat\nsat\n").refuses(2, "lacks values for check two");
    let grammar = "grammar G { S -> a S b | eps }\ncheck G within a* b*";
    on(grammar, "decode", "", "sat\n((k1 2) (k2 3))").refuses(2, "does not fit check check1");
    tool("decode -").run().refuses(2, "only one file");
}

#[test]
fn a_solver_that_fails_or_is_cut_short_leaves_checks_unknown() {
    let verdicts = |replies: &str| {
        let answers = on(DICE, "decode", "--json", replies).exits(3).json_lines();
        answers.iter().map(|it| it["verdict"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let (second, third) = (YICES.find("\nsat").unwrap() + 1, YICES.rfind("unsat").unwrap());
    assert_eq!(verdicts(""), ["unknown"; 4]);
    assert_eq!(verdicts(&YICES[..second + 9]), ["unknown"; 4]);
    assert_eq!(verdicts(&YICES[..third]), ["unknown", "nonempty", "unknown", "unknown"]);
    for last in ["timeout", "(error \"out of memory\")\nunsat\nunsat\nunsat"] {
        let replies = format!("{}{last}", &YICES[..second]);
        assert_eq!(verdicts(&replies), ["empty", "unknown", "unknown", "unknown"]);
    }
    let gave_up = "unknown\n((k1 1))\n(error \"no model\")\nunknown\nunsat\nunsat\n";
    assert_eq!(verdicts(gave_up), ["unknown", "unknown", "empty", "empty"]);
}

#[test]
fn a_word_too_long_to_replay_rests_on_the_formula() {
    let model =
        "grammar G { S -> a S b b | a S b | eps }\ncheck G within a^1000000000 b^1500000000";
    through_z3(model, "").exits(0).prints(&on(model, "solve", "", "").stdout);
    let open = "--within 'a* b*'";
    on(model, "decode", open, "sat\n((k1 1000000000) (k2 3000000000))").refuses(2, "not satisfy");
    let reply = "sat\n((k1 1000000000) (k2 1500000000))";
    on(model, "decode --solver no-such-solver", open, reply).exits(3).says("was not found");
}
