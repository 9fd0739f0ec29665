//! Breadth-first search of the product of the languages' regular approximations.
//!
//! If it accepts nothing, the check is empty. If the interpreter rejects its shortest word, the
//! approximations are made deeper. At a depth that holds all runs on a word they are right about
//! it, so witnesses come out too.

use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::Letter;
use crate::solving::fold::fold;
use crate::system::finite::Languages;
use crate::system::finite::product::{Node, Product};

const DEEPEST: usize = 1 << 10;

pub fn search(languages: &Languages, job: &Job) -> Result<Finding> {
    let (tapes, foreign) = (languages.tapes(), languages.foreign_letter());
    // Loses the foreign letter once that gives a word, which no answer could spell.
    let mut letters = languages.alphabet();
    let (mut tape, mut depth) = (0, 1);
    // Whether a greater depth could change anything on the tapes searched at this one.
    let mut may_deepen = false;
    while depth <= DEEPEST {
        let mut product = Product::new(languages, tape, depth, job.budget)?;
        let Some(node) = first_hit(&mut product, &letters, job.budget)? else {
            if !letters.contains(&foreign) {
                let text =
                    "all words over the model's letters (a word with another letter is accepted)";
                job.cover(text.to_owned());
                break;
            }
            return Ok(Finding::proof(
                match product.is_exact() && !languages.have_several_heads() {
                    true => "exhausted state space",
                    false => "regular over-approximation",
                },
            ));
        };
        let (word, is_sure) = (product.word_to(node), product.verdict(node).is_some());
        let words = vec![fold(&word)];
        if word.contains(&foreign) {
            if is_sure {
                letters.pop();
                continue;
            }
        } else if tapes == 1 && (is_sure || job.holds(&words)?) {
            return Ok(Finding::Witness { words });
        }
        may_deepen |= !product.is_exact();
        tape = (tape + 1) % tapes;
        if tape == 0 {
            if !std::mem::take(&mut may_deepen) {
                break;
            }
            depth += depth.div_ceil(3);
        }
    }
    Ok(Finding::Nothing)
}

/// The first node whose words are not sure to be rejected.
fn first_hit(product: &mut Product, letters: &[Letter], budget: &Budget) -> Result<Option<Node>> {
    let mut next = 0;
    while next < product.len() {
        let node = Node::from(next);
        if product.verdict(node) != Some(false) {
            return Ok(Some(node));
        }
        product.expand(node, letters, budget)?;
        next += 1;
        budget.report_frontier(product.len() - next);
    }
    Ok(None)
}
