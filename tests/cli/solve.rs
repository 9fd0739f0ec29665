//! What `solve` and `compare` print, and their exit statuses.

use serde_json::json;

use crate::support::{Run, tool};

const PAIRS: &str = "grammar Pairs { S -> a S b | eps }\n";

#[test]
fn plain_answers() {
    tool("solve examples/counters.mh --check deep --shortest").run().exits(0).prints(
        "deep: nonempty\n  load^1000000000000 go shift^1000000000000 stop    \
         (2000000000002 steps, replayed, shortest)\n",
    );
    let empty = "leftover: empty within the pattern (other words were not examined)\n";
    tool("solve --check leftover examples/counters.mh").run().exits(0).prints(empty);
}

#[test]
fn json_lists_every_block_and_keeps_the_order_of_the_file() {
    let model = format!(
        "{PAIRS}check some: Pairs within (b a)* a^n b* where n == 2\ncheck none: Pairs within a+"
    );
    let expected = concat!(
        r#"{"check":"some","verdict":"nonempty","witness":{"blocks":[{"word":["b","a"],"count":"0"},"#,
        r#"{"word":["a"],"count":"2"},{"word":["b"],"count":"2"}],"length":"4","replayed":true}}"#,
        "\n",
        r#"{"check":"none","verdict":"empty","scope":"pattern"}"#,
        "\n"
    );
    for jobs in ["1", "8"] {
        tool("solve - --json --jobs").arg(jobs).feed(&model).exits(0).prints(expected);
    }
}

#[test]
fn json_tells_the_tape_the_reach_line_and_the_trace() {
    let line = tool("solve examples/two_tapes.mh --check mirror --json").run().exits(0).json();
    assert_eq!(
        line["witness"]["blocks"][1],
        json!({"word": ["b", "a"], "count": "500", "tape": 2})
    );

    let model = "machine M { counter x; up: x += 2; reach six: x == 6 }";
    let line = tool("solve - --within up* --json --trace").feed(model).exits(0).json();
    assert_eq!(line["witness"]["reached"], "six");
    let steps = json!([{"configuration": "x = 0"}, {"after": "up^3", "configuration": "x = 6"}]);
    let traces = json!([{"machine": "M", "steps": steps, "outcome": "reaches six"}]);
    assert_eq!(line["witness"]["traces"], traces);
}

#[test]
fn a_word_too_long_to_replay_says_so() {
    for solver in ["z3", "cvc5"] {
        let mut command = tool("solve - --json --limit replay=5 --solver");
        let model = format!(
            "{PAIRS}grammar Odd {{ S -> a a S | a | S b }}
             check Pairs within a^n b* where n == 40
             check Pairs and not Odd within a^n b* where n >= 39 and n <= 40"
        );
        for line in command.arg(solver).feed(model).exits(0).json_lines() {
            assert_eq!(line["witness"]["replayed"], false);
            assert_eq!(line["witness"]["length"], "80");
        }
    }
}

#[test]
fn shortest_weighs_each_block_by_its_length() {
    let model = "machine M { counter x; big: x += 1000; nop: x += 0; small: x += 300; \
                 reach x >= 3000000000000000000001 }";
    for solver in ["z3", "cvc5"] {
        let mut command =
            tool("solve - --json --shortest --within '(big nop nop nop)* small* nop*'");
        let line = command.args(["--solver", solver]).feed(model).exits(0).json();
        assert_eq!(line["witness"]["length"], "10000000000000000001");
        assert_eq!(line["witness"]["shortest"], true);
    }
}

#[test]
fn a_failed_expect_outweighs_a_missing_answer() {
    let wrong = "check wrong: Pairs within a b expect empty\n";
    let large = "check large: Pairs within [a* b*]^40\n";
    let solve = |checks: &str| tool("solve - --limit product=100").feed(format!("{PAIRS}{checks}"));
    solve(wrong).exits(1).says("check wrong expects empty, but is nonempty");
    solve(large).exits(3).says("--limit product=N");
    assert_eq!(solve(&format!("{large}{wrong}")).exits(1).stdout.lines().count(), 3);
}

