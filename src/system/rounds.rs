//! The pattern `[t1* … tm*]^r` over a check's letters.

use itertools::Itertools;

use super::accelerate::can_repeat;
use super::machine::System;
use super::net::lower::net_around;
use super::net::order::producers_first;
use crate::base::{Budget, Interval, Limit, Result};
use crate::model::{Block, Definition, Expression, LanguageId, Letter, Logic, Model, Pattern};

/// `rounds` rounds, on each tape, over the letters that can occur in a word of the expression.
pub fn rounds_pattern(
    model: &Model,
    expression: &Expression,
    rounds: usize,
    budget: &Budget,
) -> Result<Pattern> {
    let letters = letters_of(model, &expression.negation_normal_form(), budget)?;
    let round = letters
        .into_iter()
        .map(|letter| loop_block(model, expression, vec![letter], budget))
        .collect_vec();
    let (tapes, blocks) = (model.tapes(expression), round.len().saturating_mul(rounds));
    budget.check(Limit::Blocks, blocks.saturating_mul(tapes))?;
    Ok(Pattern::on_tapes((0..tapes).map(|_| [round.iter().cycle().take(blocks).cloned()])))
}

/// `word*`, or `word?` if its repetition has no formula.
pub fn loop_block(
    model: &Model,
    expression: &Expression,
    word: Vec<Letter>,
    budget: &Budget,
) -> Block {
    let repeats = expression.atoms().into_iter().all(|&id| match &model.languages[id].definition {
        Definition::Machine(machine) => can_repeat(machine, &word, budget).unwrap_or(false),
        _ => true,
    });
    Block::new(word, if repeats { Interval::naturals() } else { Interval::between(0, 1) })
}

fn letters_of(model: &Model, expression: &Expression, budget: &Budget) -> Result<Vec<Letter>> {
    let of_parts = |parts: &[Expression]| -> Result<Vec<Vec<Letter>>> {
        parts.iter().map(|part| letters_of(model, part, budget)).collect()
    };
    Ok(match expression {
        Logic::Atom(language) => letters_read(model, *language, budget)?,
        Logic::Not(_) => model.letters.ids().collect(),
        Logic::Or(parts) => of_parts(parts)?.into_iter().flatten().unique().collect(),
        Logic::And(parts) => {
            let lists = of_parts(parts)?;
            let counts = lists.iter().flatten().counts();
            let shortest = lists.iter().min_by_key(|list| list.len()).into_iter().flatten();
            shortest.filter(|letter| counts[letter] == lists.len()).copied().collect()
        }
    })
}

/// Without repetitions, and for a machine with producers before consumers.
fn letters_read(model: &Model, language: LanguageId, budget: &Budget) -> Result<Vec<Letter>> {
    match &model.languages[language].definition {
        Definition::Machine(machine) => {
            let net = net_around(&System::without_goals(machine), budget)?;
            let order = producers_first(&net, |_| true);
            Ok(order.into_iter().filter_map(|id| net.rules[id].label).unique().collect())
        }
        other => {
            let unnamed = model.letters.ids().filter(|_| other.reads_any_letter());
            Ok(other.letters().into_iter().chain(unnamed).unique().collect())
        }
    }
}
