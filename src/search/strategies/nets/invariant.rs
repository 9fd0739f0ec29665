//! An inductive invariant, found by z3's Spacer and then checked by a plain query.
//!
//! It is the only proof here that uses what a guard says of two counters, as in the bakery protocol.

use itertools::Itertools;

use crate::base::{Budget, Error, Int, Interval, Result, SolverFault, TiVec};
use crate::presburger::{Builder, Formula, Script, Store, Term};
use crate::search::forms::net::Pairs;
use crate::search::forms::net::{Net, Place, Rule, met};
use crate::search::solving::Question;
use crate::search::strategies::strategy::{Finding, Job};
use crate::solver::{Kind, Task};

/// On larger nets Spacer seldom finishes, and would only take time from the other strategies.
const MOST_PLACES: usize = 64;
const MOST_RULES: usize = 200;

pub fn find(net: &Net<Int>, job: &Job) -> Result<Finding> {
    let has_z3 = job.question.solvers.first().is_ok_and(|solver| solver.kind() == Kind::Z3);
    let is_small = net.places <= MOST_PLACES && net.rules.len() + net.goals.len() <= MOST_RULES;
    // The backward search decides nets without guards.
    let has_guards = net.exact_places().iter().any(|&is_exact| is_exact);
    match has_z3 && is_small && has_guards {
        true => Invariant { question: job.question, net }.work(job.budget),
        false => Ok(Finding::Nothing),
    }
}

struct Invariant<'a> {
    question: Question<'a>,
    net: &'a Net<Int>,
}

impl Invariant<'_> {
    /// The definition of an `inv` that Spacer claims to meet the demands.
    fn candidate(&self, demands: &Demands, budget: &Budget) -> Result<Option<String>> {
        let mut z3 = self.question.solvers.first()?.start_for(Task::default(), budget)?;
        let sorts = vec!["Int"; self.net.places].join(" ");
        let binders = demands.variables.iter().map(|name| format!("({name} Int)")).join(" ");
        z3.send(&format!("(set-logic HORN) (declare-fun inv ({sorts}) Bool)"));
        for clause in &demands.clauses {
            z3.send(&format!("(assert (forall ({binders}) {clause}))"));
        }
        if !z3.check_sat()? {
            return Ok(None);
        }
        let model = z3.ask("(get-model)")?;
        let start = model.find("(define-fun");
        Ok(start.and_then(|start| model[start..].strip_suffix(')')).map(str::to_owned))
    }

    fn meets(&self, definition: &str, demands: &Demands, budget: &Budget) -> Result<bool> {
        let mut z3 = self.question.solvers.first()?.start_for(Task::default(), budget)?;
        z3.send(definition);
        demands.variables.iter().for_each(|name| z3.send(&format!("(declare-const {name} Int)")));
        z3.send(&format!("(assert (not (and {})))", demands.clauses.join(" ")));
        Ok(!z3.check_sat()?)
    }

    fn work(&mut self, budget: &Budget) -> Result<Finding> {
        let demands = Demands::new(self.net, budget)?;
        match self.candidate(&demands, budget) {
            Ok(Some(definition)) if self.meets(&definition, &demands, budget)? => {
                Ok(Finding::Proof("inductive invariant".to_owned()))
            }
            Ok(_) | Err(Error::Solver { fault: SolverFault::GaveUp, .. }) => Ok(Finding::Nothing),
            Err(error) => Err(error),
        }
    }
}

/// Horn clauses: `inv` holds at the start, each rule keeps it, and it excludes each goal.
struct Demands {
    /// Each place before a step, and then each after it.
    variables: Vec<String>,
    clauses: Vec<String>,
}

type Marking = TiVec<Place, Term>;

impl Demands {
    fn new(net: &Net<Int>, budget: &Budget) -> Result<Self> {
        let mut builder = Builder::new(budget);
        let mut marking = || -> Marking {
            net.place_ids().map(|_| builder.exponent(Interval::naturals()).term()).collect()
        };
        let (now, next) = (marking(), marking());
        let known = exclusions(&mut builder, net, &now, budget)?;
        let mut script: Script = builder.finish(Vec::new(), Formula::TRUE);
        let variables = script.exponents.iter().map(|&var| script.store.name(var)).collect_vec();
        let (before, after) = variables.split_at(net.places);
        let (before, after) = (before.join(" "), after.join(" "));
        // The store's formulas take these for granted.
        let naturals = variables.iter().map(|name| format!("(>= {name} 0)")).join(" ");
        let given = format!("(inv {before}) {naturals} {}", script.term(known));

        let mut initial = net.per_place(Term::number(0));
        net.initial.iter().for_each(|(place, count)| initial[*place] = Term::number(count.clone()));
        let start = equal(&mut script.store, &next, initial);
        let mut clauses =
            vec![format!("(=> (and {naturals} {}) (inv {after}))", script.term(start))];
        for rule in &net.rules {
            let store = &mut script.store;
            let parts = [met(store, &rule.pre, &now), equal(store, &next, fired(rule, &now))];
            let step = store.and(parts);
            clauses.push(format!("(=> (and {given} {}) (inv {after}))", script.term(step)));
        }
        for goal in &net.goals {
            let goal = met(&mut script.store, goal, &now);
            clauses.push(format!("(=> (and {given} {}) false)", script.term(goal)));
        }
        Ok(Self { variables, clauses })
    }
}

fn equal(store: &mut Store, left: &Marking, right: Marking) -> Formula {
    let parts = left.iter().zip(right).map(|(a, b)| store.equal(a.clone(), b)).collect_vec();
    store.and(parts)
}

fn fired(rule: &Rule<Int>, before: &Marking) -> Marking {
    let mut left = before.clone();
    for (place, count) in &rule.pre.tokens {
        left[*place] = left[*place].clone().plus(-count);
    }
    let mut after = left.clone();
    rule.moves.iter().for_each(|(source, _)| after[*source] = Term::number(0));
    for (source, image) in &rule.moves {
        for (place, share) in image {
            after[*place] = after[*place].clone() + left[*source].clone() * share;
        }
    }
    for (place, count) in &rule.post {
        after[*place] = after[*place].clone().plus(count.clone());
    }
    after
}

/// What the pairs know of all reachable markings, which Spacer would find one by one.
fn exclusions(
    store: &mut Store,
    net: &Net<Int>,
    now: &Marking,
    budget: &Budget,
) -> Result<Formula> {
    let Some(pairs) = Pairs::of(net, budget)? else { return Ok(Formula::TRUE) };
    let mut parts = Vec::new();
    for place in net.place_ids() {
        let is_empty = store.zero(now[place].clone());
        let rivals = net.place_ids().take(place.index());
        for rival in rivals.filter(|&rival| !pairs.allow(&[(rival, 1), (place, 1)])) {
            let rival_is_empty = store.zero(now[rival].clone());
            parts.push(store.or([is_empty, rival_is_empty]));
        }
        if !pairs.allow(&[(place, 2)]) {
            parts.push(store.non_negative((-now[place].clone()).plus(1)));
        }
    }
    Ok(store.and(parts))
}
