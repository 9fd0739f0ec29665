//! One binary for all parsers, since each would take as long to build. `PARSER` picks one.
#![no_main]

use std::sync::LazyLock;

use mhpda2smt::fuzz::{self, Format};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "mh" => _ = fuzz::model(Format::Mh, bytes),
    "spec" => _ = fuzz::model(Format::Spec, bytes),
    "fsm" => _ = fuzz::model(Format::Kmc, bytes),
    "cfg" => _ = fuzz::model(Format::Cfg, bytes),
    "jff" => _ = fuzz::model(Format::Jflap, bytes),
    "pnml" => _ = fuzz::model(Format::Pnml, bytes),
    "properties" => _ = fuzz::properties(bytes),
    "smt2" => _ = fuzz::model(Format::Horn, bytes),
    "cnf" => _ = fuzz::dimacs(bytes),
    "arguments" => _ = fuzz::arguments(&String::from_utf8_lossy(bytes)),
    "reply" => _ = fuzz::replies(bytes),
    "elimination" => _ = fuzz::elimination(&String::from_utf8_lossy(bytes)),
    other => panic!("there is no parser called `{other}`; use fuzz/run"),
});
