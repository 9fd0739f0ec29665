//! All engines, each with the view that it needs. Those that answer soonest come first.

use std::time::Duration;

use crate::engine::grammars::{drawn, in_order, induction};
use crate::engine::interface::{EAGER, Engine, LAST_RESORT, MODEST, SECOND, WITH_SOLVER};
use crate::engine::languages::{
    complete, cycles, deterministic, intersection, parikh, short_words,
};
use crate::engine::nets::{
    backward, equation, exhaustive, forward, guided, invariants, patterns, reduced, symbolic,
    walked,
};
use crate::engine::programs::{acceleration, spacer, widening};
use crate::engine::scheduler::Priority;
use crate::engine::{protocols, pushdown, walks};
use crate::system::Case;

#[rustfmt::skip]
pub fn all<'c, 'a>() -> Vec<Engine<'c, 'a>> {
    vec![
        Engine::new("reduced exploration", EAGER, Case::beyond_nets, protocols::explore),
        Engine::new("words in order", EAGER, Case::grammars, in_order::compare),
        Engine::new("induction", EAGER, Case::grammars, induction::from_the_left),
        Engine::new("regular approximation", EAGER, Case::several_languages, intersection::search),
        Engine::new("pushdown summaries", EAGER, Case::pushdown, pushdown::search),
        Engine::new("deterministic product", SECOND, Case::several_languages, deterministic::decide),
        Engine::new("structural reduction", EAGER, Case::reduced, reduced::conclude),
        Engine::new("stubborn exploration", EAGER, Case::explorable, exhaustive::explore),
        Engine::new("forward exploration", EAGER, Case::explorable, forward::explore),
        Engine::new("backward search", EAGER, Case::explorable, backward::search),
        Engine::new("guided search", EAGER, Case::explorable, guided::search),
        Engine::new("invariant", EAGER, Case::program, widening::find).for_integers(),
        Engine::new("regions", EAGER, Case::program, acceleration::explore).for_integers(),
        Engine::new("drawn words", EAGER, Case::grammars, drawn::try_words),
        Engine::new("induction from the right", EAGER, Case::grammars, induction::from_the_right),
        Engine::new("walks", SECOND, Case::walk_goal, walks::on_system),
        Engine::new("walks on the net", SECOND, Case::explorable, walked::freely),
        Engine::new("decision diagram", SECOND, Case::explorable, symbolic::explore),
        Engine::new("short words", MODEST, Case::several_languages, short_words::try_all),
        Engine::new("state equation", WITH_SOLVER, Case::explorable, equation::solve),
        Engine::new("state equation in large numbers", WITH_SOLVER, Case::irreducible, equation::solve_unreduced),
        Engine::new("rounds", WITH_SOLVER, Case::unsliced_net, patterns::deepen),
        Engine::new("Parikh images", WITH_SOLVER, Case::several_languages, parikh::compare),
        Engine::new("complete pattern", WITH_SOLVER, Case::languages, complete::decide),
        Engine::new("patterns from cycles", WITH_SOLVER, Case::several_languages, cycles::try_all),
        Engine::new("Parikh images of complements", LAST_RESORT, Case::several_languages, deterministic::count_complements),
        Engine::new("patterns from recursions", LAST_RESORT, Case::grammars, cycles::try_pumps),
        Engine::new("Spacer", WITH_SOLVER, Case::program, spacer::alone).for_integers(),
        Engine::new("invariant of a net", MODEST, Case::wide_program, widening::find),
    ]
}

/// Those whose proofs are invariants of the unreduced system. Small invariants get a head start.
#[rustfmt::skip]
pub fn certifying<'c, 'a>() -> Vec<Engine<'c, 'a>> {
    let after = |millis| Priority { delay: Duration::from_millis(millis), weight: 1 };
    vec![
        Engine::new("backward search", EAGER, Case::unreduced_net, invariants::uncovered),
        Engine::new("invariant", EAGER, Case::program, widening::find),
        Engine::new("flows and traps", WITH_SOLVER, Case::unreduced_net, invariants::flows_and_traps),
        Engine::new("backward search with pairs", after(100), Case::unreduced_net, invariants::uncovered_given_pairs),
        Engine::new("Spacer", after(100), Case::any_program, spacer::alone),
        Engine::new("forward exploration", after(200), Case::unreduced_net, invariants::covered),
        Engine::new("invariant of a net", LAST_RESORT, Case::wide_program, widening::find),
    ]
}
