//! Resolves a pattern: measures it, and only then writes its brackets out.

use itertools::Itertools;
use num_traits::{ToPrimitive, Zero};

use super::counts;
use super::scope::Scope;
use super::words::intern;
use crate::base::{Int, Interval, Limit, Limits, Linear, Map, Names, Result};
use crate::model::nested::{self, NestedWord, Round};
use crate::model::pattern::{InnerCount, Variable};
use crate::model::{Block, BlockId, Letter, Pattern};
use crate::syntax::ast::{self, Count, EPS, Name, Piece, count_names, each_block};
use crate::syntax::report::{Diagnostic, Report, shown};

/// The letters of the pattern with its brackets written out. A long name of a count weighs too, as
/// each copy holds it.
pub fn size(pattern: &ast::Pattern) -> usize {
    pattern.tapes.iter().flatten().map(|row| row_size(row)).fold(0, usize::saturating_add)
}

fn row_size(row: &[Piece]) -> usize {
    let size = |piece: &Piece| match piece {
        Piece::Block { word, count: Count::Named(name), .. } => word.len() + name.text.len() / 64,
        Piece::Block { word, .. } => word.len(),
        Piece::Repeat(row, times) => {
            row_size(row).saturating_mul(times.to_usize().unwrap_or(usize::MAX))
        }
    };
    row.iter().map(size).fold(0, usize::saturating_add)
}

/// The spellings of `eps` that mean the empty word in a pattern: those that are no letter.
pub fn empty_words(letters: &Names<Letter>) -> Vec<&'static str> {
    EPS.into_iter().filter(|spelling| letters.find(*spelling).is_none()).collect()
}

pub fn resolve<'a>(
    pattern: &ast::Pattern<'a>,
    empty_words: &[&str],
    letters: &mut Names<Letter>,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Pattern> {
    let resolved = blocks(pattern, empty_words, letters, limits, report)?;
    let is_empty = |block: &Block| {
        let is_steady = block.variables().all(|it| it.as_round().is_some_and(|it| it != Round(0)));
        is_steady && nested::length(&block.round(&|_| Int::ZERO), &[Int::ZERO]).is_zero()
    };
    if resolved.blocks.raw[..resolved.parameters().start].iter().dedup().any(is_empty) {
        report.error(|| {
            Diagnostic::new(pattern.at, "the word of a block is empty").help("leave the block out")
        });
    }
    Ok(resolved)
}

fn blocks<'a>(
    pattern: &ast::Pattern<'a>,
    empty_words: &[&str],
    letters: &mut Names<Letter>,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Pattern> {
    if size(pattern) > limits.get(Limit::Blocks) {
        return Err(report.exceeded(limits, Limit::Blocks, pattern.at));
    }
    pattern.tapes.iter().for_each(|sides| refuse_shared_names(sides, report));
    let mut writer = Writer { empty_words, letters, inner_names: Names::default() };
    let mut side = |row: &ast::Row| {
        let mut blocks = Vec::new();
        writer.write_out(row, &mut blocks);
        blocks
    };
    let tapes = pattern.tapes.iter().map(|sides| sides.iter().map(&mut side).collect::<Vec<_>>());
    Ok(with_exponents(Pattern::on_tapes(tapes), &writer.inner_names))
}

/// Replaces the names in inner counts by exponents, and adds a parameter for each that counts no block.
fn with_exponents(mut pattern: Pattern, names: &Names<BlockId>) -> Pattern {
    let mut exponents: Map<BlockId, BlockId> = Map::default();
    for (id, block) in pattern.blocks.iter_enumerated() {
        if let Some(name) = block.name.as_deref().and_then(|name| names.find(name)) {
            exponents.entry(name).or_insert(id);
        }
    }
    for name in names.ids() {
        exponents.entry(name).or_insert_with(|| {
            let name = Some(names[name].clone());
            pattern.blocks.push_and_get_key(Block {
                body: vec![],
                count: Interval::naturals(),
                name,
            })
        });
    }
    for piece in pattern.blocks.iter_mut().flat_map(|block| &mut block.body) {
        *piece = piece.map_counts(&mut |count| renamed(count, |name| exponents[&name]));
    }
    pattern
}

