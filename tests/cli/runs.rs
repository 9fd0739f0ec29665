//! Long, nested and chosen runs of machines, as `run` and `solve` show them.

use mhpda2smt::{Model, Options, Piece, Verdict};
use serde_json::json;

use crate::support::{Ran, Run, tool};

fn run(machine: &str, word: &str) -> Ran {
    tool("run - M --word").arg(word).feed(format!("machine M {{\n{machine}\n}}"))
}

/// `word` ends in the one configuration that `end` describes.
#[track_caller]
fn assert_leads_to(machine: &str, word: &str, end: &str) {
    let ran = run(&format!("{machine}\nreach false"), word).prints("rejected\n");
    ran.says(&format!("holds in the end: {end}\n"));
}

const TIMES: &str = "counter i, j, p
    enter: j := 0
    add: j < 5000, j += 1, p += 1
    leave: j == 5000, i += 1";

#[test]
fn loops_have_polynomial_values_phases_and_periods() {
    let sums = "counter i, s, t\n a: i += 1, s += i, t += s";
    let end = "i = 1000000000, s = 500000000500000000, t = 166666667166666667000000000";
    assert_leads_to(sums, "a^1000000000", end);
    let phases = "int x, y\n bool b\n a: x += 1, b := x > 700000000 or x % 1000003 == 0, y += b";
    assert_leads_to(phases, "a^1000000000000", "x = 1000000000000, y = 999300000699, b = true");
    let sawtooth = "counter j, n\n bool b\n a: b := j == 999, j := j + 1 - 1000*b, n += b";
    assert_leads_to(sawtooth, "a^1000000000007", "j = 7, n = 1000000000, b = false");
    let parabola = "int v = -2000000, h = 1999999000000\n a: v += 1, h += v, h != 0";
    run(parabola, "a^1000000000000")
        .says("step 1999999 (a) blocks: the guard h != 0 fails (h = 0)");
    let gap = "counter x\n a: x += 7, x % 1000000000039 != 5 or x < 9";
    run(gap, "a^9000000000000").says("step 857142857177 (a) blocks: ");
}

#[test]
fn inner_loops_have_any_size_and_may_grow() {
    assert_leads_to(
        TIMES,
        "(enter add^5000 leave)^1000000000000",
        "i = 1000000000000, j = 5000, p = 5000000000000000",
    );
    run(TIMES, "(enter add^5000 leave)^9 (enter add^(4000 + @1))^2000")
        .says("step 4555521 (add) blocks: the guard j <= 4999 fails (j = 5000)");
    let triangle = "counter i, j, p\n add: j < i, j += 1, p += j\n next: j == i, i += 1, j := 0";
    assert_leads_to(
        triangle,
        "(add^@1 next)^1000000",
        "i = 1000000, j = 0, p = 166666666666500000",
    );
    let queue = "channel c\n stack s\n put: c ! m, s push m\n get: c ? m, s pop m\n tick:";
    let word = "(put^(@1) tick)^2000000 (put^7000000 get^7000000)^1000000000000 get";
    assert_leads_to(queue, word, "c: m^1999998999999; stack s: m^1999998999999");
}

#[test]
fn a_pattern_takes_fixed_inner_counts() {
    let text = |inner: u32| {
        let machine = TIMES.replace("5000", &inner.to_string());
        format!(
            "machine M {{ {machine}\n reach p == 15000000 }}\ncheck M within (enter add^{inner} leave)*"
        )
    };
    let [small, large] = [10, 5000].map(|inner| tool("-").feed(text(inner)).exits(0).stdout.len());
    assert!(large < small + 50, "{small} {large}");
    tool("- --within (add^0)*").feed(text(10)).refuses(2, "is empty");

    let witness = &tool("solve - --json").feed(text(5000)).exits(0).json()["witness"];
    assert_eq!(witness["blocks"][0]["word"].as_array().unwrap().len(), 5002);
    assert_eq!([&witness["blocks"][0]["count"], &witness["length"]], ["3000", "15006000"]);
    let add = json!({"pieces": [{"letter": "add"}], "count": "5000"});
    let round = json!([{"letter": "enter"}, add, {"letter": "leave"}]);
    assert_eq!(witness["nested"], json!([{"pieces": round, "count": "3000"}]));
    assert_eq!([&witness["written_out"], &witness["replayed"]], [true, true]);

    let model = Model::parse(&text(10)).unwrap();
    let verdict = model.checks().next().unwrap().solve(&Options::default()).unwrap();
    let Verdict::Nonempty(witness) = verdict else { panic!("{verdict:?}") };
    assert_eq!(witness.to_string(), "(enter add^10 leave)^1500000");
    assert!(matches!(witness.nested(), Some([Piece::Loop { pieces, .. }]) if pieces.len() == 3));
    assert!(witness.is_written_out() && witness.tapes()[0][0].word.len() == 12);
}

#[test]
fn chosen_values_are_found_and_shown_or_said_to_be_undecided() {
    let dice = "int d, sum in [0, 1]\n roll: d := any, d >= 1, d <= 6, sum += d\n stop:";
    let text = format!("machine M {{ {dice}\n reach sum == 7 }}\ncheck M within roll");
    let witness = &tool("solve - --json --trace").feed(&text).exits(0).json()["witness"];
    assert_eq!(witness["traces"][0]["steps"][1]["chosen"], json!(["d := 6"]));
    let values = &witness["values"][0];
    assert!(
        values["initial"].as_array().unwrap().contains(&json!({"variable": "sum", "value": "1"}))
    );
    assert_eq!(
        values["run"],
        json!([{"letter": "roll", "chosen": [{"variable": "d", "value": "6"}]}])
    );
    tool("run - M roll --trace").feed(&text).says("d = 6, sum = 7  (d := 6)");

    let reaching = |goal: &str| format!("{dice}\n reach {goal}");
    run(&reaching("sum == 5000000000"), "roll^1000000000").prints("accepted\n");
    run(&reaching("sum == 35"), "roll^10").prints("accepted\n");
    run(&reaching("sum == 62"), "roll^10").prints("rejected\n");
    run(&reaching("sum == 3500000000"), "roll^1000000000").refuses(3, "cannot decide");
}

#[test]
fn a_deadlock_speaks_of_all_choices() {
    let machine =
        |goal| format!("int x, y = any\n a: x := any, x > y, x < 10\n reach deadlock, {goal}");
    run(&machine("y < 10"), "eps").prints("accepted\n");
    run(&machine("y < 9"), "eps").prints("rejected\n");
}
