//! The one place that decides whether a finding counts. It goes by the view's direction alone.

use num_traits::Signed;

use crate::base::{Budget, Error, Limit, Result};
use crate::engine::interface::Finding;
use crate::model::hint::Hints;
use crate::model::nested::{Piece, flatten, is_well_formed, nest};
use crate::solving::{Question, Scope, Verdict, Witness};
use crate::system::Direction;

/// A proof speaks for the case that was viewed. A witness is one of the user's own `question`.
pub fn judge(
    question: Question,
    finding: Finding,
    direction: Direction,
    finder: &str,
    budget: &Budget,
) -> Result<Option<Verdict>> {
    let (mut nested, mut hints, mut is_whole) = (None, Hints::new(), true);
    let mut words = match finding {
        Finding::Witness { words } => words,
        Finding::Run { word, .. } if !is_well_formed(&word) => {
            return Err(Error::Internal(format!("a count of {finder} can be negative")));
        }
        Finding::Run { word, hints: given } => {
            let plain;
            ((plain, is_whole), hints) = (flatten(&word, budget.limits.get(Limit::Blocks)), given);
            nested = (!is_whole || word.iter().any(Piece::is_nested)).then_some(word);
            vec![plain]
        }
        Finding::Proof(_) | Finding::Invariant(..) if direction.under_approximates => {
            return Ok(None);
        }
        Finding::Proof(reason) | Finding::Invariant(reason, _) => {
            return Ok(Some(Verdict::Empty(Scope::All { reason })));
        }
        Finding::Nothing | Finding::Unfit => return Ok(None),
    };
    words.iter_mut().for_each(|word| word.retain(|power| power.count.is_positive()));
    let plain = || words.iter().map(|word| nest(word)).collect();
    let pieces = nested.clone().map_or_else(plain, |word| vec![word]);
    let replay = question.replay_hinted(&pieces, &hints, budget);
    let is_accepted = match replay.accepted {
        Some(accepted) => accepted,
        None if is_whole => question.formula_accepts(&words, budget)?,
        None => return Err(budget.limits.exceeded(Limit::Replay)),
    };
    match (is_accepted, direction.over_approximates) {
        (true, _) => Ok(Some(Verdict::Nonempty(Witness {
            pattern: None,
            words,
            nested,
            hints: replay.hints,
            replayed: replay.accepted.is_some(),
            is_late: false,
            reached: replay.reached,
            shortest: false,
        }))),
        (false, true) => Ok(None),
        (false, false) if replay.accepted.is_none() => {
            Err(Error::Unsupported(format!("the formula rejects the witness of {finder}")))
        }
        (false, false) => Err(Error::Internal(format!("the witness of {finder} fails its replay"))),
    }
}
