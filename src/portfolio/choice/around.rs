//! The `within` that comes with a witness: it holds the word, and it compiles.

use itertools::Itertools;

use super::path::Path;
use crate::base::{Budget, Limit, Stats};
use crate::encode::{self, Encoding};
use crate::model::{Check, Definition, Expression, LanguageId, Model, Pattern};
use crate::solving::Witness;

/// A formula that takes more than this is not worth waiting for, or solving.
const MOST_TERMS: usize = 40_000;
const MOST_NODES: usize = 200_000;
const STEPS_OF_A_TRIAL: usize = 20_000;

/// For a formula that solvers finish soon.
pub fn small(budget: &Budget) -> Budget {
    budget.capped(Limit::Script, MOST_TERMS).capped(Limit::Product, MOST_NODES)
}

/// The pattern that holds the witness alone. It takes no time to speak of.
pub fn exactly(model: &Model, expression: &Expression, witness: &Witness) -> Pattern {
    Pattern::on_tapes(witness.pieces().iter().map(|it| [Path::of(model, expression, it).exact()]))
}

/// The witness with stars on its loops, if that has a small formula, and else [`exactly`].
///
/// A loop that keeps its count may have a formula only from known values, which an earlier star takes
/// away. So whether a machine's loops have one together is left to a trial.
pub fn around(
    model: &Model,
    expression: &Expression,
    witness: &Witness,
    budget: &Budget,
) -> Pattern {
    let paths = witness.pieces().iter().map(|it| Path::of(model, expression, it)).collect_vec();
    let starred = Pattern::on_tapes(paths.iter().map(|path| [path.starred(budget)]));
    let is_machine =
        |&id: &LanguageId| matches!(model.languages[id].definition, Definition::Machine(_));
    let compiles = || {
        let check = Check { pattern: Some(starred.clone()), ..Check::of("", expression.clone()) };
        let budget = &small(budget).with_fuel(STEPS_OF_A_TRIAL);
        encode::compile(model, &check, Encoding::Auto, budget, &Stats::default()).is_ok()
    };
    let is_fixed = starred.blocks.iter().all(|block| block.count.fixed().is_some());
    let is_sure = witness.nested.is_none() && !expression.atoms().into_iter().any(is_machine);
    if is_fixed || is_sure || compiles() { starred } else { exactly(model, expression, witness) }
}
