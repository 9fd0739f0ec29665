//! The model of a file that has one language.

use crate::base::Names;
use crate::model::{Definition, Language, Letter, Model};

pub fn model_of(name: &str, definition: Definition, letters: Names<Letter>) -> Model {
    let languages = vec![Language { name: name.to_owned(), definition }].into();
    Model { letters, languages, checks: Vec::new() }
}
