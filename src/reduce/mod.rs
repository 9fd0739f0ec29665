//! From an automaton and a pattern to a grammar that counts what the heads read (Lemmas 1 to 3
//! and 5), and the constructions on automata. Knows nothing of SMT-LIB.

pub mod counting;
mod cycles;
pub mod family;
pub mod from_grammar;
pub mod height;
pub mod one_head;
pub mod phases;
pub mod product;
pub mod program;
pub mod row;
mod shrink;
mod steps;
pub mod summaries;

use std::time::Instant;

use crate::base::{Budget, Result, Stats};
use counting::CountingGrammar;
use program::Program;
use summaries::Tapes;

/// A small grammar with the Parikh image of the accepting runs of `program` on `tapes`.
pub fn counting_grammar(
    program: &Program,
    tapes: &impl Tapes,
    budget: &Budget,
    stats: &Stats,
) -> Result<CountingGrammar> {
    let start = Instant::now();
    let summaries = summaries::saturate(program, tapes, budget)?;
    let (nodes, found) = (summaries.node_count(), summaries.rule_count());
    let grammar = summaries.into_grammar(budget)?;
    stats.stage("product", start, || {
        format!("{nodes} nodes, {found} rules, of which {} are useful", grammar.rule_count())
    });
    let start = Instant::now();
    let grammar = shrink::shrink(grammar, budget)?;
    stats.stage("grammar", start, || {
        format!("{} nonterminals, {} rules", grammar.rules.len(), grammar.rule_count())
    });
    Ok(grammar)
}
