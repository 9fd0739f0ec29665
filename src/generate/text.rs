//! Parts of the text of a model.

use crate::model::Expectation;

pub fn verdict(is_nonempty: bool) -> Expectation {
    if is_nonempty { Expectation::Nonempty } else { Expectation::Empty }
}

/// The items with `separator` between them, eight to a line.
pub fn wrapped(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().collect();
    let lines: Vec<String> = items.chunks(8).map(|line| line.join(separator)).collect();
    lines.join(&format!("{}\n    ", separator.trim_end()))
}
