//! Words written with exponents.

use super::parts::Letter;
use crate::base::Int;

/// `word`, written `count` times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Power {
    pub word: Vec<Letter>,
    pub count: Int,
}

pub type Word = Vec<Power>;

pub fn length(word: &[Power]) -> Int {
    word.iter().map(|power| &power.count * power.word.len()).sum()
}
