//! Finds the body and the head of a clause, however it is written.
//!
//! A clause fails if its body holds and its head does not. So in its negation, the predicate that
//! must hold is the body's, and the one that must not is the head. A disjunction with predicates
//! makes several clauses of one; any other is left as it is.

use itertools::Itertools;

use super::clause::Clause;
use super::formula::{Formula, Reader};
use super::graph::{Id, Literal, Node, Predicate, Term};
use super::solve;
use crate::base::{Set, TiVec};
use crate::smtlib::{Reading, Unreadable, quote};

#[derive(Clone, Default)]
struct Case {
    pending: Vec<Literal>,
    seen: Set<Literal>,
    guards: Vec<Literal>,
    body: Option<Id>,
    head: Option<Id>,
}

/// The clauses that forbid what `failure` says. Several get a number behind their name.
pub fn clauses<'t>(
    reader: &mut Reader<'t, '_, '_>,
    failure: Formula<'t>,
    name: &str,
) -> Reading<'t, Vec<Clause>> {
    if let Some(at) = failure.universal {
        let help = "`forall` goes around a clause, and `exists` into its body";
        return Err(Unreadable::with_help(at, format!("{} cannot stand here", quote(at)), help));
    }
    let cases = cases(reader, failure.literal)?;
    let is_one = cases.len() == 1;
    let name =
        |index: usize| if is_one { name.to_owned() } else { format!("{name}_{}", index + 1) };
    cases.into_iter().enumerate().map(|(index, case)| clause(reader, case, name(index))).collect()
}

fn cases<'t>(reader: &mut Reader<'t, '_, '_>, failure: Literal) -> Reading<'t, Vec<Case>> {
    let mut has_predicate: TiVec<Id, bool> = reader.graph.table(false);
    for id in reader.graph.cone([failure.id]) {
        has_predicate[id] = match &reader.graph[id] {
            Node::And(parts) => parts.iter().any(|part| has_predicate[part.id]),
            other => matches!(other, Node::Applied(..)),
        };
    }
    let mut open = vec![Case { pending: vec![failure], ..Case::default() }];
    let mut done = Vec::new();
    while let Some(mut case) = open.pop() {
        let Some(literal) = case.pending.pop() else {
            reader.meter.spend(if done.is_empty() { 0 } else { reader.graph.len() })?;
            done.push(case);
            continue;
        };
        match &reader.graph[literal.id] {
            _ if !case.seen.insert(literal) => {}
            // Nodes that were made here have no predicate.
            _ if has_predicate.get(literal.id) != Some(&true) => case.guards.push(literal),
            Node::And(parts) if literal.holds => case.pending.extend(parts.iter().rev()),
            Node::And(parts) => {
                let (mut sides, plain): (Vec<_>, Vec<_>) =
                    parts.iter().map(|&part| !part).partition(|side| has_predicate[side.id]);
                sides.extend((!plain.is_empty()).then(|| reader.graph.any(plain)));
                for side in sides.into_iter().rev() {
                    reader.meter.spend(case.seen.len() + case.pending.len())?;
                    let mut branch = case.clone();
                    branch.pending.push(side);
                    open.push(branch);
                }
                continue;
            }
            _ => {
                let slot = if literal.holds { &mut case.body } else { &mut case.head };
                if slot.replace(literal.id).is_some() {
                    return Err(second_predicate(reader.places[&literal.id], literal.holds));
                }
            }
        }
        open.push(case);
    }
    Ok(done)
}

fn second_predicate(at: &str, is_in_body: bool) -> Unreadable<'_> {
    let (problem, help) = match is_in_body {
        true => ("in the body of this clause", "only linear clauses are supported"),
        false => (
            "in the head of this clause",
            "a Horn clause has one at most, and none under `not` in its body",
        ),
    };
    Unreadable::with_help(at, format!("{} is a second predicate {problem}", quote(at)), help)
}

fn clause<'t>(
    reader: &mut Reader<'t, '_, '_>,
    mut case: Case,
    name: String,
) -> Reading<'t, Clause> {
    let applied = |id: Option<Id>| -> (Option<Predicate>, Vec<Term>) {
        match id.map(|id| &reader.graph[id]) {
            Some(Node::Applied(predicate, terms)) => (Some(*predicate), terms.clone()),
            _ => (None, Vec::new()),
        }
    };
    let ((body, arguments), (head, values)) = (applied(case.body), applied(case.head));
    let parameters = body.iter().flat_map(|&body| &reader.declarations.predicates[body].parameters);
    for (place, (parameter, term)) in parameters.zip_eq(&arguments).enumerate() {
        let argument = Term::variable(reader.graph.add(Node::Argument(parameter.kind, place)));
        case.guards.push(reader.graph.equal(parameter.kind, &argument, term));
    }
    let constraint = solve::simplified(&reader.graph, &case.guards, &values, reader.meter)?;
    Ok(Clause { name, body, head, constraint })
}
