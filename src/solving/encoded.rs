//! A check's script, and the way back from a solver's values to a replayed witness.

use itertools::Itertools;

use super::answer::Witness;
use crate::base::{Budget, Int, Limit, Result, Stats, TiVec};
use crate::encode::{self, Encoding, Trails, pattern_of};
use crate::interpret;
use crate::model::hint::Hints;
use crate::model::nested::{self, Piece};
use crate::model::{BlockId, Check, Model, Pattern};
use crate::presburger::{Script, Var};

pub type Exponents = TiVec<BlockId, Int>;

/// In steps of the interpreter.
const BRIEF_REPLAY: usize = 20_000;

pub struct Encoded {
    pub script: Script,
    pub pattern: Pattern,
    /// Whether the script only states what was decided while compiling.
    pub is_decided: bool,
    pub(super) check: Check,
    trails: Trails,
    /// The values of a word that was decided while compiling.
    known: Hints,
}

impl Encoded {
    pub fn new(
        model: &Model,
        check: Check,
        encoding: Encoding,
        budget: &Budget,
        stats: &Stats,
    ) -> Result<Self> {
        let (script, trails) = encode::compile_with_trails(model, &check, encoding, budget, stats)?;
        Ok(Self {
            script,
            pattern: pattern_of(&check)?.clone(),
            check,
            trails,
            known: Hints::new(),
            is_decided: false,
        })
    }

    /// For a check whose pattern admits only these exponents. If their word is accepted, `known` has
    /// the values of its run.
    pub fn decided(
        model: &Model,
        check: Check,
        exponents: &Exponents,
        known: Option<Hints>,
        budget: &Budget,
    ) -> Result<Self> {
        let script = encode::decided(model, &check, exponents, known.is_some(), budget)?;
        let (pattern, known) = (pattern_of(&check)?.clone(), known.unwrap_or_default());
        Ok(Self { script, pattern, check, trails: Trails::default(), known, is_decided: true })
    }

    /// The variables that hold the open initial values and the choices of a run.
    pub fn choices(&self) -> Vec<Var> {
        self.trails.variables(&self.script)
    }

    pub fn length(&self, exponents: &Exponents) -> Int {
        self.pattern.nested_words(exponents).iter().map(|word| nested::length(word, &[])).sum()
    }

    /// `None` if the exponents do not fit the check, or the interpreter rejects their word. Where it
    /// cannot tell, the witness is not `replayed`. `ask` gives the values of the [`Self::choices`].
    pub fn replay(
        &self,
        model: &Model,
        exponents: &Exponents,
        ask: impl FnOnce(&[String]) -> Result<Vec<Int>>,
        budget: &Budget,
    ) -> Result<Option<Witness>> {
        if !self.check.admits(exponents) {
            return Ok(None);
        }
        let pieces = self.pattern.nested_words(exponents);
        let patience = budget.within(budget.time_left().map(|time| time / 2));
        let mut hints =
            self.trails.hints((model, &self.pattern), (&self.script, exponents), ask)?;
        hints.extend(self.known.clone());
        let expression = &self.check.expression;
        let attempt = |budget| interpret::replay_hinted(model, expression, &pieces, &hints, budget);
        // A short word is replayed however late it comes.
        let brief = Budget::new(budget.limits.clone()).capped(Limit::Replay, BRIEF_REPLAY);
        let (mut replay, mut is_late) = (attempt(&patience), false);
        if replay.accepted.is_none() && patience.check_time().is_err() {
            replay = attempt(&brief);
            is_late = replay.accepted.is_none();
        }
        let most = budget.limits.get(Limit::Blocks);
        let flat = || pieces.iter().map(|word| nested::flatten(word, most).0).collect();
        let only = pieces.iter().exactly_one().ok();
        Ok((replay.accepted != Some(false)).then(|| Witness {
            words: self.pattern.powers(exponents, most).unwrap_or_else(flat),
            nested: only.filter(|word| word.iter().any(Piece::is_nested)).cloned(),
            hints: replay.hints,
            pattern: None,
            replayed: replay.accepted.is_some(),
            is_late,
            reached: replay.reached,
            shortest: false,
        }))
    }
}
