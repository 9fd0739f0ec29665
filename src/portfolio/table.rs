//! The table of engines. Among rows of equal priority, the earlier one has the first turn.

use std::time::Duration;

use super::row::{Engine, Row};
use crate::base::Result;
use crate::engine::interface::{Finding, Job};
use crate::engine::nets::invariants;
use crate::engine::programs::{acceleration, spacer, widening};
use crate::engine::scheduler::Priority;
use crate::engine::{
    backward_coverability, decision_diagrams, deterministic_product, directed_reachability,
    enumeration, karp_miller, korenjak_hopcroft, parikh_images, patterns, pushdown_reachability,
    random_walks, regular_approximation, sampling, state_equation, structural_reduction,
    stubborn_sets,
};
use crate::system::Case;
use crate::system::net::Reduced;

const fn after(micros: u64, weight: f64) -> Priority {
    Priority { delay: Duration::from_micros(micros), weight }
}

/// For a row that may answer at once.
pub const EAGER: Priority = after(0, 1.0);
/// For one whose witnesses are longer than those of an exhaustive search.
const SECOND: Priority = after(500, 1.0);
/// For one that seldom gains from more time.
const MODEST: Priority = after(1_000, 3.0);
/// For one that takes longer to start than an easy question takes.
const SLOW_START: Priority = after(2_000, 1.0);
/// For one that seldom succeeds where another does not.
const LAST_RESORT: Priority = after(30_000, 6.0);
/// For those whose invariants are large, which makes a certificate slow to check.
const LARGE: Priority = after(100_000, 1.0);
const LARGEST: Priority = after(200_000, 1.0);

const MACHINE: &str = "a machine";
const NET: &str = "a machine whose numbers are at most 2^47";
const GRAMMARS: &str = "one context-free language and the complement of another";
const LANGUAGES: &str = "a grammar, an automaton, a complement, or several machines";

pub fn engines() -> impl Iterator<Item = Engine> {
    table(&[]).into_iter().map(|entry| entry.0)
}

/// The rows of the named engines, or of all if none is named.
pub fn rows<'c, 'm: 'c>(names: &[String]) -> Vec<(Engine, Row<'c, 'm>)> {
    let chosen = table(names).into_iter().filter(|entry| is_among(names, entry.0.name));
    chosen.flat_map(|(engine, rows)| rows.into_iter().map(move |row| (engine, row))).collect()
}

fn is_among(names: &[String], name: &str) -> bool {
    names.is_empty() || names.iter().any(|own| own == name)
}

