//! What a rule makes of one case of a condition, which includes the rule's guard.

use crate::arith::{Cube, Point, Term};
use crate::base::{Budget, Result};
use crate::model::machine::{Condition, Counter};
use crate::system::program::{Program, Transition};

/// The live variables after the rule.
pub fn successor(program: &Program, rule: &Transition, before: &Point) -> Point {
    program.sites[rule.to].live.iter().map(|&id| (id, before.value(&rule.value(id)))).collect()
}

/// A cube around the image of the point's case.
pub fn outer(
    program: &Program,
    rule: &Transition,
    from: &Condition,
    before: &Point,
    budget: &Budget,
) -> Result<Cube> {
    let live = &program.sites[rule.to].live;
    relation(program, rule, from, before).shadow(|id| live.binary_search(&id).is_ok(), budget)
}

/// A cube within the image, around the point's successor.
pub fn inner(
    program: &Program,
    rule: &Transition,
    from: &Condition,
    before: &Point,
    budget: &Budget,
) -> Result<Cube> {
    let live = &program.sites[rule.to].live;
    let mut point: Point =
        before.0.iter().map(|(&id, it)| (old(program, rule, id), it.clone())).collect();
    point.0.extend(successor(program, rule, before).0);
    let relation = relation(program, rule, from, before);
    relation.projection(|id| live.binary_search(&id).is_ok(), point, budget)
}

/// The old values of what changes stand behind the locals.
fn old(program: &Program, rule: &Transition, id: Counter) -> Counter {
    let shift = program.kinds.len() + rule.locals().count();
    if rule.updates.contains_key(&id) { (id.index() + shift).into() } else { id }
}

fn relation(program: &Program, rule: &Transition, from: &Condition, before: &Point) -> Cube {
    let aged = |term: &Term| term.substitute(|id| Term::variable(old(program, rule, id)));
    let mut cube = Cube::around(from, before);
    cube.terms_mut().for_each(|term| *term = aged(term));
    cube.zeros.extend(rule.updates.iter().map(|(&id, value)| aged(value) - Term::variable(id)));
    cube
}
