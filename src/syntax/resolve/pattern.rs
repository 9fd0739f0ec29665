//! Resolves a pattern: measures it, and only then writes its brackets out.

use num_traits::{ToPrimitive, Zero};

use super::counts;
use super::scope::Scope;
use super::words::intern;
use crate::base::{Int, Interval, Limit, Limits, Map, Names, Result};
use crate::model::nested::{self, NestedWord, Round};
use crate::model::{Block, Letter, Pattern};
use crate::syntax::ast::{self, Count, EPS, Name, Piece, each_block};
use crate::syntax::report::{Diagnostic, Report, shown};

/// The letters of the written-out pattern. A long name of a count weighs too, as each copy holds it.
pub fn size(pattern: &ast::Pattern) -> usize {
    measure(pattern, &|body| nested::length(body, &[Int::ZERO]).to_usize().unwrap_or(usize::MAX))
}

/// `inner` tells what inner loops add to the letters as they are written.
fn measure(pattern: &ast::Pattern, inner: &impl Fn(&[nested::Piece<Name>]) -> usize) -> usize {
    pattern.tapes.iter().flatten().map(|row| row_size(row, inner)).fold(0, usize::saturating_add)
}

fn row_size(row: &[Piece], inner: &impl Fn(&[nested::Piece<Name>]) -> usize) -> usize {
    let size = |piece: &Piece| match piece {
        Piece::Block { word, nested, count, .. } => {
            let name = if let Count::Named(name) = count { name.text.len() / 64 } else { 0 };
            nested.as_deref().map_or(0, inner).saturating_add(word.len() + name)
        }
        Piece::Repeat(row, times) => {
            row_size(row, inner).saturating_mul(times.to_usize().unwrap_or(usize::MAX))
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
    let most = limits.get(Limit::Blocks);
    if size(pattern) > most {
        return Err(report.exceeded(limits, Limit::Blocks, pattern.at));
    }
    let mut resolved = with_loops(pattern, empty_words, letters, report);
    for block in &mut resolved.blocks {
        let Some(body) = &block.nested else { continue };
        let grows = body.iter().any(|piece| piece.grows_with(Round(0)));
        let word = nested::spelled(body, &[Int::ZERO], most);
        let (message, help) = match word {
            _ if grows => (
                "a block of a pattern has the same word in each round",
                "only `run --word` takes `@1`",
            ),
            None => return Err(report.exceeded(limits, Limit::Blocks, pattern.at)),
            Some(word) if word.is_empty() => {
                ("the word of a block is empty", "leave the block out")
            }
            Some(word) => {
                block.word = word;
                continue;
            }
        };
        report.error(|| Diagnostic::new(pattern.at, message).help(help));
        break;
    }
    Ok(resolved)
}

/// The `word` of a block with inner loops is not yet written out.
fn with_loops<'a>(
    pattern: &ast::Pattern<'a>,
    empty_words: &[&str],
    letters: &mut Names<Letter>,
    report: &mut Report<'a>,
) -> Pattern {
    pattern.tapes.iter().for_each(|sides| refuse_shared_names(sides, report));
    let mut side = |row: &ast::Row| {
        let mut blocks = Vec::new();
        write_out(row, empty_words, letters, &mut blocks);
        blocks
    };
    let tapes = pattern.tapes.iter().map(|sides| sides.iter().map(&mut side).collect::<Vec<_>>());
    Pattern::on_tapes(tapes)
}

fn refuse_shared_names<'a>(sides: &[ast::Row<'a>], report: &mut Report<'a>) {
    let mut side_of = Map::default();
    for (side, row) in sides.iter().enumerate() {
        each_block(row, &mut |_, _, count| {
            if let Count::Named(name) = count
                && *side_of.entry(&name.text).or_insert(side) != side
            {
                report.error(|| {
                    let message = format!("{} counts on two sides of `|`", shown(&name.text));
                    Diagnostic::new(name.at, message)
                        .help("the counts of the side not taken are 0, so give each its own name")
                });
            }
        });
    }
}

fn write_out(row: &[Piece], empty: &[&str], letters: &mut Names<Letter>, blocks: &mut Vec<Block>) {
    for piece in row {
        match piece {
            Piece::Block { at, .. } if empty.contains(at) => {}
            Piece::Block { word, nested, count, .. } => {
                let mut letter = |name: &Name| intern(letters, name);
                let word = word.iter().map(&mut letter).collect();
                let nested =
                    nested.as_ref().map(|body| body.iter().map(|p| p.map(&mut letter)).collect());
                let (count, name) = match count {
                    Count::Range(range) => (range.clone(), None),
                    Count::Named(name) => (Interval::naturals(), Some(name.text.to_string())),
                };
                blocks.push(Block { word, nested, count, name });
            }
            Piece::Repeat(_, times) if times.is_zero() => {}
            Piece::Repeat(inner, times) => {
                let start = blocks.len();
                write_out(inner, empty, letters, blocks);
                let once = start..blocks.len();
                // The size has been checked, so only empty brackets can have a huge count.
                let times = times.to_usize().filter(|_| !once.is_empty()).unwrap_or(1);
                (1..times).for_each(|_| blocks.extend_from_within(once.clone()));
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
    for row in written.tapes.iter().flatten() {
        each_block(row, &mut |at, _, count| {
            if !matches!(count, Count::Range(range) if range.fixed().is_some()) {
                report.error(|| {
                    Diagnostic::new(at, "a word needs fixed counts").help("write one as in `a^7`")
                });
            }
        });
    }
    if measure(written, &|_| 0) > limits.get(Limit::Blocks) {
        return Err(report.exceeded(limits, Limit::Blocks, written.at));
    }
    let pattern = with_loops(written, &empty_words(letters), letters, report);
    Ok(pattern.nested_words(&pattern.blocks.iter().map(|block| block.count.min.clone()).collect()))
}
