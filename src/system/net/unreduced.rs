//! The unreduced net, whose invariants can be stated in the terms of its system.

use super::form::{Net, Place, Precondition, support};
use super::places::Places;
use super::slice::drop_unreachable;
use crate::base::{Budget, Int, Limit, Result, TiVec};
use crate::model::machine::Counter;
use crate::system::machine::System;

pub struct Unreduced {
    /// Less the places that never get a token, and the rules that need one there.
    pub net: Net<i64>,
    pub tokens: TiVec<Place, Tokens>,
    pub always_empty: Vec<Tokens>,
}

/// How many tokens a place has in a configuration of the system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tokens {
    Counter(Counter),
    Truth(Counter, bool),
    /// A process's variable, and the number of a state.
    State(usize, usize),
    Constant(i64),
    /// What is left over when the initial values are chosen. It counts as 0, which suits only an
    /// invariant that holds all the more with fewer tokens there.
    Spare,
}

impl Unreduced {
    /// `whole` is the system's net. `None` if a number is too large.
    pub fn of(system: &System, whole: &Net<Int>, budget: &Budget) -> Result<Option<Self>> {
        let Some(mut net) = whole.in_machine_words() else { return Ok(None) };
        let tokens = meanings(system, &net, budget)?;
        let mut is_kept = drop_unreachable(&mut net);
        net.goals.retain(|goal| support(&goal.tokens).all(|place| is_kept[place]));
        let empty = net.place_ids().filter(|&place| !is_kept[place]).map(|place| tokens[place]);
        let always_empty =
            empty.filter(|it| !matches!(it, Tokens::Constant(_) | Tokens::Spare)).collect();
        let preconditions = net.rules.iter().map(|rule| &rule.pre).chain(&net.goals);
        preconditions.flat_map(Precondition::guarded).for_each(|place| is_kept[place] = true);
        net.retain_places(|place| is_kept[place]);
        let tokens = tokens.into_iter().zip(is_kept).filter_map(|(it, kept)| kept.then_some(it));
        Ok(Some(Self { net, tokens: tokens.collect(), always_empty }))
    }
}

fn meanings(system: &System, net: &Net<i64>, budget: &Budget) -> Result<TiVec<Place, Tokens>> {
    let meter = &mut budget.meter(Limit::Product);
    let effects = system.steps.iter().map(|step| system.rule(step, meter));
    let places = Places::new(system, &effects.collect::<Result<Vec<_>>>()?);
    let mut tokens = net.per_place(Tokens::Constant(0));
    for id in system.kinds.keys().filter(|&id| places.keeps(id)) {
        match places.of_truth(id) {
            Some([no, yes]) => {
                (tokens[no], tokens[yes]) = (Tokens::Truth(id, false), Tokens::Truth(id, true))
            }
            None => tokens[Place(id.0)] = Tokens::Counter(id),
        }
    }
    for (id, process) in system.processes.iter_enumerated() {
        for state in 0..process.states {
            let variable = system.kinds.len() + id.index();
            tokens[places.of_state(id, state.into())] = Tokens::State(variable, state);
        }
    }
    // The places behind these serve the choice of initial values, which is over during a run.
    tokens.raw[places.len()..].fill(Tokens::Spare);
    for rule in net.rules.iter().filter(|rule| rule.label.is_none()) {
        if let ([(before, _)], [(during, _)]) = (&rule.pre.tokens[..], &rule.post[..])
            && before.min(during).index() >= places.len()
        {
            (tokens[*before], tokens[*during]) = (Tokens::Constant(0), Tokens::Constant(1));
        }
    }
    Ok(tokens)
}
