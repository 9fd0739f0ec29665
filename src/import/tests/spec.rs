//! Random `.spec` files against their simultaneous updates, computed directly.

use fastrand::Rng;
use itertools::Itertools;

use super::model;
use crate::import::Options;
use crate::syntax::print;
use crate::syntax::tests::{assert_language, holds, reparsed};

const NAMES: [&str; 4] = ["x", "init", "scratch", "true"];
type Values = [i64; NAMES.len()];

/// A variable and its bounds.
struct Atom(usize, i64, Option<i64>);
/// A variable, the variables that it becomes the sum of, and a constant.
struct Update(usize, Vec<usize>, i64);
struct Rule(Vec<Atom>, Vec<Update>);

fn some<T>(rng: &mut Rng, most: usize, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| make(rng)).collect()
}

fn atom(rng: &mut Rng) -> Atom {
    let min = rng.i64(0..3);
    Atom(rng.usize(..NAMES.len()), min, (rng.u32(..3) == 0).then(|| min + rng.i64(0..3)))
}

fn update(rng: &mut Rng) -> Update {
    let variable = rng.usize(..NAMES.len());
    let read = match rng.u32(..3) {
        0 => vec![variable],
        _ => some(rng, 3, |rng| rng.usize(..NAMES.len())),
    };
    let least = if read.is_empty() { 0 } else { -2 };
    Update(variable, read, rng.i64(least..3))
}

fn cube_text(atoms: &[Atom]) -> String {
    let text = |&Atom(variable, min, max): &Atom| match max {
        None => format!("{} >= {min}", NAMES[variable]),
        Some(max) if max == min => format!("{} = {min}", NAMES[variable]),
        Some(max) => format!("{} in [{min}, {max}]", NAMES[variable]),
    };
    atoms.iter().map(text).join(", ")
}

fn rule_text(Rule(guards, updates): &Rule) -> String {
    let text = |Update(variable, read, constant): &Update| match &read[..] {
        [] => format!("{}' = {constant}", NAMES[*variable]),
        _ => format!(
            "{}' = {}{constant:+}",
            NAMES[*variable],
            read.iter().map(|v| NAMES[*v]).join("+")
        ),
    };
    format!("{} -> {};", cube_text(guards), updates.iter().map(text).join(", "))
}

fn satisfies(values: &Values, atoms: &[Atom]) -> bool {
    atoms.iter().all(|&Atom(v, min, max)| (min..=max.unwrap_or(i64::MAX)).contains(&values[v]))
}

fn fire(old: Values, Rule(guards, updates): &Rule) -> Option<Values> {
    let mut new = old;
    for Update(variable, read, constant) in updates {
        new[*variable] = read.iter().map(|v| old[*v]).sum::<i64>() + constant;
    }
    (satisfies(&old, guards) && new.iter().all(|value| *value >= 0)).then_some(new)
}

#[test]
fn rules_update_simultaneously() {
    let (mut seen, mut with_scratch) = ([0; 2], 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let rules: [Rule; 3] = [(); 3].map(|()| Rule(some(rng, 2, atom), some(rng, 5, update)));
        let start: Values = NAMES.map(|_| rng.i64(0..4));
        let targets = [vec![atom(rng), atom(rng)], vec![atom(rng), atom(rng)]];
        let text = format!(
            "vars {} rules {} init {} target {}",
            NAMES.join(" "),
            rules.iter().map(rule_text).join("\n"),
            NAMES.iter().zip(start).map(|(name, value)| format!("{name} = {value}")).join(","),
            targets.iter().map(|cube| cube_text(cube)).join(" "),
        );
        let imported = model(&text, &Options::default());
        let copy = reparsed(&imported);
        with_scratch += usize::from(print::model(&copy).contains("scratch_"));
        for _ in 0..12 {
            let run = some(rng, 4, |rng| rng.usize(..rules.len()));
            let end = run.iter().try_fold(start, |values, rule| fire(values, &rules[*rule]));
            let truth = end.is_some_and(|end| targets.iter().any(|cube| satisfies(&end, cube)));
            let word = run.iter().map(|rule| format!("r{rule}")).join(" ");
            assert_eq!(
                [holds(&imported, &word), holds(&copy, &word)],
                [truth; 2],
                "{word}\n{text}"
            );
            seen[usize::from(truth)] += 1;
        }
    }
    assert!(with_scratch > 40 && seen.iter().all(|count| *count > 800), "{with_scratch} {seen:?}");
}

#[test]
fn a_chain_of_transfers_needs_no_scratch_counter() {
    let text = "vars a b c rules -> a' = 0, b' = a, c' = c + b; init a = 1 target c >= 1";
    let printed = print::model(&model(text, &Options::default()));
    assert!(printed.contains("r0: c := b + c, b := a, a := 0\n"), "{printed}");
}

#[test]
fn what_init_leaves_out_is_open_or_zero() {
    let text = "vars x y rules y >= 5 -> x' = 1; init x = 0 target x = 1";
    assert_language(&model(text, &Options::default()), &["r0"], &[""]);
    assert_language(
        &model(text, &Options { unset_zero: true, ..Options::default() }),
        &[],
        &["r0"],
    );
}

#[test]
fn an_init_that_cannot_hold_starts_no_run() {
    let text = "vars x rules -> ; init x = 1, x = 2 target x >= 0";
    assert_language(&model(text, &Options::default()), &[], &["", "r0"]);
}

#[test]
fn true_may_stand_anywhere_among_the_guards() {
    let text =
        "vars x rules true, x >= 1, true -> x' = x + 1; -> x' = x + 1; init x = 0 target x = 2";
    assert_language(&model(text, &Options::default()), &["r1 r0"], &["r0 r1", "r0 r0"]);
}
