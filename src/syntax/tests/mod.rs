//! Tests of the `.mh` language. Messages are pinned by the files in `snapshots/errors`.

mod compatibility;
mod conditions;
mod families;
mod groups;
mod limits;
mod meaning;
mod mutations;
mod round_trip;
mod terms;

use super::{Loaded, Overrides, Source, parse, parse_word, print};
use crate::base::{Budget, Limits, Result};
use crate::interpret::replay_hinted;
use crate::model::{Definition, Machine, Model};

fn load(text: &str) -> Result<Loaded> {
    parse(&Source::new("test.mh", text), &Overrides::default(), &Limits::default())
}

pub fn model(text: &str) -> Model {
    load(text).unwrap_or_else(|error| panic!("{error}\n{text}")).model
}

/// Of a model that starts with one.
fn first_machine(model: &Model) -> &Machine {
    let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
    machine
}

/// The two texts are the same model.
#[track_caller]
fn assert_same(short: &str, long: &str) {
    assert_eq!(print::model(&model(short)), print::model(&model(long)));
}

/// The model as it comes back from its printed text.
pub fn reparsed(original: &Model) -> Model {
    model(&print::model(original))
}

/// Whether the languages of the first check hold a word.
pub fn holds(model: &Model, word: &str) -> bool {
    let mut model = model.clone();
    let words = parse_word(word, &mut model.letters, &Limits::default()).unwrap();
    let (expression, hints) = (&model.checks[0].expression, &Default::default());
    replay_hinted(&model, expression, &words, hints, &Budget::default()).accepted.unwrap()
}

#[track_caller]
pub fn assert_language(model: &Model, accepted: &[&str], rejected: &[&str]) {
    for model in [model, &reparsed(model)] {
        accepted.iter().for_each(|word| assert!(holds(model, word), "{word} is rejected"));
        rejected.iter().for_each(|word| assert!(!holds(model, word), "{word} is accepted"));
    }
}
