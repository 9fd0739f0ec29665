//! Random loops that aim at one way of repeating each. Every choice stays in the stepper's window.

use fastrand::Rng;
use itertools::Itertools;

use super::models::pick;

pub const VARIABLES: &str = "int x = 2, y = -3, z, t; counter n = 9; bool p, q = true; int w = 2";

pub const BOOLEANS: std::ops::Range<usize> = 5..7;

fn term(rng: &mut Rng) -> &'static str {
    pick(rng, &["x", "x", "y", "n", "x + y", "2*x - y", "3*y + n", "z"])
}

fn test(rng: &mut Rng, moduli: &[i64]) -> String {
    let term = term(rng);
    match rng.u8(..if moduli.is_empty() { 6 } else { 10 }) {
        0 | 1 => format!("{term} != {}", rng.i32(-12..=20)),
        2 => format!("{term} == {}", rng.i32(-4..=8)),
        3..6 => format!("{term} {} {}", pick(rng, &["<=", ">="]), rng.i32(-12..=16)),
        _ => {
            let modulus = moduli[rng.usize(..moduli.len())];
            let relation = pick(rng, &["==", "!=", "!="]);
            format!("({term}) % {modulus} {relation} {}", rng.i64(0..modulus.min(20)))
        }
    }
}

fn clause(rng: &mut Rng, moduli: &[i64]) -> String {
    let part = |rng: &mut Rng| match rng.u8(..5) {
        0 => format!("not ({} or {})", test(rng, moduli), test(rng, moduli)),
        _ => test(rng, moduli),
    };
    (0..rng.usize(1..=3)).map(|_| part(rng)).join(" or ")
}

fn steps(rng: &mut Rng) -> String {
    let steps = ["x += 1", "x += 3", "x -= 2", "y += 1", "y -= 1", "y += 5", "n -= 1", "n += 2"];
    format!("{}, {}", pick(rng, &steps), pick(rng, &steps))
}

/// Any guards on variables that move by constants.
pub fn guards(rng: &mut Rng) -> String {
    format!("{}, {}", clause(rng, &[2, 3, 4, 6]), steps(rng))
}

/// Remainders whose common period is too long to write out.
pub fn remainders(rng: &mut Rng) -> String {
    let moduli = [17_i64, 18, 23, 30, 1_000_003, 6_000_000_000];
    let count = rng.usize(1..=2);
    let part = |_| {
        let (modulus, rest) = (moduli[rng.usize(..moduli.len())], rng.i64(0..17));
        let relation = pick(rng, &["==", "!=", "!="]);
        format!("({}) % {modulus} {relation} {rest}", pick(rng, &["x", "x", "2*x", "x + y", "n"]))
    };
    let parts = (0..count).map(part).join(" or ");
    let more = if rng.bool() { format!(" or {}", test(rng, &[])) } else { String::new() };
    format!("{parts}{more}, {}", steps(rng))
}

/// Copies that settle, and swaps that come round again.
pub fn copies(rng: &mut Rng) -> String {
    let copies = [
        "z := y, y := x",
        "t := z, z := y + 1, y := 4",
        "z += y, y := 2",
        "t := x, x := y, y := t",
        "t := x, x := y + 1, y := z, z := t",
        "y := -y",
        "y := 1 - y, z := y",
        "t := x, x := -y, y := t",
        "z += w",
        "n := n + t, t := 0",
        "t := any, t == z + 1, t <= 3, t >= -3, z := t",
    ];
    format!("{}, {}, {}", clause(rng, &[2, 3]), pick(rng, &copies), steps(rng))
}

pub fn booleans(rng: &mut Rng) -> String {
    let action = |rng: &mut Rng| match (rng.u8(..12), clause(rng, &[2, 3])) {
        (0 | 1, clause) => format!("p := {clause}"),
        (2, clause) => format!("q := q and ({clause})"),
        (3, clause) => format!("p := p or not ({clause})"),
        (4 | 5, clause) => format!("{} or {clause}", pick(rng, &["p", "not p", "q", "not q"])),
        (6, _) => {
            pick(rng, &["p := p or z > 0", "p := not p and z == 0", "q := p or q"]).to_owned()
        }
        _ => pick(rng, &["p := not p", "q := p", "q := not p", "p := true", "p := q", "p or q"])
            .to_owned(),
    };
    format!("{}, {}, {}", action(rng), action(rng), steps(rng))
}

