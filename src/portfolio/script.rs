//! The whole SMT-LIB script of checks, for a solver that the user runs.

use std::io::{self, Write};

use super::choice::{Choice, Knowledge, Survey, small};
use super::one_word;
use crate::base::{Budget, Error, Result, Stats};
use crate::encode::Encoding;
use crate::model::hint::Hints;
use crate::model::{Check, Model};
use crate::presburger::Script;
use crate::solver::transcript::Request;
use crate::solving::Encoded;
use crate::syntax::print;
use crate::system::rounds::rounds_pattern;

pub const DEFAULT_ROUNDS: Rounds = Rounds::Count(3);

/// Of the search that `Rounds::Auto` rests on. Only a model that it leaves undecided takes all of it.
const EFFORT: usize = 16;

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
    match rounds {
        _ if check.pattern.is_some() => {
            let encoded =
                one_word::encode(model, check.clone(), (encoding, &Hints::new()), budget, stats)?;
            Ok(Compiled { encoded, knowledge: None, caveat: None })
        }
        Rounds::Count(count) => {
            let pattern = rounds_pattern(model, &check.expression, count, budget)?;
            let check = Check { pattern: Some(pattern), ..check.clone() };
            let mut encoded = Encoded::new(model, check, encoding, budget, stats)?;
            let unit = if count == 1 { "round" } else { "rounds" };
            let caveat = format!(
                "has no `within`, so `unsat` speaks for the pattern of {count} {unit} only"
            );
            encoded.script.header.push(format!("The check {caveat}."));
            let caveat = Some(caveat + "; --rounds auto chooses one from the model");
            Ok(Compiled { encoded, knowledge: Some(Knowledge::Nothing), caveat })
        }
        Rounds::Auto => chosen(model, check, (encoding, EFFORT), budget, stats),
    }
}

/// The script of a pattern that a search of so much effort chooses.
pub fn chosen(
    model: &Model,
    check: &Check,
    (encoding, effort): (Encoding, usize),
    budget: &Budget,
    stats: &Stats,
) -> Result<Compiled> {
    let mut survey = Survey::new(model, &check.expression, 1, budget, stats)?;
    if effort > 1 {
        survey.search_longer(effort)?;
    }
    let compile = |choice: &Choice, may_be_large: bool| {
        let check = Check { pattern: Some(choice.pattern.clone()), ..check.clone() };
        match may_be_large {
            true => one_word::encode(model, check, (encoding, &survey.hints), budget, stats),
            false => Encoded::new(model, check, encoding, &small(budget), stats),
        }
    };
    let (choice, mut encoded) = first_that_fits(survey.for_a_solver(), compile)?;
    let caveat =
        format!("has no `within`, so a pattern was chosen. {}", meaning(&choice.knowledge));
    let pattern = print::pattern(&choice.pattern, &model.letters);
    let lines = [format!("The check {caveat}."), format!("within {pattern}")];
    encoded.script.header.splice(1..1, lines);
    Ok(Compiled { encoded, knowledge: Some(choice.knowledge), caveat: Some(caveat) })
}

/// The first choice whose formula is small. Of those that are known to hold a witness, the last may
/// be large, and so may the last of all.
fn first_that_fits(
    choices: Vec<Choice>,
    compile: impl Fn(&Choice, bool) -> Result<Encoded>,
) -> Result<(Choice, Encoded)> {
    let last_witness = choices.iter().rposition(|choice| choice.knowledge == Knowledge::Witness);
    let last = choices.len().saturating_sub(1);
    for (place, choice) in choices.into_iter().enumerate() {
        let may_be_large = place == last || Some(place) == last_witness;
        match compile(&choice, may_be_large) {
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
