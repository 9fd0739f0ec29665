//! Other tools' questions, and the answers in those tools' own terms.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Run, tool};

const NET: &str = "snapshots/import/pipe.pnml";

/// `Buffer` starts empty and can hold 2 tokens.
fn properties() -> String {
    let at_most = |most: u8| {
        let sides = format!(
            "<tokens-count><place>P1</place></tokens-count><integer-constant>{most}</integer-constant>"
        );
        format!("<integer-le>{sides}</integer-le>")
    };
    let property = |(id, outer, inner, body): (&str, &str, &str, String)| {
        format!(
            "<property><id>{id}</id><formula><{outer}><{inner}>{body}</{inner}></{outer}></formula></property>"
        )
    };
    let all = [
        ("live", "all-paths", "finally", at_most(0)),
        ("bounded", "all-paths", "globally", at_most(2)),
        ("safe", "all-paths", "globally", at_most(1)),
        ("next", "exists-path", "next", at_most(0)),
        ("full", "exists-path", "finally", format!("<negation>{}</negation>", at_most(1))),
        (
            "flush",
            "exists-path",
            "finally",
            "<is-fireable><transition>T1</transition></is-fireable>".to_owned(),
        ),
    ];
    format!("<property-set>{}</property-set>", all.map(property).concat())
}

#[test]
fn properties_are_answered_in_order() {
    let solve =
        |flags: &str| tool(&format!("solve {NET} --properties - {flags}")).feed(properties());
    let lines = solve("--json").exits(3).json_lines();
    let found = lines.iter().map(|line| json!([line["check"], line["verdict"], line["holds"]]));
    let wanted = json!([
        ["live", "unknown", null],
        ["bounded", "empty", true],
        ["safe", "nonempty", false],
        ["next", "unknown", null],
        ["full", "nonempty", true],
        ["flush", "empty", false],
    ]);
    assert_eq!(found.collect::<Value>(), wanted);
    let contest = solve("--format contest").exits(3).says("`all-paths` with `finally`").stdout;
    let answers = contest.lines().map(|line| line.split(' ').nth(2).unwrap()).join(" ");
    assert_eq!(answers, "CANNOT_COMPUTE TRUE FALSE CANNOT_COMPUTE TRUE FALSE");
    solve("--check safe --format contest")
        .exits(0)
        .prints("FORMULA safe FALSE TECHNIQUES EXPLICIT SAT_SMT\n");
    solve("--check next --format contest").exits(3).prints("FORMULA next CANNOT_COMPUTE\n");
    // No word of the pattern refutes it, but another does.
    solve("--check safe --within Put --format contest").prints("FORMULA safe CANNOT_COMPUTE\n");
}

#[test]
fn only_the_contest_calls_the_deadlock_by_its_own_name() {
    let solve = |flags: &str| tool(&format!("solve {NET} --check deadlock {flags}"));
    let line = |id: &str| format!("FORMULA {id} TRUE TECHNIQUES EXPLICIT SAT_SMT\n");
    solve("--format contest").run().prints(&line("ReachabilityDeadlock"));
    let answer = solve("--json").run().json();
    assert_eq!(json!([answer["check"], answer["holds"]]), json!(["deadlock", true]));
    let own = properties().replace("full", "deadlock");
    solve("--format contest --properties -").feed(own).prints(&line("deadlock"));
}

#[test]
fn files_may_be_packed_with_gzip() {
    let packed = |text: &[u8]| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text).and_then(|()| encoder.finish()).unwrap()
    };
    let plain = tool(&format!("import {NET} --properties -")).feed(properties()).exits(0).stdout;
    let (folder, net) = (tempfile::tempdir().unwrap(), packed(&fs::read(NET).unwrap()));
    let [as_net, as_clauses] = ["a.pnml.gz", "a.smt2.gz"].map(|name| folder.path().join(name));
    [&as_net, &as_clauses].into_iter().for_each(|path| fs::write(path, &net).unwrap());
    tool("import --properties -").arg(as_net).feed(packed(properties().as_bytes())).prints(&plain);
    tool("import").arg(as_clauses).run().refuses(2, "expected `(`");
    tool("import -").feed(&net).prints(&tool(&format!("import {NET}")).run().exits(0).stdout);
    tool("import -").feed(&net[..99]).refuses(2, "gzip data of standard input ends too early");
}

#[test]
fn the_imported_net_has_the_same_verdicts() {
    let imported = tool(&format!("import {NET} --properties -")).feed(properties());
    let text = imported.exits(0).says("the property live is left out").stdout;
    assert_eq!(text.matches("machine ").count(), 1);
    assert!(text.contains("# safe holds if its check is empty."));
    let lines = tool("solve - --json").feed(text).exits(0).json_lines();
    let verdicts = lines.iter().map(|line| line["verdict"].as_str().unwrap()).join(" ");
    assert_eq!(verdicts, "empty nonempty nonempty empty");
}

#[test]
fn each_dialect_of_clauses_has_its_own_sense() {
    for (bound, is_derived) in [(3, true), (4, false)] {
        let standard = format!(
            "(set-logic HORN) (declare-fun p (Int) Bool) (assert (p (- 6)))
            (assert (forall ((x Int)) (=> (and (p x) (< x 0)) (p (+ x 3)))))
            (assert (forall ((x Int)) (=> (p x) (distinct x (- {bound}))))) (check-sat)"
        );
        let rules = format!(
            "(declare-rel p (Int)) (declare-rel bad ()) (declare-var x Int) (rule (p (- 6)))
            (rule (=> (and (p x) (< x 0)) (p (+ x 3)))) (rule (=> (and (p x) (= x (- {bound}))) bad)) (query bad)"
        );
        for (text, is_sat) in [(standard, !is_derived), (rules, is_derived)] {
            tool("solve - --format smtlib").feed(text).exits(0).prints(if is_sat {
                "sat\n"
            } else {
                "unsat\n"
            });
        }
    }
}

#[test]
fn flags_for_another_format_are_refused() {
    tool("solve examples/fifo.mh --format contest").run().refuses(2, "is for a net in PNML");
    tool(&format!("solve {NET} --format smtlib")).run().refuses(2, "is for Horn clauses");
    tool("solve examples/fifo.mh --properties -")
        .feed(properties())
        .refuses(2, "is for a net in PNML");
    tool("solve - --properties -").run().refuses(2, "only one file");
    tool(&format!("{NET} --properties - --check live")).feed(properties()).refuses(3, "left out");
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, properties()).unwrap();
    let path = file.path().display();
    tool(&format!("import {NET} --properties {path} -o {path}"))
        .run()
        .refuses(2, "would overwrite");
    assert_eq!(fs::read_to_string(&file).unwrap(), properties());
}

#[test]
fn run_takes_another_tools_letter_as_it_was_saved() {
    let grammar = "( S -> [ \"e\u{301}\" ] )";
    tool("run - G1 --from cfg e\u{301}").feed(grammar).exits(0).prints("accepted\n");
}
