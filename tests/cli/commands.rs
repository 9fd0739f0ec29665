//! Compiling, `run`, `import`, and what every command shares.

use crate::support::{Run, program, shell, tool};

#[test]
fn get_model_asks_for_the_exponents() {
    let script =
        tool("examples/detached_cycle.mh --check attached --get-model").run().exits(0).stdout;
    for (solver, argument) in [("z3", "-in"), ("cvc5", "--lang=smt2")] {
        let reply = program(solver).arg(argument).feed(&script).exits(0).stdout;
        assert_eq!(
            reply.split_whitespace().collect::<Vec<_>>().join(" "),
            "sat ((k1 1) (k2 1000))"
        );
    }
}

#[test]
fn rounds_give_a_pattern_and_a_caveat() {
    let model = "grammar G { S -> a b a b }";
    for (rounds, answer) in [("1", "unsat\n"), ("3", "sat\n")] {
        let compiled =
            tool("- --rounds").arg(rounds).feed(model).exits(0).says("`unsat` speaks for");
        assert!(compiled.stdout.contains("`unsat` speaks for"));
        program("z3").arg("-in").feed(compiled.stdout).prints(answer);
    }
}

#[test]
fn every_command_that_reads_a_model_takes_settings() {
    let model = "const N = 1
        machine M { counter x; a: x += 1; reach enough: x == N; reach x == 0 }
        grammar G { S -> a a a }
        check M.enough within a*";
    for (command, part) in [
        ("-", " 3)"),
        ("solve -", "a^3"),
        ("compare - M.enough G --within a*", "is equivalent to G"),
        ("run - M.enough a a a", "accepted"),
        ("show -", "x == 3"),
        ("import -", "x == 3"),
        ("build -", "automaton"),
    ] {
        let with = |setting| tool(&format!("{command} --set {setting}")).feed(model);
        let printed = with("N=3").exits(0).stdout;
        assert!(printed.contains(part), "{command}: {printed}");
        with("K=3").refuses(2, "there is no constant called `K`");
    }
}

#[test]
fn stats_go_to_standard_error() {
    let plain = tool("examples/fifo.mh").run().exits(0);
    assert_eq!(plain.stderr, "");
    tool("--stats examples/fifo.mh").run().exits(0).prints(&plain.stdout).says("shifted:\n");
    tool("solve examples/fifo.mh --stats --solver cvc5").run().exits(0).says("unsat from ");
}

#[test]
fn run_prints_one_word() {
    let cases = [
        ("three_counts.mh Abc a a b b c c", "accepted\n"),
        ("three_counts.mh Abc a b c c", "rejected\n"),
        ("three_counts.mh Left", "accepted\n"),
        ("two_tapes.mh Reverse a b , b a", "accepted\n"),
        ("two_tapes.mh Reverse a b , a b", "rejected\n"),
        ("two_tapes.mh Reverse ,", "accepted\n"),
        ("two_tapes.mh Reverse --word '(a b)^9, (b a)^9'", "accepted\n"),
        ("recursion.mh Rec --word 'call^1000000000 base back^1000000000 exit'", "accepted\n"),
    ];
    for (arguments, answer) in cases {
        tool(&format!("run examples/{arguments}")).env("PATH", "").run().exits(0).prints(answer);
    }
    tool("run - G , -1").feed("grammar G { S -> \",\" \"-1\" }").exits(0).prints("accepted\n");
}

#[test]
fn run_says_why_it_rejects() {
    let run = |word: &str| tool(&format!("run examples/counters.mh Doubler {word}")).run().exits(0);
    run("load go shift shift").prints("rejected\n").says("step 4 (shift) blocks");
    run("laod").prints("rejected\n").says("no letter laod");
    run("loadload goshift").prints("rejected\n").says("did you mean `load load go shift`?");
    tool("run examples/two_tapes.mh Reverse abb , bba").run().exits(0).says("`a b b , b b a`");
    tool("run - G aabb").feed("grammar G { S -> a S b | eps }").exits(0).says("`a a b b`");
    run("load^3").prints("rejected\n").says("--word");
    run("--trace --word 'load^5 go'").prints("rejected\n").says("load^5   fill; x = 5");
}

