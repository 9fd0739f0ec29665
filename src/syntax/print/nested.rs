//! Prints words whose loops hold loops. `@1` is the number of rounds that the outermost has finished.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::term::sum;
use crate::base::Names;
use crate::model::Letter;
use crate::model::nested::{Amount, Piece};
use crate::syntax::names::name;

/// `(enter add^(@1 + 1) leave)^3000`, without the loops whose count is 0.
pub fn nested(word: &[Piece<Letter>], letters: &Names<Letter>) -> String {
    row(word, false, letters).unwrap_or_else(|| nothing(letters))
}

/// What stands between the parentheses of a block.
pub fn inner(body: &[Piece<Letter>], letters: &Names<Letter>) -> String {
    row(body, true, letters).unwrap_or_default()
}

/// The empty word.
pub fn nothing(letters: &Names<Letter>) -> String {
    if letters.find("eps").is_some() { "[]^0" } else { "eps" }.to_owned()
}

pub fn amount(amount: &Amount) -> String {
    sum(amount, &|round| format!("@{}", round.index() + 1))
}

fn row(pieces: &[Piece<Letter>], is_inner: bool, letters: &Names<Letter>) -> Option<String> {
    let piece = |piece: &Piece<Letter>| match piece {
        Piece::One(letter) => Some(name(&letters[*letter]).to_string()),
        Piece::Loop(body, count) => {
            let inside = row(body, true, letters)?;
            let inside =
                if let [Piece::One(_)] = body[..] { inside } else { format!("({inside})") };
            match count.as_number() {
                Some(number) if number.is_zero() => None,
                // Without its count, an inner loop would change the numbers of those inside it.
                Some(number) if number.is_one() && !(is_inner && piece.is_nested()) => Some(inside),
                Some(number) => Some(format!("{inside}^{number}")),
                None => Some(format!("{inside}^({})", amount(count))),
            }
        }
    };
    Some(pieces.iter().filter_map(piece).join(" ")).filter(|text| !text.is_empty())
}
