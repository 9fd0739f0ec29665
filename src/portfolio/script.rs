//! The whole SMT-LIB script of checks, for a solver that the user runs.

use std::io::{self, Write};

use super::choice::{Choice, Knowledge, Survey};
use crate::base::{Budget, Error, Limit, Result, Stats};
use crate::encode::Encoding;
use crate::model::{Check, Model};
use crate::presburger::Script;
use crate::solver::transcript::Request;
use crate::solving::Encoded;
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
    pub encoded: Encoded,
    /// For a check without a pattern: what is known of the one that it was given.
    pub knowledge: Option<Knowledge>,
    /// For such a check: what an answer means, as the rest of a sentence on the check.
    pub caveat: Option<String>,
}

impl Compiled {
    /// The names of each `get-value` that asks for a model. Programs rely on the first being `k1 … kn`.
    pub fn request(&self) -> Request {
        let (script, choices) = (&self.encoded.script, self.encoded.choices());
        let lists = [&script.exponents, &choices].into_iter().filter(|list| !list.is_empty());
        lists.map(|list| script.names(list)).collect()
    }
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
        Encoded::new(model, Check { pattern, ..check.clone() }, encoding, budget, stats)
    };
    match rounds {
        _ if check.pattern.is_some() => {
            let encoded = within(check.pattern.clone(), budget)?;
            Ok(Compiled { encoded, knowledge: None, caveat: None })
        }
        Rounds::Count(count) => {
            let pattern = rounds_pattern(model, &check.expression, count, budget)?;
            let mut encoded = within(Some(pattern), budget)?;
            let unit = if count == 1 { "round" } else { "rounds" };
            let caveat = format!(
                "has no `within`, so `unsat` speaks for the pattern of {count} {unit} only"
            );
            encoded.script.header.push(format!("The check {caveat}."));
            let caveat = Some(caveat + "; --rounds auto chooses one from the model");
            Ok(Compiled { encoded, knowledge: Some(Knowledge::Nothing), caveat })
        }
        Rounds::Auto => {
            let survey = Survey::new(model, &check.expression, 1, budget, stats)?;
            let compile =
                |choice: &Choice, budget: &Budget| within(Some(choice.pattern.clone()), budget);
            let (choice, mut encoded) = first_that_fits(survey.for_a_solver(), budget, compile)?;
            let caveat =
                format!("has no `within`, so a pattern was chosen. {}", meaning(&choice.knowledge));
            let pattern = print::pattern(&choice.pattern, &model.letters);
            let lines = [format!("The check {caveat}."), format!("within {pattern}")];
            encoded.script.header.splice(1..1, lines);
            Ok(Compiled { encoded, knowledge: Some(choice.knowledge), caveat: Some(caveat) })
        }
    }
}

/// The first choice whose formula is small. Of those that are known to hold a witness, the last may
/// be large, and so may the last of all.
fn first_that_fits(
    choices: Vec<Choice>,
    budget: &Budget,
    compile: impl Fn(&Choice, &Budget) -> Result<Encoded>,
) -> Result<(Choice, Encoded)> {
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

/// Each script comes with what to ask for behind its `(check-sat)`.
pub fn write(scripts: &[(Script, Request)], out: &mut dyn Write) -> io::Result<()> {
    for (index, (script, request)) in scripts.iter().enumerate() {
        if index > 0 {
            writeln!(out, "(reset)\n")?;
        }
        script.write_header(out)?;
        if !request.is_empty() {
            writeln!(out, "(set-option :produce-models true)")?;
        }
        writeln!(out, "(set-logic {})", script.logic())?;
        script.write_formula(out)?;
        writeln!(out, "(check-sat)")?;
        request.iter().try_for_each(|names| writeln!(out, "(get-value ({}))", names.join(" ")))?;
    }
    writeln!(out, "(exit)")
}
