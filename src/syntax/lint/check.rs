//! Warnings about a `check`.

use itertools::Itertools;

use super::feasible::is_infeasible;
use super::grammar::empty_letter;
use crate::base::{Comparison, Linear, Map, Set, Span};
use crate::model::{BlockId, Check, Constraint, LanguageId, Letter, Logic, Model, Pattern};
use crate::syntax::ast::{self, each_block};
use crate::syntax::report::{Diagnostic, Report, shown};

/// Which languages can read which letters.
#[derive(Default)]
struct Readers {
    of_letter: Map<Letter, Set<LanguageId>>,
    of_all: Set<LanguageId>,
}

pub fn checks<'a>(written: &[ast::Check<'a>], model: &Model, report: &mut Report<'a>) {
    if model.checks.iter().all(|check| check.pattern.is_none()) {
        return;
    }
    let mut readers = Readers::default();
    for (id, language) in model.languages.iter_enumerated() {
        readers.of_all.extend(language.definition.reads_any_letter().then_some(id));
        for letter in language.definition.letters() {
            readers.of_letter.entry(letter).or_default().insert(id);
        }
    }
    for (written, check) in written.iter().zip(&model.checks) {
        let (Some(within), Some(pattern)) = (&written.pattern, &check.pattern) else { continue };
        unreadable_letters(within, check, &readers, model, report);
        counts_like_numbers(within, report);
        let (Some(text), Some(constraint)) = (&written.constraint, &check.constraint) else {
            continue;
        };
        hidden_exponents(text, pattern, report);
        if admits_no_word(pattern, constraint) {
            report.warn(|| {
                Diagnostic::new(text.at, "no word of the pattern satisfies this constraint")
                    .help("the check is empty whatever the languages are")
            });
        }
    }
}

fn unreadable_letters<'a>(
    pattern: &ast::Pattern<'a>,
    check: &Check,
    readers: &Readers,
    model: &Model,
    report: &mut Report<'a>,
) {
    let languages: Set<LanguageId> = check.expression.atoms().into_iter().copied().collect();
    if !readers.of_all.is_disjoint(&languages) {
        return;
    }
    let is_read = |letter: &Letter| {
        readers.of_letter.get(letter).is_some_and(|readers| !readers.is_disjoint(&languages))
    };
    let mut seen = Set::default();
    for row in pattern.tapes.iter().flatten() {
        each_block(row, &mut |_, word, _| {
            for name in word {
                let Some(letter) = model.letters.find(&*name.text) else { continue };
                if !seen.insert(letter) || is_read(&letter) {
                    continue;
                }
                report.warn(|| {
                    if name.text.is_empty() {
                        return empty_letter(name.at, "the empty word is `eps` or `ε`");
                    }
                    let known = model.letters.ids().filter(is_read).map(|id| &*model.letters[id]);
                    let message =
                        format!("nothing in this check can read the letter {}", shown(&name.text));
                    Diagnostic::new(name.at, message)
                        .suggest(&name.text, known.chain(["where", "expect", "check"]))
                });
            }
        });
    }
}

/// `a^2n` and `a^1e6` have counts of those names, which may take any value.
fn counts_like_numbers<'a>(pattern: &ast::Pattern<'a>, report: &mut Report<'a>) {
    for (name, _) in pattern.tapes.iter().flatten().flat_map(|row| ast::count_names(row)) {
        if name.at.starts_with(|first: char| first.is_ascii_digit()) {
            report.warn(|| {
                Diagnostic::new(name.at, "this is the name of a count, which may be any number")
                    .help("write a number in plain digits, or `a^m` and `where m == 2*n`")
            });
        }
    }
}

/// A count called `k2` on block 1 is not what `k2` usually means.
fn hidden_exponents<'a>(
    constraint: &ast::Constraint<'a>,
    pattern: &Pattern,
    report: &mut Report<'a>,
) {
    let names: Set<&str> =
        pattern.blocks.iter().filter_map(|block| block.name.as_deref()).collect();
    let sides = constraint.logic.atoms().into_iter().flat_map(|atom| [&atom.left, &atom.right]);
    for name in sides.flat_map(ast::Term::names).filter(|name| names.contains(&*name.text)) {
        if let Some(id) = BlockId::named(&name.text)
            && pattern.blocks.get(id).is_some_and(|block| block.name.as_deref() != Some(&name.text))
        {
            report.warn(|| {
                let message = format!(
                    "`{}` is the count of that name, not that of block {}",
                    name.text,
                    id.number()
                );
                Diagnostic::new(name.at, message).help("rename the count")
            });
        }
    }
}

fn admits_no_word(pattern: &Pattern, constraint: &Constraint) -> bool {
    let first: Map<BlockId, BlockId> =
        pattern.equal_counts().into_iter().map(|(a, b)| (b, a)).collect();
    let count = |id: BlockId| Linear::variable(first.get(&id).copied().unwrap_or(id));
    let used: Set<BlockId> =
        constraint.atoms().into_iter().flat_map(|a| a.term.variables()).collect();
    let mut parts = vec![constraint.map(&mut |atom| atom.substitute(count))];
    // Taking a side sets the lower bounds of its blocks, and leaves nothing for the other sides.
    for (tape, sides) in pattern.tapes.iter().enumerate() {
        let used = pattern.blocks_on(tape).filter(|id| used.contains(id)).collect_vec();
        if sides.len() > 1 && sides.len().saturating_mul(used.len()) > 1_000 {
            continue;
        }
        let taken = |side: &std::ops::Range<usize>| {
            let bound = |id: &BlockId| match side.contains(&id.index()) {
                true => count(*id).plus(-&pattern.blocks[*id].count.min),
                false => -count(*id),
            };
            Logic::And(
                used.iter().map(bound).map(Comparison::non_negative).map(Logic::Atom).collect(),
            )
        };
        if !used.is_empty() {
            parts.push(Logic::any(sides.iter().map(taken).collect()));
        }
    }
    let range =
        |id: BlockId| Span { min: Some(0.into()), max: pattern.blocks[id].count.max.clone() };
    is_infeasible(&Logic::And(parts), range)
}
