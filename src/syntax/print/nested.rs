//! Prints words whose loops hold loops. `@1` is the number of rounds that the outermost has finished.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::term::sum;
use crate::base::{Linear, Names};
use crate::model::nested::{Amount, Piece, Round};
use crate::model::pattern::Variable;
use crate::model::{BlockId, Letter, Pattern};
use crate::syntax::names::{is_bare, name, variable};

/// `(enter add^(@1 + 1) leave)^3000`, without the loops whose count is 0.
pub fn nested(word: &[Piece<Letter>], letters: &Names<Letter>) -> String {
    let printer = Printer { letters, variable: &round, omits_zero: true };
    printer.row(word, false).unwrap_or_else(|| nothing(letters))
}

/// A block without its own count.
pub fn body(pattern: &Pattern, block: BlockId, letters: &Names<Letter>) -> String {
    let variable = &|it| match it {
        Variable::Exponent(id) => exponent(pattern, id),
        Variable::Round(it) => round(it),
    };
    let body = &pattern.blocks[block].body;
    let inside = Printer { letters, variable, omits_zero: false }.row(body, true);
    enclosed(body, inside.unwrap_or_default())
}

pub fn exponent(pattern: &Pattern, id: BlockId) -> String {
    pattern.blocks[id].name.as_deref().map_or_else(|| format!("k{}", id.number()), variable)
}

/// The empty word.
pub fn nothing(letters: &Names<Letter>) -> String {
    if letters.find("eps").is_some() { "[]^0" } else { "eps" }.to_owned()
}

pub fn amount(amount: &Amount) -> String {
    sum(amount, &round)
}

fn round(round: Round) -> String {
    format!("@{}", round.index() + 1)
}

fn enclosed<C>(body: &[Piece<Letter, C>], inside: String) -> String {
    if let [Piece::One(_)] = body { inside } else { format!("({inside})") }
}

struct Printer<'p, F> {
    letters: &'p Names<Letter>,
    variable: &'p F,
    omits_zero: bool,
}

impl<F> Printer<'_, F> {
    fn row<V>(&self, pieces: &[Piece<Letter, Linear<V>>], is_inner: bool) -> Option<String>
    where
        V: Copy + Ord,
        F: Fn(V) -> String,
    {
        let piece = |piece: &Piece<Letter, Linear<V>>| match piece {
            Piece::One(letter) => Some(name(&self.letters[*letter]).to_string()),
            Piece::Loop(body, count) => {
                let inside = enclosed(body, self.row(body, true)?);
                let times = sum(count, self.variable);
                match count.as_number() {
                    Some(number) if number.is_zero() && self.omits_zero => None,
                    // Without its count, an inner loop would change the numbers of those inside it.
                    Some(number) if number.is_one() && !(is_inner && piece.is_nested()) => {
                        Some(inside)
                    }
                    None if !is_bare(&times) => Some(format!("{inside}^({times})")),
                    _ => Some(format!("{inside}^{times}")),
                }
            }
        };
        Some(pieces.iter().filter_map(piece).join(" ")).filter(|text| !text.is_empty())
    }
}
