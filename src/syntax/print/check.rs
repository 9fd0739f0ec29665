//! Prints checks, patterns and words.

use std::borrow::Cow;

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::layout::{WIDTH, wrapped};
use super::nested::{body, exponent, nothing};
use super::term::{comparison, logic};
use crate::base::{Comparison, Interval, Linear, Map, Names, Relation};
use crate::model::{Block, BlockId, Check, Constraint, LanguageId, Letter, Logic, Model, Pattern};
use crate::syntax::names::{name, variable};

pub fn pattern(pattern: &Pattern, letters: &Names<Letter>) -> String {
    pattern_items(pattern, letters).join(" ")
}

/// The blocks, each with the `|` or `,` behind it.
fn pattern_items(pattern: &Pattern, letters: &Names<Letter>) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for sides in &pattern.tapes {
        for (index, side) in sides.iter().enumerate() {
            if let Some(last) = items.last_mut() {
                *last += if index == 0 { "," } else { " |" };
            }
            let blocks = side.clone().map(|id| block(pattern, id.into(), letters));
            items.extend(blocks.pad_using(1, |_| nothing(letters)));
        }
    }
    items
}

fn block(pattern: &Pattern, id: BlockId, letters: &Names<Letter>) -> String {
    let (block, word) = (&pattern.blocks[id], body(pattern, id, letters));
    let Interval { min, max } = &block.count;
    let count = match (min.to_u8(), max.as_ref().map(ToPrimitive::to_u8), max) {
        (Some(0), None, _) => {
            block.name.as_ref().map_or("*".into(), |n| format!("^{}", variable(n)))
        }
        (Some(1), None, _) => "+".to_owned(),
        (Some(0), Some(Some(1)), _) => "?".to_owned(),
        (Some(1), Some(Some(1)), _) => String::new(),
        (_, _, Some(max)) if max == min => format!("^{min}"),
        (_, _, Some(max)) => format!("^[{min}, {max}]"),
        (_, _, None) => format!("^[{min},]"),
    };
    word + &count
}

pub fn check(
    index: usize,
    check: &Check,
    model: &Model,
    narrowed: &Map<LanguageId, String>,
) -> String {
    let check = with_writable_names(check);
    let title = match check.name == format!("check{}", index + 1) {
        true => String::new(),
        false => format!("{}: ", name(&check.name)),
    };
    let language = |&id: &LanguageId, negated: bool| {
        let name = narrowed.get(&id).cloned().unwrap_or_else(|| name(&model.languages[id].name));
        format!("{}{name}", if negated { "not " } else { "" })
    };
    let mut clauses = vec![format!("check {title}{}", logic(&check.expression, &language))];
    if let Some(pattern) = &check.pattern {
        let items = pattern_items(pattern, &model.letters);
        clauses.push(wrapped("within ".to_owned(), items, "", 4).trim_end().to_owned());
        clauses.extend(check.constraint.iter().map(|rule| constraint(rule, pattern)));
    }
    clauses.extend(check.expect.map(|expect| format!("expect {}", expect.name())));
    let fits = clauses.iter().map(|clause| clause.len() + 1).sum::<usize>() <= WIDTH;
    clauses.join(if fits { " " } else { "\n  " }) + "\n"
}

/// The syntax has no name for a bounded count, and a count called `k2` hides block 2. In these
/// cases all names go, and `where` says which counts are equal.
fn with_writable_names(check: &Check) -> Cow<'_, Check> {
    let is_writable = |(id, block): (BlockId, &Block)| {
        block.name.as_ref().is_none_or(|name| {
            block.count == Interval::naturals() && BlockId::named(name).is_none_or(|own| own == id)
        })
    };
    let Some(pattern) = &check.pattern else { return Cow::Borrowed(check) };
    // Only the syntax makes inner counts with names, and those cannot go.
    let mut inner = pattern.blocks.iter().flat_map(Block::variables);
    if pattern.blocks.iter_enumerated().all(is_writable)
        || inner.any(|it| it.as_exponent().is_some())
    {
        return Cow::Borrowed(check);
    }
    let equal = |(a, b)| Logic::Atom(Comparison::zero(Linear::variable(a) - Linear::variable(b)));
    let rules = pattern.equal_counts().into_iter().map(equal).chain(check.constraint.clone());
    let constraint = Some(rules.collect_vec()).filter(|rules| !rules.is_empty()).map(Logic::all);
    let mut pattern = pattern.clone();
    pattern.blocks.iter_mut().for_each(|block| block.name = None);
    Cow::Owned(Check { pattern: Some(pattern), constraint, ..check.clone() })
}

fn constraint(constraint: &Constraint, pattern: &Pattern) -> String {
    let count = |id: BlockId| exponent(pattern, id);
    let atom = |atom: &Comparison<BlockId>, negated: bool| match atom.relation {
        Relation::NonNegative if negated => format!("not {}", comparison(atom, false, &count)),
        _ => comparison(atom, negated, &count),
    };
    format!("where {}", logic(constraint, &atom))
}