#[rustfmt::skip]
fn table<'c, 'm: 'c>(names: &[String]) -> Vec<(Engine, Vec<Row<'c, 'm>>)> {
    let engine = |name, needs, summary, rows| (Engine { name, summary, needs }, rows);
    // The reductions may leave no goal. Unless their own engine says so, those on the net do.
    let net = if is_among(names, "structural-reduction") { Case::explorable } else { Case::reduced };
    let on_net = |priority, search: fn(&Reduced, &Job) -> Result<Finding>| {
        Row::new(priority, net, move |view: &Reduced, job: &Job| match view.refutation {
            Some(_) => structural_reduction::conclude(view, job),
            None => search(view, job),
        })
    };
    let then_spacer = is_among(names, "spacer");
    vec![
        engine("enumeration", LANGUAGES, "Try all words, the shorter ones first", vec![
            Row::new(EAGER, Case::grammars, enumeration::grammars::compare).named("grammars"),
            Row::new(MODEST, Case::several_languages, enumeration::dfas::try_all).named("DFAs"),
        ]),
        engine("korenjak-hopcroft", GRAMMARS, "Prove an inclusion of grammars by induction on words", vec![
            Row::new(EAGER, Case::grammars, korenjak_hopcroft::from_the_left),
            Row::new(SECOND, Case::grammars, korenjak_hopcroft::from_the_right).named("mirrored"),
        ]),
        engine("sampling", GRAMMARS, "Draw words from one grammar and parse them with the other", vec![
            Row::new(EAGER, Case::grammars, sampling::try_words),
        ]),
        engine("stubborn-sets", MACHINE, "Search breadth first, with partial-order reduction", vec![
            Row::new(EAGER, Case::beyond_nets, stubborn_sets::system_search::explore),
            on_net(EAGER, stubborn_sets::net_search::explore).named("net"),
        ]),
        engine("regular-approximation", LANGUAGES, "Intersect ever finer finite automata around the languages", vec![
            Row::new(EAGER, Case::several_languages, regular_approximation::search),
        ]),
        engine("pushdown-reachability", "a stack or a grammar that needs one", "Decide reachability with one stack, by summaries", vec![
            Row::new(EAGER, Case::pushdown, pushdown_reachability::search),
        ]),
        engine("deterministic-product", LANGUAGES, "Follow all grammars with one deterministic pushdown automaton", vec![
            Row::new(SECOND, Case::several_languages, deterministic_product::decide),
        ]),
        engine("structural-reduction", NET, "Reduce the Petri net until no goal is left", vec![
            Row::new(EAGER, Case::reduced, structural_reduction::conclude),
        ]),
        engine("karp-miller", NET, "Build the net's coverability set, accelerating its loops", vec![
            on_net(EAGER, karp_miller::explore),
            Row::new(LARGEST, Case::unreduced_net, invariants::covered).only_certifying(),
        ]),
        engine("backward-coverability", NET, "Collect the least markings that can cover a goal", vec![
            on_net(EAGER, backward_coverability::search),
            Row::new(EAGER, Case::unreduced_net, invariants::uncovered).only_certifying(),
            Row::new(LARGE, Case::unreduced_net, invariants::uncovered_given_pairs).named("pairs").only_certifying(),
        ]),
        engine("directed-reachability", "a machine whose net has at most 3,000 places, and few goals", "Search best first, by the state equation's distance", vec![
            on_net(EAGER, directed_reachability::search),
        ]),
        engine("widening", MACHINE, "Find an invariant by abstract interpretation", vec![
            Row::new(EAGER, Case::program, move |program: &_, job: &Job| widening::find(program, then_spacer, job)).for_programs().also_certifying(),
        ]),
        engine("acceleration", MACHINE, "Explore sets of states, and accelerate the loops met", vec![
            Row::new(EAGER, Case::program, acceleration::explore).for_programs(),
        ]),
        engine("random-walks", "a machine whose numbers are at most 2^61", "Run the machine by chance and by heuristics", vec![
            Row::new(SECOND, Case::walk_goal, random_walks::on_system),
            on_net(SECOND, random_walks::on_reduced_net).named("net"),
        ]),
        engine("decision-diagrams", "a machine whose net has at most 2,500 places, and no transfer or guard on several", "Build all reachable markings by saturation", vec![
            on_net(SECOND, decision_diagrams::explore),
        ]),
        engine("state-equation", MACHINE, "Solve the net's state equation, refined by traps and siphons", vec![
            on_net(SLOW_START, state_equation::solve).with_solver(),
            Row::new(SLOW_START, Case::irreducible, state_equation::solve_unreduced).named("large numbers").with_solver(),
            Row::new(SLOW_START, Case::unreduced_net, invariants::flows_and_traps).with_solver().only_certifying(),
        ]),
        engine("patterns", "a machine, or languages with a small DFA around them", "Solve the formulas of ever larger patterns", vec![
            Row::new(SLOW_START, Case::unsliced_net, patterns::rounds::deepen).named("rounds").with_solver(),
            Row::new(SLOW_START, Case::languages, patterns::complete::decide).named("complete").with_solver(),
            Row::new(SLOW_START, Case::several_languages, patterns::cycles::try_all).named("cycles").with_solver(),
        ]),
        engine("parikh-images", LANGUAGES, "Compare how often the languages have each letter", vec![
            Row::new(SLOW_START, Case::several_languages, parikh_images::compare).with_solver(),
            Row::new(LAST_RESORT, Case::several_languages, deterministic_product::count_complements).named("complements").with_solver(),
        ]),
        engine("spacer", "a machine, and z3", "Give the Horn clauses to z3's Spacer", vec![
            Row::new(SLOW_START, Case::program, spacer::alone).for_programs().with_solver(),
            Row::new(LARGE, Case::program, spacer::alone).for_programs().with_solver().only_certifying(),
        ]),
    ]
}
