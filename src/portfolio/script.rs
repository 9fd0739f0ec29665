//! The whole SMT-LIB script of checks, for a solver that the user runs.

use std::io::{self, Write};

use itertools::Itertools;

use super::choice::{Choice, Knowledge, Survey};
use crate::base::{Budget, Error, Limit, Result, Stats};
use crate::encode::{self, Encoding};
use crate::model::{Check, Model};
use crate::presburger::Script;
use crate::syntax::print;
use crate::system::rounds::rounds_pattern;

pub const DEFAULT_ROUNDS: Rounds = Rounds::Count(3);

const SMALL_SCRIPT: usize = 40_000;
const SMALL_PRODUCT: usize = 200_000;

/// The pattern of a check that has none of its own.
#[derive(Clone, Copy, Debug)]
pub enum Rounds {
    Count(usize),
    Auto,
}

pub struct Compiled {
    pub script: Script,
    /// For a check without a pattern: what an answer means, as the rest of a sentence on the check.
    pub caveat: Option<String>,
}

pub fn compile(
    model: &Model,
    check: &Check,
    rounds: Rounds,
    encoding: Encoding,
    budget: &Budget,
    stats: &Stats,
) -> Result<Compiled> {
    let within = |pattern, budget: &Budget| {
        encode::compile(model, &Check { pattern, ..check.clone() }, encoding, budget, stats)
    };
    match rounds {
        _ if check.pattern.is_some() => {
            Ok(Compiled { script: within(check.pattern.clone(), budget)?, caveat: None })
        }
        Rounds::Count(count) => {
            let pattern = rounds_pattern(model, &check.expression, count, budget)?;
            let mut script = within(Some(pattern), budget)?;
            let unit = if count == 1 { "round" } else { "rounds" };
            let caveat = format!(
                "has no `within`, so `unsat` speaks for the pattern of {count} {unit} only"
            );
            script.header.push(format!("The check {caveat}."));
            Ok(Compiled {
                script,
                caveat: Some(caveat + "; --rounds auto chooses one from the model"),
            })
        }
        Rounds::Auto => {
            let survey = Survey::new(model, &check.expression, 1, budget, stats)?;
            let compile =
                |choice: &Choice, budget: &Budget| within(Some(choice.pattern.clone()), budget);
            let (choice, mut script) = first_that_fits(survey.for_a_solver(), budget, compile)?;
            let caveat =
                format!("has no `within`, so a pattern was chosen. {}", meaning(&choice.knowledge));
            let pattern = print::pattern(&choice.pattern, &model.letters);
            script
                .header
                .splice(1..1, [format!("The check {caveat}."), format!("within {pattern}")]);
            Ok(Compiled { script, caveat: Some(caveat) })
        }
    }
}

/// The first choice whose formula is small. Of those that are known to hold a witness, the last may
/// be large, and so may the last of all.
fn first_that_fits(
    choices: Vec<Choice>,
    budget: &Budget,
    compile: impl Fn(&Choice, &Budget) -> Result<Script>,
) -> Result<(Choice, Script)> {
    let small = budget.capped(Limit::Script, SMALL_SCRIPT).capped(Limit::Product, SMALL_PRODUCT);
    let last_witness = choices.iter().rposition(|choice| choice.knowledge == Knowledge::Witness);
    let last = choices.len().saturating_sub(1);
    for (place, choice) in choices.into_iter().enumerate() {
        let may_be_large = place == last || Some(place) == last_witness;
        match compile(&choice, if may_be_large { budget } else { &small }) {
            Err(Error::Size { .. } | Error::Unsupported(_)) if place < last => {}
            result => return Ok((choice, result?)),
        }
    }
    Err(Error::Internal("there was no pattern to choose from".to_owned()))
}

fn meaning(knowledge: &Knowledge) -> String {
    match knowledge {
        Knowledge::Witness => "It holds a word that the interpreter accepts".to_owned(),
        Knowledge::Complete => "It is complete, so `unsat` holds for all words".to_owned(),
        Knowledge::Proof(reason) => format!("`unsat` holds for all words, by this proof: {reason}"),
        Knowledge::Nothing => "`unsat` speaks for that pattern only".to_owned(),
    }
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
