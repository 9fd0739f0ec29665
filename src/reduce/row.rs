//! The blocks on one tape, with no union left among them.

use crate::base::Interval;
use crate::model::{BlockId, Letter};

/// A block that may occur. Its word is not empty.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub block: BlockId,
    pub word: Vec<Letter>,
    pub count: Interval,
}

#[derive(Clone, Debug, Default)]
pub struct Row(pub Vec<Stretch>);

impl Row {
    /// Leaves out the blocks that are always empty.
    pub fn new(stretches: impl IntoIterator<Item = Stretch>) -> Self {
        Self(
            stretches.into_iter().filter(|s| s.count.allows_some() && !s.word.is_empty()).collect(),
        )
    }

    pub fn is_letter_bounded(&self) -> bool {
        self.0.iter().all(|stretch| stretch.word.len() == 1)
    }
}
