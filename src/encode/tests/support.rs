//! Puts scripts with pinned exponents to solvers.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::base::{Budget, Int, TiVec};
use crate::model::{BlockId, Check, Model};
use crate::presburger::Script;
use crate::solver::{Session, Solver};
use crate::syntax::print;
use crate::testing;

pub fn seeds() -> std::ops::Range<u64> {
    0..testing::how_many(10)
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

/// Questions that z3 has answered, to be put to cvc5 in its strict mode all at once.
#[derive(Default)]
pub struct SecondOpinion {
    text: String,
    expected: Vec<(u64, bool)>,
}

impl SecondOpinion {
    pub fn load(&mut self, script: &Script) {
        self.text += &format!("(reset){}", script.body());
    }

    pub fn expect(&mut self, seed: u64, pins: &str, truth: bool) {
        self.text += &format!("(push 1){pins}(check-sat)(pop 1)\n");
        self.expected.push((seed, truth));
    }

    pub fn confirm(self) {
        let mut cvc5 = Command::new(std::env::var("MHPDA2SMT_CVC5").unwrap_or("cvc5".to_owned()));
        cvc5.args(["--lang=smt2", "--strict-parsing", "--incremental", "--rlimit-per=100000"]);
        let mut cvc5 = cvc5.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut input = cvc5.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || input.write_all(self.text.as_bytes()));
            String::from_utf8(cvc5.wait_with_output().unwrap().stdout).unwrap()
        });
        for (reply, (seed, truth)) in output.lines().zip(&self.expected) {
            let is_right = [if *truth { "sat" } else { "unsat" }, "unknown"].contains(&reply);
            assert!(is_right, "cvc5 on seed {seed}: {reply}");
        }
        assert_eq!(output.lines().count(), self.expected.len());
        assert!(output.matches("unknown").count() * 8 <= self.expected.len());
    }
}
