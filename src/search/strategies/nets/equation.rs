//! The state equation over the integers, refined with traps and siphons.
//!
//! It counts how often each rule fires and forgets the order. A transfer or a reset also counts
//! the tokens that it moves. A solution that breaks a law of runs adds that law, as in Esparza,
//! Ledesma-Garza, Majumdar, Meyer and Niksic's Petrinizer. One that breaks none names the rules
//! on which to try rounds.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::ladder::{Ladder, letters_of};
use crate::base::{Budget, Error, Int, Interval, Result, TiVec};
use crate::presburger::{Builder, Formula, Script, Store, Term};
use crate::search::forms::net::order::{producers_first, saturate};
use crate::search::forms::net::{Net, Place, Rule, RuleId, entry, met, support};
use crate::search::strategies::strategy::{Finding, Job};

/// Beyond this, more rounds on a guess are worth less than rounds on all rules.
const MOST_ROUNDS: usize = 8;

pub fn solve(net: &Net<Int>, job: &Job) -> Result<Finding> {
    let mut laws = Vec::new();
    let Some(used) = lawful_solution(net, &mut laws, job)? else {
        let kinds = laws.iter().map(|law| match law {
            Law::Trap(_) => "traps",
            Law::Siphon(_) => "siphons",
        });
        let kinds = kinds.sorted().rev().dedup().join(" and ");
        let with = if kinds.is_empty() { "" } else { " with " };
        return Ok(Finding::Proof(format!("state equation{with}{kinds}")));
    };
    let letters = letters_of(net, producers_first(net, |rule| used[rule]));
    Ladder::new(letters.into_iter().map(|letter| vec![letter]).collect(), MOST_ROUNDS).climb(job)
}

enum Law {
    /// These places never all become empty.
    Trap(Vec<Place>),
    /// These places start empty, so a rule that needs one of them waits for one that needs none.
    Siphon(TiVec<Place, bool>),
}

struct System {
    script: Script,
    firings: TiVec<RuleId, Term>,
    marking: TiVec<Place, Term>,
}

impl System {
    fn new(net: &Net<Int>, budget: &Budget) -> Result<Self> {
        let mut builder = Builder::new(budget);
        let natural = |builder: &mut Builder| builder.exponent(Interval::naturals()).term();
        let firings: TiVec<RuleId, Term> =
            net.rules.iter().map(|_| natural(&mut builder)).collect();
        let marking: TiVec<Place, Term> = net.place_ids().map(|_| natural(&mut builder)).collect();
        let mut sums = net.per_place(Vec::new());
        let mut flow = |times: &Term, taken: &[(Place, Int)], given: &[(Place, Int)]| {
            taken.iter().for_each(|(place, count)| sums[*place].push(-times.clone() * count));
            given.iter().for_each(|(place, count)| sums[*place].push(times.clone() * count));
        };
        flow(&Term::number(1), &[], &net.initial);
        let mut parts = Vec::new();
        for (rule, times) in net.rules.iter().zip(&firings) {
            flow(times, &rule.pre.tokens, &rule.post);
            for (source, image) in &rule.moves {
                let moved = natural(&mut builder);
                flow(&moved, &[(*source, 1.into())], image);
                let (moves, fires) = (some(&mut builder, [&moved]), some(&mut builder, [times]));
                parts.push(builder.implies(moves, fires));
            }
        }
        for (sum, tokens) in sums.into_iter().zip(&marking) {
            parts.push(builder.equal(sum.into_iter().sum(), tokens.clone()));
        }
        let goals = net.goals.iter().map(|goal| met(&mut builder, goal, &marking)).collect_vec();
        parts.push(builder.or(goals));
        builder.check_size()?;
        let body = builder.and(parts);
        Ok(Self { script: builder.finish(Vec::new(), body), firings, marking })
    }

