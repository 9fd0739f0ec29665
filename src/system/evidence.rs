//! An invariant of a system, in SMT-LIB. Variable i is `vi`, and the states come behind.

use super::machine::System;
use super::net::{Guard, Place, Tokens, Unreduced};
use super::program::{Invariant, Location, Program};
use crate::arith::Term;
use crate::base::{Int, Interval, Linear};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter, Kind};
use crate::smtlib::{Printer, Sexp};

#[derive(Clone, Debug)]
pub struct Evidence {
    helpers: String,
    body: Sexp,
}

impl Evidence {
    /// Holds where the places of the net meet the condition.
    pub fn of_net(net: &Unreduced, condition: &Logic<Guard<i64>>) -> Self {
        let is_empty = |&own| Sexp::call("=", [tokens(own, &1.into()), Sexp::atom(0)]);
        let guard = |Guard { weights, least }: &Guard<i64>| {
            let term =
                Linear::new(weights.iter().map(|it| (it.0, it.1.into())), -Int::from(*least));
            Sexp::comparison(">=", &term, &|place: Place, by| tokens(net.tokens[place], by))
        };
        let parts = condition.conjuncts().into_iter().map(|part| Sexp::logic(part, &guard));
        let body = Sexp::and(net.always_empty.iter().map(is_empty).chain(parts));
        Self { helpers: String::new(), body }
    }

    /// At each location, what is `known` holds, and so does a claim that may use the helpers.
    pub fn of_program(
        program: &Program,
        known: Option<&Invariant>,
        helpers: String,
        claim: impl Fn(Location) -> Option<Sexp>,
    ) -> Self {
        let printer = Printer(&|id| program.kinds[id] == Kind::Boolean);
        let cases = program.sites.iter_enumerated().map(|(at, site)| {
            let states = site.states.iter().map(|&(id, state)| is_in(id, state.index()));
            // The program has not followed the runs that can reach no goal any more.
            let matters = !site.rules.is_empty() || site.goal != Logic::FALSE;
            let facts =
                known.map(|known| printer.condition(&known[at])).into_iter().chain(claim(at));
            Sexp::and(states.chain(facts.filter(|_| matters)))
        });
        Self { helpers, body: Sexp::or(cases) }
    }

    /// Ends with the definition of `invariant`.
    pub fn definitions(&self, system: &System) -> String {
        let printer = Printer(&|id| system.kinds.get(id) == Some(&Kind::Boolean));
        let ids = (0..system.kinds.len() + system.processes.len()).map(Counter::from);
        let parameters = Sexp::binders(ids.map(|id| printer.sorted(id)));
        let states = system.processes.iter().map(|it| Interval::between(0, it.states - 1).into());
        let ranges = system.kinds.iter().map(|kind| kind.values()).chain(states).enumerate();
        let domain = ranges.map(|(id, span)| Condition::within(&Term::variable(id.into()), &span));
        let body = Sexp::and([printer.condition(&Logic::conjunction(domain)), self.body.clone()]);
        format!("{}(define-fun invariant {parameters} Bool\n{body:#})", self.helpers)
    }
}

fn is_in(process: Counter, state: usize) -> Sexp {
    Sexp::call("=", [Sexp::variable(process), Sexp::atom(state)])
}

/// A multiple of the tokens on a place.
fn tokens(place: Tokens, factor: &Int) -> Sexp {
    match place {
        Tokens::Counter(id) => Sexp::variable(id).times(factor),
        Tokens::Truth(id, true) => Sexp::variable(id).indicator(factor),
        Tokens::Truth(id, false) => Sexp::variable(id).negated().indicator(factor),
        Tokens::State(process, state) => is_in(process.into(), state).indicator(factor),
        Tokens::Constant(count) => Sexp::number(&(factor * count)),
        Tokens::Spare => Sexp::atom(0),
    }
}