#[test]
fn a_found_pattern_can_be_pasted() {
    for model in [
        "machine M { counter x, y; up: x += 1; move: x -= 1, y += 2; reach y >= 2000000 }",
        "machine M { counter x = 1; double: x := x + x; reach x == 1024 }",
        "grammar G { S -> eps }",
    ] {
        let line = tool("solve - --json").feed(model).exits(0).json();
        let pattern = line["witness"]["pattern"].as_str().unwrap();
        let again = tool("solve - --json --within").arg(pattern).feed(model).exits(0).json();
        assert_eq!(again["verdict"], "nonempty");
    }
}

#[test]
fn a_proof_for_all_words_names_its_argument() {
    let model = "machine M { counter x; up: x += 2; reach x == 7 }";
    let line = tool("solve - --json").feed(model).exits(0).json();
    assert_eq!((&line["verdict"], &line["scope"]), (&json!("empty"), &json!("all")));
    assert!(line["reason"].is_string());
}

#[test]
fn compare_names_the_side_that_accepts() {
    let compare = |rest: &str| tool(&format!("compare examples/three_counts.mh {rest}")).run();
    for sides in ["Left Abc", "Abc Left"] {
        let line =
            compare(&format!("{sides} --within 'a+ b* c*' --shortest --json")).exits(1).json();
        assert_eq!(line["verdict"], "fails");
        assert_eq!(line["accepted_by"], "Left");
        assert_eq!(line["witness"]["length"], "2");
    }
    let included = compare("Abc Left --inclusion --within 'a* b* c*' --json").exits(0).json();
    let holds = json!({
        "left": "Abc", "right": "Left", "relation": "inclusion", "verdict": "holds", "scope": "pattern"
    });
    assert_eq!(included, holds);
    compare("Left Abc --inclusion --within 'a* b* c*'").exits(1);
    compare("Left Right --within 'a^n b* c^m' --where 'n == m'").exits(0);
    compare("Left Right --within a* --solver /no/such/solver").exits(3);
    compare("Left Rihgt --within a*").refuses(2, "did you mean `Right`?");
}

#[test]
fn compare_takes_the_shorter_of_both_directions() {
    let model = "grammar Long { S -> a a a }\ngrammar Short { S -> a }";
    let line =
        tool("compare - Long Short --within a* --shortest --json").feed(model).exits(1).json();
    assert_eq!(line["accepted_by"], "Short");
}

#[test]
fn only_the_chosen_engines_run() {
    let model = "machine M { counter x, y; a: x += 1; b: x -= 2, y += 1; reach y >= 3 }";
    let solve = |rest: &str| tool(&format!("solve - --stats --json {rest}")).feed(model);
    let ran = solve("--engine karp-miller,sampling").exits(0);
    let searches: Vec<_> = ran.stderr.lines().filter(|line| line.contains("search")).collect();
    assert!(matches!(searches[..], [only] if only.ends_with("karp-miller: a witness")), "{ran:?}");
    let unfit = solve("--engine sampling").exits(3).json();
    assert!(unfit["reason"].as_str().unwrap().contains("sampling does not fit this check"));
    solve("--engine karp-miler").refuses(2, "a similar value exists: 'karp-miller'");
    // The reductions leave no goal of this one.
    let starved = model.replace("a: x += 1;", "");
    tool("solve - --engine karp-miller").feed(starved).exits(0);
    let grammars = "grammar A { S -> a S | b }\ngrammar B { S -> T b; T -> T a | eps }";
    let compared = tool("compare - A B --engine korenjak-hopcroft --json").feed(grammars);
    assert_eq!(compared.exits(0).json()["reason"], "induction");
}

/// Programs pass these names, so each must stay.
#[test]
fn the_help_lists_the_engines() {
    let help = tool("solve --help").run().exits(0).stdout;
    let names = "acceleration backward-coverability decision-diagrams deterministic-product \
        directed-reachability enumeration karp-miller korenjak-hopcroft parikh-images patterns \
        pushdown-reachability random-walks regular-approximation sampling spacer state-equation \
        structural-reduction stubborn-sets widening";
    for name in names.split(' ') {
        assert!(help.contains(&format!("- {name}:")), "{name}: {help}");
    }
}
