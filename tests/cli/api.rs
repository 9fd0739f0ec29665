//! The library's promises.

use std::time::Duration;

use mhpda2smt::{ErrorKind, Model, Options, Scope, Verdict};

use crate::support::{ROOT, Run, tool};

fn example(name: &str) -> Model {
    Model::open(format!("{ROOT}/examples/{name}")).unwrap()
}

#[test]
fn compiles_what_the_command_compiles() {
    let model = example("recursion.mh");
    let names: Vec<_> = model.checks().map(|check| check.name()).collect();
    assert_eq!(names, ["deep", "unbalanced", "too_deep"]);
    let script = model.check("deep").unwrap().compile(&Options::default()).unwrap();
    tool("examples/recursion.mh --check deep").run().prints(&script);
}

#[test]
fn gives_each_kind_of_verdict() {
    let model = example("wraparound.mh");
    let solve = |name, options| model.check(name).unwrap().solve(&options).unwrap();
    let Verdict::Nonempty(witness) = solve("out_of_step", Options::default().shortest(true)) else {
        panic!("no witness");
    };
    assert!(witness.is_replayed() && witness.is_shortest());
    assert_eq!(witness.reached(), Some("apart"));
    let counts: Vec<_> = witness.tapes()[0].iter().map(|block| &block.count).collect();
    assert_eq!(counts, ["999999", "1", "0"]);
    assert_eq!(
        solve("repaired", Options::default().solver("cvc5")),
        Verdict::Empty(Scope::Pattern)
    );
    let late = solve("repaired", Options::default().timeout(Some(Duration::ZERO)));
    assert_eq!(late, Verdict::Unknown("time limit of 0 s".to_owned()));
}

#[test]
fn a_constant_can_get_another_value() {
    let model = example("wraparound.mh");
    let small = model.with_constant("M", 7).unwrap();
    let script = small.check("out_of_step").unwrap().compile(&Options::default()).unwrap();
    tool("examples/wraparound.mh --check out_of_step --set M=7").run().prints(&script);
    assert!(!script.contains("99999"));
    assert_eq!(model.with_constant("N", 7).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let error = Model::parse("grammar G { S -> a }\ncheck H").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("model:2:7"), "{error}");
    let error = Model::parse("automaton A { heads 99999999999; start p; accept p }").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoAnswer);
    assert!(!Model::parse("grammar G { S -> S }").unwrap().warnings().is_empty());
}
