//! `--rounds auto`.

use crate::support::{Ran, Run, program, tool};

/// No solver is in reach while it compiles.
fn compiled(model: &str) -> Ran {
    let mut command = tool("- --rounds auto");
    command.env("PATH", "").env_remove("MHPDA2SMT_Z3").env_remove("MHPDA2SMT_CVC5");
    command.feed(model).exits(0)
}

fn formula(script: &str) -> &str {
    script.split_once("(set-logic").unwrap().1
}

/// The script's answer, once its comment has given the same formula with `--within`.
fn answer(model: &str, note: &str) -> String {
    let script = compiled(model).says(note).stdout;
    assert_eq!(script, compiled(model).stdout);
    let pattern = script.lines().find_map(|line| line.strip_prefix("; within ")).unwrap();
    let pasted = tool("- --within").arg(pattern).feed(model).exits(0).stdout;
    assert_eq!(formula(&pasted), formula(&script));
    assert_eq!(script.matches("(exit").count(), 1);
    program("z3").arg("-in").feed(script).stdout.trim().to_owned()
}

#[test]
fn it_finds_what_three_rounds_miss_in_every_kind_of_model() {
    for model in [
        "machine M { counter x, y; start s
           a: s -> t x += 1; b: t -> s y += 1; c: t -> s y += 2; reach x == 40, y == 61 }",
        "machine M { channel c; counter n; start s
           put: s -> t c ! m; get: t -> s c ? m, n += 1; drop: t -> s c ? m; reach n == 7 }",
        "grammar G { S -> T T T T T | S S; T -> a b | b a T }",
        "automaton A { start p; accept q; p -> r read a; r -> s read b; s -> t read a; t -> u read b
           u -> v read a; v -> w read b; w -> q read a; q -> q read a|b }",
    ] {
        let plain = tool("-").feed(model).exits(0).says("--rounds auto").stdout;
        program("z3").arg("-in").feed(plain).prints("unsat\n");
        assert_eq!(answer(model, "It holds a word"), "sat", "{model}");
    }
}

#[test]
fn without_a_path_it_guesses_the_loops() {
    let model = "machine M { counter x, y; start s
        a: s -> t x += 1; b: t -> s y += 2; c: t -> s y += 5
        reach x == 1000000000000000000000000000000, y == 3500000000000000000000000000000 }";
    assert_eq!(answer(model, "a pattern was chosen"), "sat");
}

#[test]
fn it_says_when_unsat_holds_for_all_words() {
    let flat = "grammar A { S -> a S b | eps } grammar B { S -> a S b b | a b b }\ncheck A and B";
    assert_eq!(answer(flat, "complete, so `unsat` holds for all words"), "unsat");
    let safe = "machine M { counter x = 1, y; a: x -= 1, y += 1; b: y -= 1, x += 1; reach y >= 2 }";
    assert_eq!(answer(safe, "`unsat` holds for all words, by this proof"), "unsat");
}

#[test]
fn odd_letters_survive_the_comment() {
    let model = r#"grammar G { S -> "a|b" "(exit) \\" S | "x\"  y\u{a}" | "(" S S; T -> exit }"#;
    assert_eq!(answer(model, "a pattern was chosen"), "sat");
    assert_eq!(answer("grammar G { S -> exit a S | b }", "complete"), "sat");
}

#[test]
fn a_check_keeps_its_own_pattern() {
    let plain = tool("examples/fifo.mh").run().exits(0).stdout;
    tool("examples/fifo.mh --rounds auto").run().exits(0).prints(&plain);
    tool("examples/fifo.mh --rounds many").run().refuses(2, "`auto`");
}

#[test]
fn one_word_without_a_formula_is_decided_while_compiling() {
    let climbing = "machine M { counter x, y, n; start s
        up: s -> s y := any, y > x, x := y; double: s -> s n := 2 * n + 1; stop: s -> t
        reach t, x >= 5000000 }";
    let ask = |command: &str, pattern: &str| {
        tool(command).args(["--limit", "replay=20000", "--within", pattern]).feed(climbing)
    };
    let answer = |pattern: &str, pin: &str| {
        let script = ask("-", pattern).exits(0).stdout;
        assert!(script.contains("; This script was decided while compiling"), "{script}");
        program("z3").arg("-in").feed(script.replace("(check-sat)", &format!("{pin}(check-sat)")))
    };
    let accepted = "up^1000000 double^1001 stop";
    answer(accepted, "(assert (= k1 1000000))").prints("sat\n");
    answer(accepted, "(assert (distinct k1 1000000))").prints("unsat\n");
    answer("double^1001 stop", "").prints("unsat\n");
    assert_eq!(ask("solve - --json", accepted).exits(0).json()["witness"]["replayed"], true);

    ask("-", "up^1000000 double^[1001, 1002] stop").refuses(3, "block 1");
    ask("- --encoding paper", accepted).refuses(3, "block 1");
    assert!(!ask("-", "up^2 stop").exits(0).stdout.contains("decided"));
}
