//! Patterns whose blocks have inner loops.

use serde_json::json;

use crate::support::{Ran, Run, tool};

const GRAMMAR: &str = "grammar G { S -> (a a a b)* c* }";

fn ask(command: &str, check: &str) -> Ran {
    tool(command).feed(format!("{GRAMMAR}\ncheck G within {check}"))
}

#[test]
fn a_name_that_counts_no_block_gets_a_further_exponent() {
    let script =
        ask("- --get-model", "(a^n b)* c^m (a^m b^o)^2 where n == 3 and m == 1 and o == 2");
    for line in ["k1 counts (a^n b)", "k4 is the inner count n", "k5 is the inner count o"] {
        assert!(script.stdout.contains(&format!("; {line}\n")), "{script:?}");
    }
    assert!(script.stdout.contains("(get-value (k1 k2 k3 k4 k5))"));
}

#[test]
fn a_count_that_where_fixes_is_written_out_on_any_side_of_a_union() {
    let check = "b+ | (a^(n + 1) b)^[2,] c^n | a where n == 2";
    let witness = &ask("solve - --json --shortest", check).exits(0).json()["witness"];
    assert_eq!(witness["blocks"][1], json!({"word": ["a", "a", "a", "b"], "count": "2"}));
    assert_eq!([&witness["length"], &witness["shortest"]], [&json!("10"), &json!(true)]);
    let solve = |n| ask("solve - --json", &format!("b+ | (a^n b)+ where k3 == {n}")).json();
    assert_eq!([&solve(3)["verdict"], &solve(4)["verdict"]], ["nonempty", "empty"]);

    let built = ask("build -", "(a^n b)^m where n == 3 and m >= n").exits(0).stdout;
    let name = built.split_whitespace().skip_while(|word| *word != "automaton").nth(1).unwrap();
    for (word, verdict) in [("(a^3 b)^3", "accepted\n"), ("(a^3 b)^2", "rejected\n")] {
        tool("run -").args([name, "--word", word]).feed(&built).prints(verdict);
    }
}

#[test]
fn what_cannot_be_written_out_is_refused_with_the_reason() {
    for command in ["-", "build -"] {
        for (check, complaint) in [
            ("(a^n b)*", "multiplies the open counts k1 and n"),
            ("(a^n b)^n", "multiplies the open count n by itself"),
            ("(a^@1 b)*", "multiplies the open count k1 by itself"),
            ("((a^m)^n b)?", "multiplies the open counts n and m"),
            ("(a^n b)^3", "n is open"),
            ("(a^@1 b)^3 c*", "its rounds differ"),
            ("(a^2000000 b)*", "--limit blocks"),
        ] {
            ask(command, check).refuses(3, complaint);
        }
    }
    for (check, complaint) in [
        ("(a^(n - 1) b)", "can be negative"),
        ("(a^(5 - @1) b)*", "can be negative"),
        ("((a^(5 - @2))^n b)", "can be negative"),
        ("(a^n b) | c^n", "two sides"),
    ] {
        ask("-", check).refuses(2, complaint);
    }
}

#[test]
fn show_prints_inner_counts_as_they_are_read() {
    let pattern = "((a^(n - @2))^n b^m)^7 (a^(@1) b^0)* c^m";
    let shown = ask("show -", &format!("{pattern} where n > m")).exits(0).stdout;
    assert!(shown.contains(pattern), "{shown}");
    tool("show -").feed(&shown).prints(&shown);
}
