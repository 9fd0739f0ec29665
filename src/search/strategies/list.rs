//! All strategies, each with the view that it needs. Those that answer soonest come first.

use std::time::Duration;

use super::grammars::{drawn, in_order, induction};
use super::languages::{complete, cycles, deterministic, intersection, parikh, short_words};
use super::nets::{
    backward, equation, exhaustive, forward, guided, invariants, patterns, reduced, symbolic,
    walked,
};
use super::programs::{hulls, regions, spacer};
use super::scheduler::Pace;
use super::strategy::{EAGER, LAST_RESORT, MODEST, SECOND, Strategy, WITH_SOLVER};
use super::{protocols, pushdown, walks};
use crate::search::forms::Case;

#[rustfmt::skip]
pub fn all<'c, 'a>() -> Vec<Strategy<'c, 'a>> {
    vec![
        Strategy::new("reduced exploration", EAGER, Case::beyond_nets, protocols::explore),
        Strategy::new("words in order", EAGER, Case::grammars, in_order::compare),
        Strategy::new("induction", EAGER, Case::grammars, induction::from_the_left),
        Strategy::new("regular approximation", EAGER, Case::several_languages, intersection::search),
        Strategy::new("pushdown summaries", EAGER, Case::pushdown, pushdown::search),
        Strategy::new("deterministic product", SECOND, Case::several_languages, deterministic::decide),
        Strategy::new("structural reduction", EAGER, Case::reduced, reduced::conclude),
        Strategy::new("stubborn exploration", EAGER, Case::explorable, exhaustive::explore),
        Strategy::new("forward exploration", EAGER, Case::explorable, forward::explore),
        Strategy::new("backward search", EAGER, Case::explorable, backward::search),
        Strategy::new("guided search", EAGER, Case::explorable, guided::search),
        Strategy::new("invariant", EAGER, Case::program, hulls::find).for_integers(),
        Strategy::new("regions", EAGER, Case::program, regions::explore).for_integers(),
        Strategy::new("drawn words", EAGER, Case::grammars, drawn::try_words),
        Strategy::new("induction from the right", EAGER, Case::grammars, induction::from_the_right),
        Strategy::new("walks", SECOND, Case::errand, walks::on_system),
        Strategy::new("walks on the net", SECOND, Case::explorable, walked::freely),
        Strategy::new("decision diagram", SECOND, Case::explorable, symbolic::explore),
        Strategy::new("short words", MODEST, Case::several_languages, short_words::try_all),
        Strategy::new("state equation", WITH_SOLVER, Case::explorable, equation::solve),
        Strategy::new("state equation in large numbers", WITH_SOLVER, Case::unreduced, equation::solve_unreduced),
        Strategy::new("rounds", WITH_SOLVER, Case::ample_net, patterns::climb),
        Strategy::new("Parikh images", WITH_SOLVER, Case::several_languages, parikh::compare),
        Strategy::new("complete pattern", WITH_SOLVER, Case::languages, complete::decide),
        Strategy::new("patterns from cycles", WITH_SOLVER, Case::several_languages, cycles::try_all),
        Strategy::new("Parikh images of complements", LAST_RESORT, Case::several_languages, deterministic::count_complements),
        Strategy::new("patterns from recursions", LAST_RESORT, Case::grammars, cycles::try_pumps),
        Strategy::new("Spacer", WITH_SOLVER, Case::program, spacer::alone).for_integers(),
        Strategy::new("invariant of a net", MODEST, Case::wide_program, hulls::find),
    ]
}

/// Those whose proofs are invariants of the unreduced system. Small invariants get a head start.
#[rustfmt::skip]
pub fn certifying<'c, 'a>() -> Vec<Strategy<'c, 'a>> {
    let after = |millis| Pace { handicap: Duration::from_millis(millis), toll: 1 };
    vec![
        Strategy::new("backward search", EAGER, Case::literal_net, invariants::uncovered),
        Strategy::new("invariant", EAGER, Case::program, hulls::find),
        Strategy::new("flows and traps", WITH_SOLVER, Case::literal_net, invariants::flows_and_traps),
        Strategy::new("backward search with pairs", after(100), Case::literal_net, invariants::uncovered_given_pairs),
        Strategy::new("Spacer", after(100), Case::any_program, spacer::alone),
        Strategy::new("forward exploration", after(200), Case::literal_net, invariants::covered),
        Strategy::new("invariant of a net", LAST_RESORT, Case::wide_program, hulls::find),
    ]
}
