//! What a machine's declarations, assignments and conditions mean, by the plain stepper.

use itertools::Itertools;

use super::{assert_same, first_machine, model, reparsed};
use crate::testing::stepper::Concrete;

/// Whether the machine with this body accepts the word, as it is written and as it is printed.
fn accepts(body: &str, word: &str) -> bool {
    let written = model(&format!("machine M {{ {body} }}"));
    let verdicts = [&reparsed(&written), &written].map(|model| {
        let machine = first_machine(model);
        let word = word.split_whitespace().map(|label| model.letters.find(label).unwrap());
        let word = word.collect_vec();
        let ends = Concrete::initial(machine, 3).into_iter().flat_map(|c| c.runs(machine, &word));
        ends.into_iter().any(|end| end.is_goal(machine))
    });
    assert_eq!(verdicts[0], verdicts[1], "{body}");
    verdicts[0]
}

#[test]
fn conditions_mean_what_they_say() {
    type Meaning = fn(i32, i32, bool) -> bool;
    let cases: [(&str, Meaning); 17] = [
        ("x != y + 1", |x, y, _| x != y + 1),
        ("not b and x > 0 or y < 0", |x, y, b| (!b && x > 0) || y < 0),
        ("b or x > 0, y == 1", |x, y, b| (b || x > 0) && y == 1),
        ("not (b or (x) > 0) or false", |x, _, b| !(b || x > 0)),
        ("((b) and not not true)", |_, _, b| b),
        ("(x + y) % 3 == 1", |x, y, _| (x + y).rem_euclid(3) == 1),
        ("2 != -x % 3", |x, _, _| (-x).rem_euclid(3) != 2),
        ("2 * x % 4 == 2", |x, _, _| x % 2 != 0),
        ("x % 2 == 2 or x % 2 == -1", |_, _, _| false),
        ("x % 2 != 3", |_, _, _| true),
        ("x % 3 == y", |x, y, _| x.rem_euclid(3) == y),
        ("x % 2 != (y + 1) % 2", |x, y, _| (x - y) % 2 == 0),
        ("x == -3 / 2 or y == -1 % 3", |x, y, _| x == -2 || y == 2),
        ("b == true and x + b >= 1", |x, _, b| b && x >= 0),
        ("some i in -1..0 (x == 2*i)", |x, _, _| x == -2 || x == 0),
        ("all i in 0..1 (all j in i..1 (i == j or x + i != y + j))", |x, y, _| x != y + 1),
        ("all i in 1..0 (false) and not some i in 1..0 (true)", |_, _, _| true),
    ];
    for (text, meaning) in cases {
        for (x, y, b) in itertools::iproduct!(-2..3, -2..3, [false, true]) {
            let start = format!("int x = {x}, y = {y}; bool b = {b}, c");
            let uses = [
                format!("t:; reach {text}"),
                format!("t: {text}"),
                format!("t: c := ({}); reach c", text.replace(',', ") and (")),
            ];
            let line = &uses[(x + 2 * y + 9) as usize % 3];
            assert_eq!(
                accepts(&format!("{start}; {line}"), "t"),
                meaning(x, y, b),
                "{start}; {line}"
            );
        }
    }
}

#[test]
fn variables_start_where_they_are_told_to() {
    for (declaration, values) in [
        ("int v", 0..=0),
        ("int v = -3", -3..=-3),
        ("int v >= -1", -1..=2),
        ("int v <= -1", -3..=-1),
        ("int v in [-2, 1]", -2..=1),
        ("int v = any", -3..=2),
        ("counter v = any", 0..=2),
        ("counter v <= 1", 0..=1),
        ("bool v", 0..=0),
        ("bool v = true", 1..=1),
        ("bool v = any", 0..=1),
    ] {
        let found =
            (-3..=2).filter(|value| accepts(&format!("{declaration}; reach v == {value}"), ""));
        assert_eq!(found.collect_vec(), values.collect_vec(), "{declaration}");
    }
}

#[test]
fn only_a_counter_blocks_below_zero() {
    let body =
        |kind| format!("{kind} x = 1, y = 2; a: x -= y; b: x := 2*x - y + 1; c: x := any, x < 0");
    assert!(["a", "b", "c"].iter().all(|word| accepts(&body("int"), word)));
    assert_eq!(["a", "b", "c"].map(|word| accepts(&body("counter"), word)), [false, true, false]);
    assert!(accepts(&(body("int") + "; reach x == -3"), "a b"));
}

#[test]
fn a_lossy_channel_can_lose_what_is_sent_on_it() {
    assert_same(
        "machine M { lossy channel c; channel d; c ! m, d ! o; c ! n, c ! m }",
        "machine M { channel c, d; c ! m, d ! o; c ! n, c ! m; lose_c_m: c ? m; lose_c_n: c ? n }",
    );
    let stuck = |kind| format!("{kind} c; start p; a: p -> q c ! m; reach deadlock");
    assert!(accepts(&stuck("channel"), "a") && !accepts(&stuck("lossy channel"), "a"));
    assert!(accepts(&stuck("lossy channel"), "a lose_c_m"));
}

#[test]
fn top_looks_at_a_declared_stack_or_at_that_of_a_process() {
    let body = "stack log; process P { start p; a: p -> p push x, log push y; b: p -> p push z }";
    let holds =
        |line: &str| ["", "a", "a b"].map(|word| accepts(&format!("{body}; reach {line}"), word));
    assert_eq!(holds("top P x"), [false, true, false]);
    assert_eq!(holds("top P y|z or empty P"), [true, false, true]);
    assert_eq!(holds("not top log y"), [true, false, false]);
}

#[test]
fn a_machine_s_own_names_go_before_the_new_words() {
    assert!(!accepts("start p; a: q -> deadlock; reach deadlock", ""));
    assert!(!accepts("start p; a: q -> true; reach true", ""));
    assert!(!accepts("counter any = 2, x; a: x := any; reach x == 1", "a"));
    let buffer =
        "bool empty = true, top; start p; put: p -> p empty, empty := false, top := not top
        get: p -> p not empty, top or empty";
    assert!(accepts(buffer, "put get") && !accepts(buffer, "put put") && !accepts(buffer, "get"));
}
