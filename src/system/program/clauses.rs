//! A program as Horn clauses, with a predicate for each location. They have a model exactly if no
//! goal is reached.

use itertools::Itertools;

use super::form::{Invariant, Location, Program, Rule};
use super::text::{Printer, joined, name};
use crate::arith::at_least_zero;
use crate::base::TiVec;
use crate::model::Logic;
use crate::model::machine::{Condition, Counter, Kind};

pub struct Clauses {
    /// Each one's name, and the sorts of its location's live variables.
    pub predicates: TiVec<Location, (String, Vec<&'static str>)>,
    /// Closed formulas.
    pub formulas: Vec<String>,
}

impl Clauses {
    /// The clauses take the known facts for granted.
    pub fn of(program: &Program, known: Option<&Invariant>) -> Self {
        Self::named(program, known, "p", "false")
    }

    /// The predicates' names start with `prefix`, and a goal implies `goal`.
    pub fn named(program: &Program, known: Option<&Invariant>, prefix: &str, goal: &str) -> Self {
        let is_flag = |id| program.kinds[id] == Kind::Boolean;
        let printer = Printer(&is_flag);
        let sorts = |at: Location| program.sites[at].live.iter().map(|&id| printer.sort(id));
        let predicates =
            program.sites.keys().map(|at| (predicate(prefix, at), sorts(at).collect()));
        let live = |at: Location| program.sites[at].live.iter().copied();
        let given = |at: Location| {
            let facts = [Some(program.domain(at)), known.map(|known| known[at].clone())];
            let facts = Logic::conjunction(facts.into_iter().flatten());
            vec![applied(prefix, at, live(at).map(name)), printer.condition(&facts)]
        };
        let binders = |at| live(at).map(|id| (name(id), printer.sort(id))).collect_vec();
        let start = vec![printer.condition(&program.start())];
        let head = applied(prefix, Location::START, live(Location::START).map(name));
        let mut formulas = vec![clause(binders(Location::START), start, &head)];
        for (at, site) in program.sites.iter_enumerated() {
            let steps =
                site.rules.iter().map(|rule| step(program, prefix, rule, binders(at), given(at)));
            formulas.extend(steps);
            if site.goal != Logic::FALSE {
                let body = [given(at), vec![printer.condition(&site.goal)]].concat();
                formulas.push(clause(binders(at), body, goal));
            }
        }
        Self { predicates: predicates.collect(), formulas }
    }

    pub fn declarations(&self) -> String {
        let declare = |(name, sorts): &(String, Vec<&str>)| {
            format!("(declare-fun {name} ({}) Bool)\n", sorts.join(" "))
        };
        self.predicates.iter().map(declare).collect()
    }

    pub fn assertions(&self) -> String {
        self.formulas.iter().map(|formula| format!("(assert {formula})\n")).collect()
    }

    pub fn script(&self) -> String {
        self.declarations() + &self.assertions()
    }

    /// A location's predicate, on its live variables.
    pub fn holds_at(&self, program: &Program, at: Location) -> String {
        let (own, mut arguments) =
            (&self.predicates[at].0, program.sites[at].live.iter().copied().map(name));
        if arguments.len() == 0 { own.clone() } else { format!("({own} {})", arguments.join(" ")) }
    }
}

type Binders = Vec<(String, &'static str)>;

fn step(
    program: &Program,
    prefix: &str,
    rule: &Rule,
    mut binders: Binders,
    mut body: Vec<String>,
) -> String {
    let is_flag = |id| program.kind(rule, id) == Kind::Boolean;
    let printer = Printer(&is_flag);
    let locals = (0..rule.locals.len()).map(|index| Counter::from(program.kinds.len() + index));
    binders.extend(locals.map(|id| (name(id), printer.sort(id))));
    body.extend(rule.guard.conjuncts().into_iter().map(|it: &Condition| printer.condition(it)));
    let next = |id: Counter| match rule.updates.contains_key(&id) {
        true => format!("w{}", id.index()),
        false => name(id),
    };
    for (&id, value) in &rule.updates {
        let value = match is_flag(id) {
            true => printer.condition(&at_least_zero(value.clone().plus(-1))),
            false => printer.term(value),
        };
        binders.push((next(id), printer.sort(id)));
        body.push(format!("(= {} {value})", next(id)));
    }
    clause(
        binders,
        body,
        &applied(prefix, rule.to, program.sites[rule.to].live.iter().copied().map(next)),
    )
}

fn predicate(prefix: &str, location: Location) -> String {
    format!("{prefix}{}", location.index())
}

fn applied(
    prefix: &str,
    location: Location,
    mut arguments: impl Iterator<Item = String>,
) -> String {
    match arguments.join(" ") {
        none if none.is_empty() => predicate(prefix, location),
        arguments => format!("({} {arguments})", predicate(prefix, location)),
    }
}

fn clause(binders: Binders, body: Vec<String>, head: &str) -> String {
    let implication = format!("(=> {} {head})", joined("and", "true", body));
    match binders.iter().map(|(name, sort)| format!("({name} {sort})")).join(" ") {
        // The competition's format has no clause without a quantifier.
        none if none.is_empty() => format!("(forall ((unused Bool)) {implication})"),
        binders => format!("(forall ({binders}) {implication})"),
    }
}
