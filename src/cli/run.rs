//! `mhpda2smt run`: one word, judged by the interpreter.

use clap::Args;
use itertools::Itertools;

use super::console;
use super::input::{Input, source};
use super::output::print_line;
use super::progress::Activity;
use super::question::{Timeout, seconds};
use super::status::Status;
use super::trace::Trace;
use crate::base::{Budget, Early, Error, Limits, Result, Set, watch};
use crate::interpret;
use crate::model::nested::{NestedWord, Piece};
use crate::model::{Definition, Model};
use crate::syntax::report::excerpt;
use crate::syntax::{Overrides, Source, parse_word, print};

const EXAMPLES: &str = "\
Examples:
  mhpda2smt run model.mh Abc a a b b c c
  mhpda2smt run model.mh Reverse a b , b a
  mhpda2smt run model.mh Doubler --word 'load^1000000 go shift^1000000 stop' --trace

The exit status is 0 for both answers. Why a machine rejects a word goes to standard error.";

/// Print `accepted` or `rejected` for one word, by the interpreter, with no solver
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// An automaton, grammar or machine of MODEL
    name: String,
    /// The word, one argument a letter, with a `,` between tapes
    #[arg(value_name = "LETTER", allow_negative_numbers = true)]
    letters: Vec<String>,
    /// The word as `solve` prints it, such as 'a^1000 (b c^50)^7'
    #[arg(long, conflicts_with = "letters")]
    word: Option<String>,
    /// Print a machine's configuration after each block, on standard error
    #[arg(long)]
    trace: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "none")]
    timeout: Timeout,
}

impl Arguments {
    pub fn run(&'static self, limits: &Limits) -> Result<Status> {
        let text = source(&self.input.path)?;
        let budget = Budget::new(limits.clone()).within(self.timeout.0);
        watch(&budget, move |budget, early| self.judge(&text, early, budget))
    }

    fn judge(&self, text: &Source, early: &Early<Status>, budget: &Budget) -> Result<Status> {
        let overrides = Overrides { languages: vec![self.name.clone()], ..Overrides::default() };
        let limits = &budget.limits;
        let mut model = self.input.read(text, &overrides, limits)?;
        let id = model.checks.first().and_then(|check| Some(**check.expression.atoms().first()?));
        let id = id.ok_or_else(|| Error::Internal("the language has no check".to_owned()))?;
        let tapes = model.languages[id].definition.tapes();
        let known = model.letters.len();
        let words = match &self.word {
            Some(text) => parse_word(text, &mut model.letters, limits)?,
            None => self.spelled(tapes, &mut model),
        };

        let _activity = Activity::begin(&self.name, "running");
        let accepted = interpret::accepts_nested(&model, id, &words, budget)?;
        print_line(if accepted { "accepted" } else { "rejected" })?;
        early.provisional(Status::Done);

        let language = &model.languages[id];
        if let Some(stranger) = model.letters.values().nth(known).filter(|_| !accepted) {
            let hint = self.hint(stranger, model.letters.values().take(known), tapes);
            console::note(format_args!("the model has no letter {}{hint}", print::plain(stranger)));
        }
        if let (Definition::Machine(machine), [word]) = (&language.definition, &words[..]) {
            if self.trace {
                let trace = Trace::new((&language.name, machine), &model, word, None, budget)?;
                console::say(trace.lines().join("\n"));
            } else if !accepted {
                match interpret::machine_outcome(machine, &model.letters, word, budget) {
                    Ok(outcome) => console::say(outcome),
                    Err(error) => console::note(format_args!("cannot tell why: {error}")),
                }
            }
        }
        Ok(Status::Done)
    }

    /// What may have been meant by a letter that the model lacks.
    fn hint<'m>(
        &self,
        stranger: &str,
        known: impl Iterator<Item = &'m String>,
        tapes: usize,
    ) -> String {
        let known: Set<&str> =
            known.map(String::as_str).chain((tapes > 1).then_some(",")).collect();
        let given = match self.word {
            Some(_) => vec![stranger.to_owned()],
            None => self.letters.iter().map(|letter| Source::new("LETTER", letter).text).collect(),
        };
        let apart: Option<Vec<_>> = given.iter().map(|text| set_apart(text, &known)).collect();
        match apart {
            Some(apart) => format!("; did you mean `{}`?", excerpt(&apart.concat().join(" "))),
            None if stranger == "eps" || stranger.contains([' ', '^']) => {
                "; --word takes a word as `solve` prints it".to_owned()
            }
            None => String::new(),
        }
    }

    /// With one tape, `,` is a letter like any other.
    fn spelled(&self, tapes: usize, model: &mut Model) -> Vec<NestedWord> {
        // Other tools' letters keep their accents and spaces as they were saved.
        let mut piece = |letter: &String| {
            let known = model.letters.find(letter);
            Piece::One(
                known.unwrap_or_else(|| model.letters.intern(Source::new("LETTER", letter).text)),
            )
        };
        if self.letters.is_empty() {
            return vec![NestedWord::new(); tapes];
        }
        let words = self.letters.split(|letter| tapes > 1 && letter == ",");
        words.map(|word| word.iter().map(&mut piece).collect()).collect()
    }
}

/// A text as a row of known letters, the longest first, if it is one.
fn set_apart<'t>(text: &'t str, known: &Set<&str>) -> Option<Vec<&'t str>> {
    let lengths = known.iter().map(|letter| letter.len()).sorted().dedup().collect_vec();
    // For each place, where the first letter of the rest ends.
    let mut ends = vec![None; text.len()];
    for start in (0..text.len()).rev() {
        ends[start] = lengths.iter().rev().map(|length| start + length).find(|&end| {
            let goes_on = ends.get(end).is_none_or(Option::is_some);
            goes_on && text.get(start..end).is_some_and(|letter| known.contains(letter))
        });
    }
    let (mut letters, mut start) = (Vec::new(), 0);
    while letters.is_empty() || start < text.len() {
        let end = (*ends.get(start)?)?;
        letters.push(&text[start..end]);
        start = end;
    }
    Some(letters)
}