fn renamed(count: &InnerCount, mut exponent: impl FnMut(BlockId) -> BlockId) -> InnerCount {
    count.substitute(|variable| {
        Linear::variable(
            variable.as_exponent().map(&mut exponent).map_or(variable, Variable::Exponent),
        )
    })
}

fn refuse_shared_names<'a>(sides: &[ast::Row<'a>], report: &mut Report<'a>) {
    let names = sides.iter().map(|row| count_names(row)).collect_vec();
    let names =
        names.iter().enumerate().flat_map(|(side, all)| all.iter().map(move |it| (side, it)));
    let mut side_of = Map::default();
    for (side, (name, _)) in names.clone().filter(|(_, (_, counts_block))| *counts_block) {
        side_of.entry(&name.text).or_insert(side);
    }
    for (side, (name, _)) in names {
        if side_of.get(&name.text).is_some_and(|&first| first != side) {
            report.error(|| {
                let message = format!("{} counts on two sides of `|`", shown(&name.text));
                Diagnostic::new(name.at, message)
                    .help("the counts of the side not taken are 0, so give each its own name")
            });
        }
    }
}

struct Writer<'w> {
    empty_words: &'w [&'w str],
    letters: &'w mut Names<Letter>,
    /// Until all blocks are known, these stand for the exponents in inner counts.
    inner_names: Names<BlockId>,
}

impl Writer<'_> {
    fn write_out(&mut self, row: &[Piece], blocks: &mut Vec<Block>) {
        for piece in row {
            match piece {
                Piece::Block { at, .. } if self.empty_words.contains(at) => {}
                Piece::Block { word, nested, count, .. } => {
                    let letter = &mut |name: &Name| intern(self.letters, name);
                    let body = match nested {
                        None => word.iter().map(letter).map(nested::Piece::One).collect(),
                        Some(ast::InnerLoops { pieces, names }) => {
                            let mut name =
                                |id: BlockId| self.inner_names.intern(&*names[id.index()].text);
                            let count = &mut |count: &InnerCount| renamed(count, &mut name);
                            pieces.iter().map(|piece| piece.map_both(letter, count)).collect()
                        }
                    };
                    let (count, name) = match count {
                        Count::Range(range) => (range.clone(), None),
                        Count::Named(name) => (Interval::naturals(), Some(name.text.to_string())),
                    };
                    blocks.push(Block { body, count, name });
                }
                Piece::Repeat(_, times) if times.is_zero() => {}
                Piece::Repeat(inner, times) => {
                    let start = blocks.len();
                    self.write_out(inner, blocks);
                    let once = start..blocks.len();
                    // The size has been checked, so only empty brackets can have a huge count.
                    let times = times.to_usize().filter(|_| !once.is_empty()).unwrap_or(1);
                    (1..times).for_each(|_| blocks.extend_from_within(once.clone()));
                }
            }
        }
    }
}

/// The word on each tape of a pattern that leaves no choice.
pub fn words<'a>(
    written: ast::WrittenPattern<'a>,
    letters: &mut Names<Letter>,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Vec<NestedWord>> {
    let written = &counts::work_out(written, &mut Scope::new(limits, report));
    if written.tapes.iter().any(|sides| sides.len() > 1) {
        report.error(|| Diagnostic::new(written.at, "a word cannot hold a choice with `|`"));
    }
    let mut refuse = |at| {
        report.error(|| {
            Diagnostic::new(at, "a word needs fixed counts").help("write one as in `a^7`")
        });
    };
    for row in written.tapes.iter().flatten() {
        each_block(row, &mut |at, _, count| {
            if !matches!(count, Count::Range(range) if range.fixed().is_some()) {
                refuse(at);
            }
        });
        count_names(row).iter().filter(|it| !it.1).for_each(|(name, _)| refuse(name.at));
    }
    let pattern = blocks(written, &empty_words(letters), letters, limits, report)?;
    Ok(pattern.nested_words(&pattern.blocks.iter().map(|block| block.count.min.clone()).collect()))
}
