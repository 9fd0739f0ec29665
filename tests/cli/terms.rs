//! Answers about machines whose terms need hidden variables speak of the declared ones alone.

use crate::support::{Run, tool};

const MODEL: &str = "
machine Ring {
  u8 head = 250, tail = 250
  int seed in [0, 9], sum
  put: (head - tail) % 2^8 < 10, head += 1, sum += seed * 100 % 7 + abs(seed)
  reach (sum * 37 + seed) % 1000 > 700
}
check Ring within put^3
";

#[test]
fn a_witness_names_no_hidden_variable() {
    let answer = tool("solve - --json --trace").feed(MODEL).exits(0).json();
    let initial = answer["witness"]["values"][0]["initial"].as_array().unwrap();
    assert_eq!(initial.iter().map(|it| &it["variable"]).collect::<Vec<_>>(), ["seed"]);
    let last = &answer["witness"]["traces"][0]["steps"][1]["configuration"];
    let (seed, known): (i64, _) =
        (initial[0]["value"].as_str().unwrap().parse().unwrap(), "head = 253, tail = 250");
    assert_eq!(*last, format!("{known}, seed = {seed}, sum = {}", 3 * (seed * 100 % 7 + seed)));
}

#[test]
fn a_blocked_guard_is_told_by_its_terms() {
    let ran = tool("run - Ring --word put^11").feed(MODEL).exits(0).prints("rejected\n");
    ran.says("the guard (head - tail) % 256 <= 9 fails (head = 4, tail = 250)");
}
