//! `not`, `--eliminate`, `--family` and `build`.

use std::fs;

use crate::support::{Run, program, tool};

const QUANTIFIED: &str = "examples/three_counts.mh --limit project=0";
const VERDICTS: &str = "sat\nunsat\nunsat\nunsat\nunsat\nsat\n";

fn both_solvers_answer(script: &str) {
    program("z3").args(["-in", "-T:300"]).feed(script).prints(VERDICTS);
    program("cvc5").args(["--incremental", "--strict-parsing"]).feed(script).prints(VERDICTS);
}

#[test]
fn small_negations_need_no_quantifier() {
    assert!(!tool("examples/three_counts.mh").run().exits(0).stdout.contains("(exists"));
}

#[test]
fn quantified_scripts_get_their_verdicts() {
    let script = tool(QUANTIFIED).run().exits(0).stdout;
    assert_eq!(script.matches("(set-logic LIA)").count(), 3);
    both_solvers_answer(&script);
    tool(&format!("solve {QUANTIFIED}")).run().exits(0);
}

#[test]
fn elimination_keeps_the_verdicts() {
    for solver in ["z3", "cvc5"] {
        let ran = tool(&format!("{QUANTIFIED} --eliminate --solver {solver}")).run().exits(0);
        assert_eq!(ran.stdout.matches("(set-logic QF_LIA)").count(), 6);
        both_solvers_answer(&ran.stdout);
    }
}

#[test]
fn an_elimination_out_of_time_writes_nothing() {
    let arguments = "--check complete --eliminate --solver tests/stand-in --timeout 0.3";
    tool(&format!("{QUANTIFIED} {arguments}")).env("FAULT", "hangs").run().refuses(3, "time limit");
}

#[test]
fn build_names_what_is_missing() {
    tool("build examples/three_counts.mh").run().refuses(2, "--check");
    let small = "build examples/three_counts.mh --check both --limit build=10";
    tool(small).run().refuses(3, "--limit build=N");
    tool("build -").feed("grammar G { S -> a }\ncheck not G").refuses(2, "--within");
}

#[test]
fn a_family_is_whole_or_says_that_it_is_not() {
    let scratch = tempfile::tempdir().unwrap();
    let family = |folder: &str, options: &str| {
        let mut command = tool(&format!("examples/three_counts.mh --check sound {options}"));
        command.arg("--family").arg(scratch.path().join(folder)).run()
    };
    let paths = family("whole", "").exits(0).stdout;
    assert!(paths.lines().count() > 2);
    for path in paths.lines() {
        program("z3").arg(path).run().prints("unsat\n");
    }
    family("whole", "").refuses(2, "not empty");
    family("part", "--family-limit 2").exits(3).says("cut short after 2");
    assert_eq!(fs::read_dir(scratch.path().join("part")).unwrap().count(), 2);
    family("none", "--within '(a b)*'").refuses(2, "letter-bounded");
    assert!(!scratch.path().join("none").exists());
}

#[test]
fn brackets_need_no_quantifier_on_a_long_pattern() {
    let script = |check: &str| {
        let grammars = "grammar A { S -> a S b S | eps }\ngrammar B { S -> S S | a S b | eps }";
        let ran = tool("-").feed(format!("{grammars}\ncheck {check}")).exits(0);
        assert!(ran.stdout.contains("(set-logic QF_LIA)") && ran.stdout.len() < 100_000);
        program("z3").arg("-in").feed(ran.stdout)
    };
    script("A and not B or B and not A within [a* b*]^8").prints("unsat\n");
    script("not B within [a^n b^n]^8").prints("unsat\n");
    script("not B within [a+ b+]^8 where k1 == 1000000").prints("sat\n");
}
