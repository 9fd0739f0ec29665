//! A program as Horn clauses, with a predicate for each location. They have a model exactly if no
//! goal is reached.

use super::form::{Invariant, Location, Program, Transition};
use crate::base::{Comparison, TiVec};
use crate::model::Logic;
use crate::model::machine::{Atom, Counter, Kind};
use crate::smtlib::{Printer, Sexp};

pub struct Clauses {
    /// Each one's name, and the sorts of its location's live variables.
    pub predicates: TiVec<Location, (String, Vec<&'static str>)>,
    /// Closed formulas, as text.
    pub formulas: Vec<String>,
}

/// The variables and the premises of a clause.
#[derive(Clone)]
struct Body {
    variables: Vec<(Sexp, &'static str)>,
    premises: Vec<Sexp>,
}

impl Clauses {
    /// The clauses take the known facts for granted.
    pub fn of(program: &Program, known: Option<&Invariant>) -> Self {
        Self::named(program, known, "p", "false")
    }

    /// The predicates' names start with `prefix`, and a goal implies `goal`.
    pub fn named(program: &Program, known: Option<&Invariant>, prefix: &str, goal: &str) -> Self {
        let printer = Printer(&|id| program.kinds[id] == Kind::Boolean);
        let live = |at: Location| program.sites[at].live.iter().map(|&id| printer.sorted(id));
        let predicate =
            |at: Location| (format!("{prefix}{}", at.index()), live(at).map(|it| it.1).collect());
        let predicates = program.sites.keys().map(predicate).collect();
        let mut clauses = Self { predicates, formulas: Vec::new() };
        let body = |at, premises| Body { variables: live(at).collect(), premises };
        let start = body(Location::START, vec![printer.condition(&program.start())]);
        clauses.formulas.push(start.implies(clauses.holds_at(program, Location::START)));
        for (at, site) in program.sites.iter_enumerated() {
            let facts = known.map(|known| known[at].clone());
            let facts = Logic::conjunction([program.domain(at)].into_iter().chain(facts));
            let mut given =
                body(at, vec![clauses.holds_at(program, at), printer.condition(&facts)]);
            for rule in &site.rules {
                clauses.formulas.push(clauses.step(program, rule, given.clone()));
            }
            if site.goal != Logic::FALSE {
                given.premises.push(printer.condition(&site.goal));
                clauses.formulas.push(given.implies(Sexp::atom(goal)));
            }
        }
        clauses
    }

    /// The new value of variable i is `wi`.
    fn step(&self, program: &Program, rule: &Transition, mut body: Body) -> String {
        let printer = Printer(&|id| rule.values(id) == Kind::Boolean.values());
        body.variables.extend(rule.choices().map(|id| printer.sorted(id)));
        body.premises.extend(rule.guard().conjuncts().into_iter().map(|it| printer.condition(it)));
        let next = |id: Counter| match rule.updates.contains_key(&id) {
            true => Sexp::Atom(format!("w{}", id.index())),
            false => Sexp::variable(id),
        };
        for (&id, value) in &rule.updates {
            let value = match printer.0(id) {
                true => {
                    printer.atom(&Atom::Compare(Comparison::non_negative(value.clone().plus(-1))))
                }
                false => printer.term(value),
            };
            body.variables.push((next(id), printer.sort(id)));
            body.premises.push(Sexp::call("=", [next(id), value]));
        }
        let arguments = program.sites[rule.to].live.iter().copied().map(next);
        body.implies(Sexp::applied(&self.predicates[rule.to].0, arguments))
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

    /// A location's predicate, on its live variables.
    pub fn holds_at(&self, program: &Program, at: Location) -> Sexp {
        let arguments = program.sites[at].live.iter().copied().map(Sexp::variable);
        Sexp::applied(&self.predicates[at].0, arguments)
    }
}

impl Body {
    fn implies(self, head: Sexp) -> String {
        Sexp::clause(self.variables, self.premises, head).to_string()
    }
}
