//! Writes the inner loops of blocks out, for whatever reads a word letter by letter.

use super::context::{Context, Encoding, pattern_of};
use super::exponents::widest_counts;
use super::implied::Counts;
use crate::base::{Budget, Error, Int, Limit, Limits, Linear, Result, Stats};
use crate::model::nested::{projected, spelled};
use crate::model::pattern::Variable;
use crate::model::{Block, BlockId, Check, Letter, Model, Pattern};
use crate::reduce::row::{Row, Stretch};

impl Context<'_> {
    /// The row of each tape, with only the letters to `keep`.
    pub fn rows(
        self,
        counts: &Counts,
        keep: impl Fn(Letter) -> bool,
        limits: &Limits,
    ) -> Result<Vec<Row>> {
        let mut spare = limits.get(Limit::Blocks);
        let mut stretch = |block: BlockId| {
            let word = self.written_out(block, counts, &keep, (&mut spare, limits))?;
            Ok(Stretch { block, word, count: counts[block].clone() })
        };
        let row = |tape| {
            let occurring = self.pattern.blocks_on(tape).filter(|&id| counts[id].allows_some());
            occurring.map(&mut stretch).collect::<Result<Vec<_>>>().map(Row::new)
        };
        (0..self.pattern.tapes.len()).map(row).collect()
    }

    /// The letters to `keep` of a block's word. Those of inner loops are taken from `spare`.
    pub(super) fn written_out(
        self,
        id: BlockId,
        counts: &Counts,
        keep: &impl Fn(Letter) -> bool,
        (spare, limits): (&mut usize, &Limits),
    ) -> Result<Vec<Letter>> {
        let body = projected(&self.pattern.blocks[id].body, &|&letter| keep(letter));
        let block = Block { body, count: counts[id].clone(), name: None };
        if let Some(word) = block.plain() {
            return Ok(word);
        }
        self.refuse_product(id, &block, counts)?;
        let refusal = |reason: String| {
            let block = self.describe(id);
            Error::Unsupported(format!("{block} must be written out here, but {reason}"))
        };
        for variable in block.variables() {
            match variable {
                Variable::Exponent(inner) if counts[inner].fixed().is_none() => {
                    let name = self.count_name(inner);
                    return Err(refusal(format!("{name} is open; fix it, or split the block")));
                }
                Variable::Round(round) if round.index() == 0 && counts[id].allows_several() => {
                    return Err(refusal("its rounds differ; write a block for each".to_owned()));
                }
                _ => {}
            }
        }
        let round = block.round(&|inner| counts[inner].min.clone());
        let word = spelled(&round, &[Int::ZERO], *spare).ok_or_else(|| {
            refusal(format!(
                "then the pattern has more than {} letters; use smaller inner counts, or raise \
                 that with --limit blocks=N",
                limits.get(Limit::Blocks)
            ))
        })?;
        *spare -= word.len();
        Ok(word)
    }

    /// Fails if two open counts multiply in `block`, which is that of `id` or a part of it.
    pub(super) fn refuse_product(self, id: BlockId, block: &Block, counts: &Counts) -> Result<()> {
        let is_open = |id: BlockId| counts[id].fixed().is_none();
        let own = (is_open(id) && counts[id].allows_several()).then_some(id);
        let Some([outer, inner]) = block.product(own, &is_open) else { return Ok(()) };
        let (block, outer, inner) =
            (self.describe(id), self.count_name(outer), self.count_name(inner));
        Err(Error::Unsupported(match outer == inner {
            true => format!(
                "{block} multiplies the open count {outer} by itself, which is not linear; fix it, \
                 as in `where {outer} == 1000`"
            ),
            false => format!(
                "{block} multiplies the open counts {outer} and {inner}, which is not linear; fix \
                 one of them, as in `where {inner} == 1000`"
            ),
        }))
    }
}

/// The row of each tape with only the letters to `keep`; `None` if no counts fit the check.
pub fn rows(
    model: &Model,
    check: &Check,
    keep: impl Fn(Letter) -> bool,
    limits: &Limits,
) -> Result<Option<Vec<Row>>> {
    let (pattern, stats) = (pattern_of(check)?, &Stats::default());
    let context = Context::new(model, pattern, Encoding::Auto, stats);
    widest_counts(check, pattern).map(|counts| context.rows(&counts, keep, limits)).transpose()
}

/// A check with the same words, and neither inner loops nor parameters.
pub fn without_inner_loops(model: &Model, check: &Check, budget: &Budget) -> Result<Check> {
    let is_nested = |pattern: &&Pattern| pattern.blocks.iter().any(|it| it.plain().is_none());
    let Some(pattern) = check.pattern.as_ref().filter(is_nested) else { return Ok(check.clone()) };
    let (stats, limits) = (&Stats::default(), &budget.limits);
    let context = Context::new(model, pattern, Encoding::Auto, stats);
    let as_written = || pattern.blocks.iter().map(|block| block.count.clone()).collect();
    let counts = widest_counts(check, pattern).unwrap_or_else(as_written);
    let (mut plain, mut spare) = (pattern.clone(), limits.get(Limit::Blocks));
    plain.blocks.truncate(pattern.parameters().start);
    for (id, block) in plain.blocks.iter_mut_enumerated() {
        let word = context.written_out(id, &counts, &|_| true, (&mut spare, limits))?;
        if word.is_empty() {
            let block = context.describe(id);
            return Err(Error::Unsupported(format!("{block} has no letter; leave it out")));
        }
        block.body = Block::new(word, block.count.clone()).body;
    }
    // Each parameter is fixed, or its block would not have been written out.
    let value = |id: BlockId| match pattern.parameters().contains(&id.index()) {
        true => Linear::number(counts[id].min.clone()),
        false => Linear::variable(id),
    };
    let constraint = check.constraint.as_ref().map(|it| it.map(&mut |atom| atom.substitute(value)));
    Ok(Check { pattern: Some(plain), constraint, ..check.clone() })
}
