//! Huge inputs end in a refusal or a model, never in a crash.

use super::load;
use crate::base::{Error, Limit, Limits};
use crate::syntax::{Overrides, Source, parse, print};

fn check(text: &str) -> String {
    format!("grammar G {{ S -> a }}\ncheck {text}")
}

fn nested(depth: usize) -> [String; 15] {
    let around =
        |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    [
        check(&around("(", "G", " and G or G)")),
        check(&around("not ", "G", "")),
        check(&format!("G within {}", around("[", "a", "]^1"))),
        check(&format!("G within a* where {}", around("(", "k1 > 0", " and k1 > 1 or k1 > 2)"))),
        check(&format!("G within a* where {} > 0", around("(", "k1", ")"))),
        format!("machine M {{ counter x; x := {} }}", around("(", "x", ")")),
        format!("machine M {{ int x; x := {} }}", around("(1 - 1 * ", "x", ")")),
        format!("machine M {{ int x; x := {} }}", around("1^", "1", "")),
        format!(
            "machine M {{ int x; x := {} }}",
            around("if x > 0 or x < ", "1", " then 1 else x")
        ),
        format!("machine M {{ int x; reach {} > 1 }}", around("abs(1 > 1 - 1 * ", "x", ")")),
        format!("machine M {{ int x; x := {} }}", around("sum i in 1..1 (", "x", ")")),
        format!("machine M {{ bool b; reach {} }}", around("(", "b", " and b or b)")),
        format!("machine M {{ bool b; reach {} }}", around("all i in 1..1 (", "b", ")")),
        format!("machine M {{ {} }}", around("for i in 1..1 {", "t:", "}")),
        format!("grammar G {{ S -> {} }}", around("(a | ", "b", ")+")),
    ]
}

#[track_caller]
fn assert_exceeds(text: &str, expected: Limit) {
    assert!(matches!(load(text), Err(Error::Size { limit, .. }) if limit == expected));
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let too_deep = || {
        for text in nested(201).into_iter().chain(nested(50_000)) {
            assert_exceeds(&text, Limit::Nesting);
        }
    };
    std::thread::scope(|scope| Limits::default().spawn(scope, too_deep).unwrap().join().unwrap());
    assert_exceeds(&check("G within [[[a*]^9999]^9999]^9999"), Limit::Blocks);
    assert_exceeds(&check("G within [a]^99999999999999999999999"), Limit::Blocks);
    assert_exceeds(&check(&["G within [a]^999999"; 100].join("\ncheck ")), Limit::Blocks);
    assert_exceeds("automaton A { heads 99999999999; start p }", Limit::Heads);
}

#[test]
fn a_refusal_names_its_place() {
    let deep = |open: &str| open.repeat(300);
    for (text, place) in [
        (check("G within a\ncheck G within [[a*]^9999]^9999"), ":3:16"),
        (check("G within a\ncheck G within [a*]^1000000000000"), ":3:16"),
        (check(&deep("(")), ":2:207"),
        (check(&deep("not ")), ":2:807"),
        (check(&format!("G within {}", deep("["))), ":2:216"),
        ("automaton É { heads 5000; start p }".to_owned(), ":1:21"),
    ] {
        let message = load(&text).unwrap_err().to_string();
        assert!(message.starts_with("size limit") && message.ends_with(place), "{message}");
    }
}

#[test]
fn the_deepest_nesting_allowed_fits_the_stack() {
    let mut limits = Limits::default();
    limits.set(Limit::Nesting, usize::MAX);
    limits.set(Limit::Expansion, usize::MAX);
    let work = || {
        for text in nested(Limit::Nesting.ceiling()) {
            let loaded = parse(&Source::new("deep", &text), &Overrides::default(), &limits);
            assert!(print::model(&loaded.unwrap().model).contains("check"));
        }
    };
    std::thread::scope(|scope| limits.spawn(scope, work).unwrap().join().unwrap());
}

#[test]
fn brackets_that_come_to_nothing_are_not_written_out() {
    let huge = "99999999999999999999";
    let model = load(&check(&format!("G within [[a]^{huge}]^0 [[a]^0]^{huge} a"))).unwrap().model;
    assert_eq!(model.checks[0].pattern.as_ref().unwrap().blocks.len(), 1);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let text = format!("automaton A {{\n{}}}", "p -> q oops\n".repeat(50_000));
    let message = load(&text).unwrap_err().to_string();
    assert_eq!(message.matches("-->").count(), 20);
    assert!(message.ends_with("49980 more"));
    assert!(load(&"{".repeat(200_000)).unwrap_err().to_string().len() < 1_000);
    assert!(
        load(&check(&format!("G within {} )", "a* ".repeat(50_000))))
            .unwrap_err()
            .to_string()
            .len()
            < 1_000
    );
}
