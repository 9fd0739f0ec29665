//! An invariant of a system, as SMT-LIB text. Variable i is `vi`, and the states come behind.

use itertools::Itertools;

use super::machine::System;
use super::net::{Guard, Unreduced};
use super::program::text::{Printer, joined, name};
use super::program::{Invariant, Location, Program};
use crate::arith::Term;
use crate::base::Interval;
use crate::model::Logic;
use crate::model::machine::{Condition, Counter, Kind};

#[derive(Clone, Debug)]
pub struct Evidence {
    helpers: String,
    body: String,
}

impl Evidence {
    /// Holds where the places of the net meet the condition.
    pub fn of_net(net: &Unreduced, condition: &Logic<Guard<i64>>) -> Self {
        let empty = net.always_empty.iter().map(|tokens| format!("(= {} 0)", tokens.times(1)));
        let parts = empty.chain(condition.conjuncts().into_iter().map(|it| on_places(net, it)));
        Self { helpers: String::new(), body: lines("and", "true", parts) }
    }

    /// At each location, what is `known` holds, and so does a claim that may use the helpers.
    pub fn of_program(
        program: &Program,
        known: Option<&Invariant>,
        helpers: String,
        claim: impl Fn(Location) -> Option<String>,
    ) -> Self {
        let printer = Printer(&|id| program.kinds[id] == Kind::Boolean);
        let cases = program.sites.iter_enumerated().map(|(at, site)| {
            let states =
                site.states.iter().map(|&(id, it)| format!("(= {} {})", name(id), it.index()));
            // The program has not followed the runs that can reach no goal any more.
            let matters = !site.rules.is_empty() || site.goal != Logic::FALSE;
            let facts =
                known.map(|known| printer.condition(&known[at])).into_iter().chain(claim(at));
            joined("and", "true", states.chain(facts.filter(|_| matters)).collect())
        });
        Self { helpers, body: lines("or", "false", cases) }
    }

    /// Ends with the definition of `invariant`.
    pub fn definitions(&self, system: &System) -> String {
        let printer = Printer(&|id| system.kinds.get(id) == Some(&Kind::Boolean));
        let ids = (0..system.kinds.len() + system.processes.len()).map(Counter::from);
        let parameters = ids.map(|id| format!("({} {})", name(id), printer.sort(id))).join(" ");
        let states = system.processes.iter().map(|it| Interval::between(0, it.states - 1).into());
        let ranges = system.kinds.iter().map(|kind| kind.values()).chain(states).enumerate();
        let domain = ranges.map(|(id, span)| Condition::within(&Term::variable(id.into()), &span));
        let domain = printer.condition(&Logic::conjunction(domain));
        let body = lines("and", "true", [domain, self.body.clone()].into_iter());
        let text = format!("{}\n(define-fun invariant ({parameters}) Bool {body})", self.helpers);
        text.trim_start().to_owned()
    }
}

fn lines(operator: &str, unit: &str, parts: impl Iterator<Item = String>) -> String {
    joined(
        operator,
        unit,
        parts.filter(|part| part != unit).map(|it| format!("\n  {it}")).collect(),
    )
}

fn on_places(net: &Unreduced, condition: &Logic<Guard<i64>>) -> String {
    let all = |parts: &[Logic<_>]| parts.iter().map(|part| on_places(net, part)).collect();
    let Guard { weights, least } = match condition {
        Logic::Not(inner) => return format!("(not {})", on_places(net, inner)),
        Logic::And(parts) => return joined("and", "true", all(parts)),
        Logic::Or(parts) => return joined("or", "false", all(parts)),
        Logic::Atom(guard) => guard,
    };
    let side = |sign: i64| {
        let own = weights.iter().filter(|it| it.1.signum() == sign);
        let summands = own.map(|&(place, by)| net.tokens[place].times(by.abs()));
        let constant = (least.signum() == -sign).then(|| least.abs().to_string());
        joined("+", "0", summands.chain(constant).collect())
    };
    format!("(>= {} {})", side(1), side(-1))
}
