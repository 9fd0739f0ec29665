//! The whole SMT-LIB script of checks, for a solver that the user runs.

use std::io::{self, Write};

use itertools::Itertools;

use super::forms::rounds::rounds_pattern;
use crate::base::{Budget, Result, Stats};
use crate::encode::{self, Encoding};
use crate::model::{Check, Model};
use crate::presburger::Script;

pub const DEFAULT_ROUNDS: usize = 3;

/// What `unsat` means for a check that has no pattern of its own.
pub fn caveat(rounds: usize) -> String {
    let unit = if rounds == 1 { "round" } else { "rounds" };
    format!("has no `within`, so `unsat` speaks for the pattern of {rounds} {unit} only")
}

/// A check without a pattern gets the pattern of `rounds`.
pub fn compile(
    model: &Model,
    check: &Check,
    rounds: usize,
    encoding: Encoding,
    budget: &Budget,
    stats: &Stats,
) -> Result<Script> {
    if check.pattern.is_some() {
        return encode::compile(model, check, encoding, budget, stats);
    }
    let pattern = Some(rounds_pattern(model, &check.expression, rounds, budget)?);
    let bounded = Check { pattern, ..check.clone() };
    let mut script = encode::compile(model, &bounded, encoding, budget, stats)?;
    script.header.push(format!("The check {}.", caveat(rounds)));
    Ok(script)
}

pub fn write(scripts: &[Script], get_model: bool, out: &mut dyn Write) -> io::Result<()> {
    for (index, script) in scripts.iter().enumerate() {
        if index > 0 {
            writeln!(out, "(reset)\n")?;
        }
        let asks = get_model && !script.exponents.is_empty();
        script.write_header(out)?;
        if asks {
            writeln!(out, "(set-option :produce-models true)")?;
        }
        writeln!(out, "(set-logic {})", script.logic())?;
        script.write_formula(out)?;
        writeln!(out, "(check-sat)")?;
        if asks {
            let names = script.exponents.iter().map(|&exponent| script.store.name(exponent));
            writeln!(out, "(get-value ({}))", names.format(" "))?;
        }
    }
    writeln!(out, "(exit)")
}
