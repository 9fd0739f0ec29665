//! Resolves a pattern: measures it, and only then writes its brackets out.

use num_traits::{ToPrimitive, Zero};

use super::counts;
use super::scope::Scope;
use super::words::intern;
use crate::base::{Interval, Limit, Limits, Map, Names, Result};
use crate::model::{Block, Letter, Pattern, Power, Word};
use crate::syntax::ast::{self, Count, EPS, Piece, each_block};
use crate::syntax::report::{Diagnostic, Report, shown};

/// The letters of the written-out pattern. A long name of a count weighs too, as each copy holds it.
pub fn size(pattern: &ast::Pattern) -> usize {
    pattern.tapes.iter().flatten().map(|row| row_size(row)).fold(0, usize::saturating_add)
}

fn row_size(row: &[Piece]) -> usize {
    let size = |piece: &Piece| match piece {
        Piece::Block { word, count: Count::Named(name), .. } => word.len() + name.text.len() / 64,
        Piece::Block { word, .. } => word.len(),
        Piece::Repeat(inner, times) => {
            row_size(inner).saturating_mul(times.to_usize().unwrap_or(usize::MAX))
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
    if size(pattern) > limits.get(Limit::Blocks) {
        return Err(report.exceeded(limits, Limit::Blocks, pattern.at));
    }
    pattern.tapes.iter().for_each(|sides| refuse_shared_names(sides, report));
    let mut side = |row: &ast::Row| {
        let mut blocks = Vec::new();
        write_out(row, empty_words, letters, &mut blocks);
        blocks
    };
    let tapes = pattern.tapes.iter().map(|sides| sides.iter().map(&mut side).collect::<Vec<_>>());
    Ok(Pattern::on_tapes(tapes))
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
            Piece::Block { word, count, .. } => {
                let word = word.iter().map(|letter| intern(letters, letter)).collect();
                blocks.push(match count {
                    Count::Range(range) => Block::new(word, range.clone()),
                    Count::Named(name) => Block {
                        word,
                        count: Interval::naturals(),
                        name: Some(name.text.to_string()),
                    },
                });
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
) -> Result<Vec<Word>> {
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
    let pattern = resolve(written, &empty_words(letters), letters, limits, report)?;
    let power = |id| {
        let Block { word, count, .. }: &Block = &pattern.blocks[id];
        Power { word: word.clone(), count: count.min.clone() }
    };
    Ok((0..pattern.tapes.len()).map(|tape| pattern.blocks_on(tape).map(power).collect()).collect())
}