#[test]
fn show_names_the_counters_that_it_leaves_out() {
    tool("show examples/counters.mh --stage automata").run().exits(0).says("no automaton follows");
}

#[test]
fn import_prints_a_model_with_the_same_answer() {
    let net =
        "vars x y\nrules\nx >= 1 -> x' = x - 1, y' = y + 2;\ninit x = 3, y = 0\ntarget y >= 6\n";
    let model = tool("import - --from spec").feed(net).exits(0).stdout;
    for text in [net, &model] {
        let line = tool("solve - --within r0* --json").feed(text).exits(0).json();
        assert_eq!(line["witness"]["length"], "3");
    }
}

#[test]
fn bad_usage_has_status_2() {
    let cases = [
        ("", "Usage"),
        ("solve", "<MODEL>"),
        ("solv examples/fifo.mh", "did you mean `solve`?"),
        ("compile examples/fifo.mh", "give one MODEL to compile it"),
        ("--timeout 5 solve examples/fifo.mh", "`solve` must stand first"),
        ("examples/fifo.mh -o nowhere/out.smt2", "its folder does not exist"),
        ("run examples/fifo.mh M", "the file has `Queue`"),
        ("missing.mh", "cannot read missing.mh"),
        ("examples", "cannot read examples"),
        ("examples/fifo.mh --check ordre", "did you mean `order`?"),
        ("examples/fifo.mh --within 'sa* ('", "--within"),
        ("examples/fifo.mh --where 'n > 1'", "--where"),
        ("examples/fifo.mh --encoding fast", "paper"),
        ("examples/fifo.mh --rounds 0", "--rounds"),
        ("examples/fifo.mh --limit size=1", "the limits are nesting"),
        ("examples/fifo.mh --limit nesting=99999999999999999999", "at most"),
        ("solve examples/fifo.mh --timeout 0", "positive number"),
        ("solve examples/fifo.mh --timeout NaN", "positive number"),
        ("solve examples/fifo.mh --jobs 0", "--jobs"),
        ("run examples/fifo.mh Qeueu", "did you mean `Queue`?"),
        ("run examples/two_tapes.mh Reverse a", "2 tape"),
    ];
    for (arguments, message) in cases {
        tool(arguments).run().refuses(2, message);
    }
    tool("-").feed("grammar A { S -> a }\ngrammar B { S -> b }").refuses(2, "no check");
    tool("-").feed("grammar A { S -> a }\ncheck B").refuses(2, "standard input:2:7");
}

#[test]
fn any_timeout_is_taken() {
    for seconds in ["none", "1e300", "18446744073709551615", "4294967"] {
        tool("solve examples/fifo.mh --check order --timeout").arg(seconds).run().exits(0);
    }
}

#[test]
fn colour_obeys_no_color() {
    let is_coloured = |variables: &[(&str, &str)]| {
        let model = "grammar G { S -> a }\ncheck G within a expect empty";
        let ran = tool("solve -").envs(variables.iter().copied()).feed(model).exits(1);
        [ran.stdout.contains('\x1b'), ran.stderr.contains('\x1b')]
    };
    assert_eq!(is_coloured(&[]), [false; 2]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1")]), [true; 2]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), [false; 2]);
}

#[test]
fn completions_and_the_man_page_know_the_flags() {
    for arguments in ["completions bash", "completions zsh", "completions fish", "man"] {
        assert!(tool(arguments).run().exits(0).stdout.contains("shortest"), "{arguments}");
    }
    shell("mhpda2smt completions bash | bash -n").run().exits(0);
}

#[test]
fn a_head_that_may_pass_blocks_makes_no_quadratic_product() {
    let nodes = |size: usize| -> usize {
        let model =
            tool(&format!("gen copy --size {size} --expect nonempty")).run().exits(0).stdout;
        let stats = tool("- --stats").feed(model).exits(0).stderr;
        stats.split(" nodes").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
    };
    assert!(nodes(96) < 3 * nodes(48));
}
