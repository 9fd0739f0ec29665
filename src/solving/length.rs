//! The length of a pattern's word, as a term of SMT-LIB over its exponents.

use itertools::Itertools;
use num_traits::{One, Zero};

use crate::base::{Error, Int, Result};
use crate::encode::widest_counts;
use crate::model::pattern::Variable;
use crate::model::{BlockId, Check, Pattern, nested};

/// It fails where open counts multiply.
pub fn term(check: &Check, pattern: &Pattern, names: &[String]) -> Result<String> {
    let not_linear = || Error::Unsupported("the length of the word is not linear".to_owned());
    let counts = widest_counts(check, pattern).ok_or_else(not_linear)?;
    let is_open = |id: BlockId| counts[id].fixed().is_none();
    let of_block = |id: BlockId| {
        let (block, own) = (&pattern.blocks[id], &names[id.index()]);
        // The length of so many rounds, with one open count at 1 and the others at 0.
        let length = |rounds: &Int, unit: Option<BlockId>| {
            let value = |id: BlockId| {
                counts[id].fixed().cloned().unwrap_or(u8::from(unit == Some(id)).into())
            };
            nested::length(&[block.piece(rounds.clone(), &value)], &[])
        };
        if block.product(Some(id), &is_open).is_none() {
            return Some(format!("(* {} {own})", length(&Int::one(), None)));
        }
        let once = (!counts[id].allows_several()).then(Int::one);
        let rounds = counts[id].fixed().or(block.count.fixed()).or(once.as_ref())?;
        block.product(None, &is_open).is_none().then_some(())?;
        let base = length(rounds, None);
        let open = block.variables().filter_map(Variable::as_exponent).filter(|&id| is_open(id));
        let factors = open.unique().map(|id| (length(rounds, Some(id)) - &base, id));
        let parts = factors.filter(|(factor, _)| !factor.is_zero());
        let parts =
            parts.map(|(factor, id)| format!("(* {factor} {})", names[id.index()])).join(" ");
        Some(format!("(ite (= {own} 0) 0 (+ 0 {base} {parts}))"))
    };
    let blocks = (0..pattern.parameters().start).map(BlockId::from);
    let lengths: Option<Vec<String>> = blocks.map(of_block).collect();
    Ok(format!("(+ 0 0 {})", lengths.ok_or_else(not_linear)?.join(" ")))
}