    fn assertion(&mut self, net: &Net<Int>, law: &Law) -> Result<String> {
        let store = &mut self.script.store;
        let formula = match law {
            Law::Trap(places) => some(store, places.iter().map(|&place| &self.marking[place])),
            Law::Siphon(inside) => {
                let rules = net.rules.iter().zip(&self.firings);
                let (waiting, others): (Vec<_>, Vec<_>) = rules
                    .partition(|(rule, _)| support(&rule.pre.tokens).any(|place| inside[place]));
                let feeding =
                    others.iter().filter(|(rule, _)| rule.outputs().any(|place| inside[place]));
                let fed = some(store, feeding.map(|entry| entry.1));
                let used = some(store, waiting.iter().map(|entry| entry.1));
                store.implies(used, fed)
            }
        };
        let mut text = Vec::new();
        self.script.write_term(formula, &mut text).map_err(Error::io("print a formula"))?;
        Ok(format!("(assert {})", String::from_utf8_lossy(&text)))
    }
}

fn some<'t>(store: &mut Store, counts: impl IntoIterator<Item = &'t Term>) -> Formula {
    store.non_negative(counts.into_iter().cloned().sum::<Term>().plus(-1))
}

/// The places of a trap that the rule could leave without a token in the trap.
fn leaks(rule: &Rule<Int>, trap: &TiVec<Place, bool>) -> Vec<Place> {
    if rule.filled().any(|place| trap[place]) {
        return Vec::new();
    }
    let lost = rule.moves.iter().filter(|(_, image)| !support(image).any(|place| trap[place]));
    // What a rule subtracts from a sum may cancel any token that arrives there.
    let reduced = rule.post.iter().filter(|entry| entry.1.is_negative()).map(|entry| entry.0);
    let leaks = support(&rule.pre.tokens).chain(lost.map(|entry| entry.0)).chain(reduced);
    leaks.filter(|&place| trap[place]).collect()
}

/// The largest trap within `trap`, if it starts with a token.
fn marked_trap(
    net: &Net<Int>,
    mut trap: TiVec<Place, bool>,
    budget: &Budget,
) -> Result<Option<Vec<Place>>> {
    loop {
        budget.check_time()?;
        let mut is_trap = true;
        for rule in &net.rules {
            for place in leaks(rule, &trap) {
                (trap[place], is_trap) = (false, false);
            }
        }
        if is_trap {
            let places = net.place_ids().filter(|&place| trap[place]).collect_vec();
            let is_marked = places.iter().any(|&place| entry(&net.initial, place).is_some());
            return Ok(is_marked.then_some(places));
        }
    }
}

/// For each rule, whether a solution that breaks no law fires it. `None` if there is none.
fn lawful_solution(
    net: &Net<Int>,
    laws: &mut Vec<Law>,
    job: &Job,
) -> Result<Option<TiVec<RuleId, bool>>> {
    let budget = job.budget;
    let mut session = job.question.solvers.start(budget)?;
    let mut system = System::new(net, budget)?;
    let store = &system.script.store;
    let names = system.script.exponents.iter().map(|&var| store.name(var));
    let names = names.take(net.rules.len() + net.places).collect_vec();
    session.send(&system.script.body());
    let mut sent = 0;
    loop {
        for law in &laws[sent..] {
            session.send(&system.assertion(net, law)?);
        }
        sent = laws.len();
        let Some(values) = session.model(&names)? else { return Ok(None) };
        let (firings, marking) = values.split_at(net.rules.len());
        let used: TiVec<RuleId, bool> = firings.iter().map(Signed::is_positive).collect();
        let empty = marking.iter().map(Zero::is_zero).collect();
        laws.extend(marked_trap(net, empty, budget)?.map(Law::Trap));
        let (started, marked) = saturate(net, |rule| used[rule]);
        if started.len() < used.iter().filter(|&&used| used).count() {
            let stuck = net.rules.iter().zip(&used).filter(|entry| *entry.1);
            let mut inside = net.per_place(false);
            for place in stuck.flat_map(|(rule, _)| support(&rule.pre.tokens)) {
                inside[place] = !marked[place];
            }
            laws.push(Law::Siphon(inside));
        }
        if laws.len() == sent {
            return Ok(Some(used));
        }
    }
}
