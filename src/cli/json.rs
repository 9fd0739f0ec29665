//! Answers as JSON, one object a line. Scripts rely on these fields: add, but never change.

use serde::Serialize;

use super::answer::Answer;
use super::derivation::Derivation;
use super::json_runs::{self, Piece, Values};
use super::trace::Trace;
use crate::base::{Error, Result};
use crate::model::Power;
use crate::solving;
use crate::solving::{Scope, Verdict};
use crate::syntax::print;

#[derive(Serialize)]
struct CheckLine<'a> {
    check: &'a str,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<bool>,
    #[serde(flatten)]
    grounds: Grounds<'a>,
}

#[derive(Serialize)]
pub struct Comparison<'a> {
    pub left: &'a str,
    pub right: &'a str,
    pub relation: &'static str,
    pub verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted_by: Option<&'a str>,
    #[serde(flatten)]
    pub grounds: Grounds<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Grounds<'a> {
    Witness {
        witness: Witness<'a>,
    },
    Scope {
        scope: &'static str,
    },
    Proof {
        scope: &'static str,
        reason: &'a str,
    },
    Reason {
        reason: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        examined_up_to: Option<usize>,
    },
}

#[derive(Serialize)]
pub struct Witness<'a> {
    blocks: Vec<Block<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nested: Option<Vec<Piece<'a>>>,
    /// Only with `nested`: whether `blocks` is the whole word.
    #[serde(skip_serializing_if = "Option::is_none")]
    written_out: Option<bool>,
    length: String,
    replayed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reached: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<Values<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    traces: &'a [Trace],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    derivations: &'a [Derivation],
}

#[derive(Serialize)]
struct Block<'a> {
    word: Vec<&'a str>,
    count: String,
    /// Counted from 1, and only if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    tape: Option<usize>,
}

pub fn check(name: &str, answer: &Answer, holds: Option<bool>) -> Result<String> {
    let verdict = answer.verdict.meets().map_or("unknown", |verdict| verdict.name());
    line(&CheckLine { check: name, verdict, holds, grounds: grounds(answer) })
}

pub fn line(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| Error::Internal(error.to_string()))
}

pub fn grounds<'a>(answer: &'a Answer) -> Grounds<'a> {
    match &answer.verdict {
        Verdict::Nonempty(found) => Grounds::Witness { witness: witness(found, answer) },
        Verdict::Empty(Scope::Pattern) => Grounds::Scope { scope: "pattern" },
        Verdict::Empty(Scope::All { reason }) => Grounds::Proof { scope: "all", reason },
        &Verdict::Unknown { ref reason, empty_up_to } => {
            Grounds::Reason { reason, examined_up_to: empty_up_to }
        }
    }
}

fn witness<'a>(found: &'a solving::Witness, answer: &'a Answer) -> Witness<'a> {
    let letters = &answer.model.letters;
    let block = |tape: usize, power: &Power| Block {
        word: power.word.iter().map(|&letter| letters[letter].as_str()).collect(),
        count: power.count.to_string(),
        tape: (found.words.len() > 1).then_some(tape + 1),
    };
    let values = |(&machine, hint)| json_runs::values(machine, hint, answer.model);
    let tapes = found.words.iter().enumerate();
    Witness {
        blocks: tapes.flat_map(|(tape, word)| word.iter().map(move |p| block(tape, p))).collect(),
        nested: found.nested.as_ref().map(|word| json_runs::word(word, answer.model)),
        written_out: found.nested.as_ref().map(|_| found.is_written_out()),
        length: found.length().to_string(),
        replayed: found.replayed,
        reached: found.reached.as_deref(),
        shortest: answer.wants_shortest.then_some(found.shortest),
        pattern: found.pattern.as_ref().map(|pattern| print::pattern(pattern, letters)),
        values: found.hints.iter().filter_map(values).collect(),
        traces: &answer.traces,
        derivations: &answer.derivations,
    }
}
