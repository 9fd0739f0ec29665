//! Puts scripts with pinned exponents to solvers.

use crate::base::{Budget, Int, TiVec};
use crate::model::{BlockId, Check, Model};
use crate::presburger::Script;
use crate::solver::{Session, Solver};
use crate::syntax::print;
use crate::testing;

pub fn seeds() -> std::ops::Range<u64> {
    0..testing::how_many(30)
}

pub fn pins(exponents: &TiVec<BlockId, Int>) -> String {
    exponents
        .iter_enumerated()
        .map(|(id, k)| format!("(assert (= k{} {k}))", id.number()))
        .collect()
}

pub fn start() -> Session {
    Solver::named("z3").start(&Budget::default()).unwrap()
}

pub fn load(z3: &mut Session, script: &Script) {
    z3.send("(reset)(set-option :produce-models true)(set-option :rlimit 3000000)");
    z3.send(&script.body());
}

/// `None` if z3 gives up.
pub fn is_sat(z3: &mut Session, script: &Script, pins: &str) -> Option<bool> {
    let quantified = "(check-sat-using (then simplify propagate-values solve-eqs qsat))";
    z3.send(&format!("(push){pins}"));
    let reply = z3.ask(if script.is_quantified() { quantified } else { "(check-sat)" }).unwrap();
    z3.send("(pop)");
    (reply != "unknown").then(|| reply == "sat")
}

pub fn show(model: &Model, check: &Check) -> String {
    print::model(&Model { checks: vec![check.clone()], ..model.clone() })
}
