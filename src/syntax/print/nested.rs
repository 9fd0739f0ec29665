//! Prints words whose loops hold loops. `@1` is the number of rounds that the outermost has finished.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::check::nothing;
use super::term::sum;
use crate::base::Names;
use crate::model::Letter;
use crate::model::nested::{Amount, Piece};
use crate::syntax::names::name;

/// `(enter add^(@1 + 1) leave)^3000`, without the loops whose count is 0.
pub fn nested(word: &[Piece<Letter>], letters: &Names<Letter>) -> String {
    row(word, letters).unwrap_or_else(|| nothing(letters))
}

pub fn amount(amount: &Amount) -> String {
    sum(amount, &|round| format!("@{}", round.index() + 1))
}

fn row(pieces: &[Piece<Letter>], letters: &Names<Letter>) -> Option<String> {
    let piece = |piece: &Piece<Letter>| match piece {
        Piece::One(letter) => Some(name(&letters[*letter]).to_string()),
        Piece::Loop(body, count) => {
            let inside = row(body, letters)?;
            let inside =
                if let [Piece::One(_)] = body[..] { inside } else { format!("({inside})") };
            match count.as_number() {
                Some(number) if number.is_zero() => None,
                Some(number) if number.is_one() => Some(inside),
                Some(number) => Some(format!("{inside}^{number}")),
                None => Some(format!("{inside}^({})", amount(count))),
            }
        }
    };
    Some(pieces.iter().filter_map(piece).join(" ")).filter(|text| !text.is_empty())
}
