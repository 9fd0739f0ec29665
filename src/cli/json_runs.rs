//! Nested words and chosen values as JSON. Scripts rely on these fields: add, but never change.

use serde::Serialize;

use crate::interpret::chosen_variables;
use crate::model::hint::{Hint, Step};
use crate::model::machine::Counter;
use crate::model::nested::{self, Amount, strides};
use crate::model::{Definition, LanguageId, Letter, Model};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Piece<'a> {
    Letter {
        letter: &'a str,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        chosen: Vec<Value<'a>>,
    },
    Loop {
        pieces: Vec<Piece<'a>>,
        count: String,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        strides: Vec<String>,
    },
}

#[derive(Serialize)]
pub struct Value<'a> {
    variable: &'a str,
    value: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    strides: Vec<String>,
}

/// What one machine's run depends on besides its word.
#[derive(Serialize)]
pub struct Values<'a> {
    machine: &'a str,
    initial: Vec<Value<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    run: Vec<Piece<'a>>,
}

pub fn word<'a>(word: &[nested::Piece<Letter>], model: &'a Model) -> Vec<Piece<'a>> {
    pieces(word, &|&letter| Piece::Letter { letter: &model.letters[letter], chosen: Vec::new() })
}

pub fn values<'a>(language: LanguageId, hint: &Hint, model: &'a Model) -> Option<Values<'a>> {
    let language = &model.languages[language];
    let Definition::Machine(machine) = &language.definition else { return None };
    let value = |(counter, amount): (Counter, &Amount)| Value {
        variable: &machine.counters[counter],
        value: amount.constant.to_string(),
        strides: decimal_strides(amount),
    };
    let run = pieces(&hint.run, &|step: &Step| Piece::Letter {
        letter: &model.letters[step.label],
        chosen: chosen_variables(machine, step).into_iter().zip(&step.chosen).map(value).collect(),
    });
    let initial = hint.initial.iter().filter(|(id, _)| !machine.is_hidden(*id));
    let initial = initial.map(|(id, start)| value((*id, &Amount::number(start.clone()))));
    Some(Values { machine: &language.name, initial: initial.collect(), run })
}

fn pieces<'a, T>(row: &[nested::Piece<T>], one: &impl Fn(&T) -> Piece<'a>) -> Vec<Piece<'a>> {
    let piece = |piece: &nested::Piece<T>| match piece {
        nested::Piece::One(item) => one(item),
        nested::Piece::Loop(body, count) => Piece::Loop {
            pieces: pieces(body, one),
            count: count.constant.to_string(),
            strides: decimal_strides(count),
        },
    };
    row.iter().map(piece).collect()
}

fn decimal_strides(amount: &Amount) -> Vec<String> {
    strides(amount).map(|stride| stride.to_string()).collect()
}