/// Choices that are tested, passed on to the next round, or added up.
pub fn choices(rng: &mut Rng) -> String {
    let window =
        ["t >= -3, t <= 3", "t >= 1, t <= 2", "t >= -3, t <= 0", "t >= -3, t <= 3, t % 2 == 1"];
    let before = ["true", "true", "true", "t != 1", "t <= x", "z <= 7", "z >= -4", "p"];
    let uses = [
        "true",
        "t >= x - 6",
        "2*t == y or t > x - 4",
        "(t + x) % 3 == 0, t > y",
        "z := t",
        "y := z, z := t + x",
        "p := t > 0",
        "p := any",
        "z += t",
        "y -= t",
        "y += 3*t, z += t",
        "z += 2*t + 1, z <= 12",
        "y := z, z -= t",
        "z += t, p := z > 3",
        "n -= t",
        "n += t",
        "t % 3 < 2, z += t",
    ];
    let (before, window, then) = (pick(rng, &before), pick(rng, &window), pick(rng, &uses));
    format!("{before}, t := any, {window}, {then}, {}", pick(rng, &["true", "x += 1", "x += 2"]))
}

/// Variables that wrap around, and guards and copies that read their quotients and remainders.
pub fn wraps(rng: &mut Rng) -> String {
    let (modulus, step) = (rng.i32(5..=13), pick(rng, &["1", "1", "2", "5", "-1", "-3", "w"]));
    let wrap = match rng.u8(..6) {
        0 => format!("x := (x + {step} + 3) % {modulus} - 3"),
        1 => format!("x := (x + {step}) % {modulus}, y := (y + 2) % {}", rng.i32(4..=9)),
        2 => format!("t := any, t >= 0, t < 4, (x + {step} - t) % 4 == 0, x := t"),
        3 => format!("x += {step}, z := (3*x + 1) % {modulus}"),
        4 => format!("x += {step}, z := x / {}", rng.i32(2..=7)),
        _ => format!("x := (x + {step}) % {modulus}"),
    };
    let term = pick(rng, &["x", "x", "z", "x - y", "2*x + n", "x - n", "(x - y) % 7", "n / 4 - x"]);
    let test = format!("{term} {} {}", pick(rng, &["!=", "!=", "<=", ">="]), rng.i32(-6..=12));
    let guard =
        if rng.u8(..3) == 0 { format!("{test} or {}", self::test(rng, &[3])) } else { test };
    format!("{guard}, {wrap}, {}", pick(rng, &["true", "n += 1", "n -= 1", "t := x"]))
}

/// New values that depend on tests which change their truth, a few times or in a cycle.
pub fn phases(rng: &mut Rng) -> String {
    let (limit, other) = (rng.i32(3..=12), rng.i32(-4..=6));
    let update = match rng.u8(..10) {
        8 => format!(
            "z += if y < 2 then 3 else -1, y := (y + {}) % {limit}",
            pick(rng, &["1", "-1"])
        ),
        0 => format!("y := if x >= {limit} then y + 1 else y"),
        1 => format!("y += if x == {limit} then 7 else -1"),
        2 => format!("y += if x < {limit} then 2 else -1, z += (y > {other})"),
        3 => format!("y := if x % {} == 0 then y + 3 else y - 1", rng.i32(2..=5)),
        4 => format!("y := if y == {limit} then {other} else y + 1, z += (y == {limit})"),
        5 => format!("y := max(y, x - {limit})"),
        6 => format!("z := if x <= {limit} then z + 2 else y"),
        7 => format!("y += if x >= {limit} and x % 2 == 0 then 1 else 0"),
        _ => format!("t := any, t == 1 and x < {limit} or t == -2 and x >= {limit}, y += t"),
    };
    let guard = if rng.bool() { test(rng, &[]) } else { "true".to_owned() };
    format!("{guard}, {update}, {}", pick(rng, &["x += 1", "x += 1", "x += 2", "x += 1, n += 1"]))
}

/// Sums of sums, under guards that may turn.
pub fn polynomials(rng: &mut Rng) -> String {
    let sums = ["y += x", "y -= x", "y += x, z += y", "z += 2*x - n", "n += w, z += n", "z += y"];
    let term = pick(rng, &["x", "y", "z", "y + x", "z - 3*x"]);
    let guard = match rng.u8(..5) {
        0 => "true".to_owned(),
        1 => clause(rng, &[2, 3]),
        _ => format!("{term} {} {}", pick(rng, &["<=", ">=", "!="]), rng.i32(-90..=200)),
    };
    format!("{guard}, {}, {}", pick(rng, &sums), pick(rng, &["x += 1", "x -= 1", "x += 2"]))
}
