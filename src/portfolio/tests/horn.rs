//! The scripts of `--horn` face strict readers: our own, and cvc5's.

use std::io::Write;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Budget, Error, Limits};
use crate::import::{self, Options};
use crate::model::{Check, Definition, Logic, Model};
use crate::portfolio::horn;
use crate::syntax::{Overrides, Source};
use crate::testing::{self, Features, pick};

fn read(name: &str, text: &str) -> Model {
    let source = Source::new(name, text);
    let read =
        import::load(&source, &Options::default(), &Overrides::default(), &Limits::default());
    read.unwrap_or_else(|error| panic!("{error}\n{text}")).model
}

fn any_machine(rng: &mut Rng) -> Model {
    let (mut model, labels) = testing::model_with_letters(rng.usize(2..=5));
    let features = if rng.bool() { Features::some_mix(rng) } else { Features::some_additions(rng) };
    let machine = testing::machine(rng, &labels, features);
    let language = testing::add_language(&mut model, Definition::Machine(machine));
    model.checks.push(Check::of("random", Logic::Atom(language)));
    model
}

/// A cycle that gets a shortcut, and along which variables come to life and die.
fn cycle(rng: &mut Rng) -> Model {
    let actions = ["y := 5", "y := x", "y > 0", "y += 2", "b := true", "b", "z := y", "z < x"];
    let length = rng.usize(2..=4);
    let mut step = |from: usize| {
        format!("q{from} -> q{} x += 1, {}", (from + 1) % length, pick(rng, &actions))
    };
    let steps = (0..length).map(&mut step).join("; ");
    read(
        "a.mh",
        &format!("machine M {{ int x, y, z; bool b; start q0; {steps}; reach q0, x == 1200 }}"),
    )
}

#[test]
fn every_script_is_well_formed() {
    let (mut all, mut scripts) = (tempfile::NamedTempFile::new().unwrap(), 0);
    let seeds = testing::how_many(120);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let model = if seed % 3 == 0 { cycle(rng) } else { any_machine(rng) };
        let script = match horn::compile(&model, &model.checks[0], &Budget::default()) {
            Err(Error::Unsupported(_)) => continue,
            other => other.unwrap(),
        };
        read(&format!("seed{seed}.smt2"), &script);
        all.write_all(script.replace("(exit)", "(reset)").as_bytes()).unwrap();
        scripts += 1;
    }
    assert!(scripts > seeds / 2, "{scripts}");
    let cvc5 = std::env::var("MHPDA2SMT_CVC5").unwrap_or("cvc5".to_owned());
    let flags = ["--lang=smt2", "--strict-parsing", "--parse-only"];
    let output = Command::new(cvc5).args(flags).arg(all.path()).output().unwrap();
    assert!(output.status.success() && output.stdout.is_empty(), "{output:?}");
}
