//! Removes the locals that a clause's equations determine.
//!
//! A round copies the clause, and a node as soon as its operands are known. An equation that lacks
//! only one local gives that its value. When nothing more follows, one local is taken as it is.
//! What the clause demands is a constant within everything else that it says.

use std::collections::VecDeque;

use itertools::Itertools;

use super::clause::{Constraint, roots};
use super::graph::{Graph, Id, Literal, Node, Term};
use super::{branches, unconstrained};
use crate::base::budget::Meter;
use crate::base::{Comparison, Result, TiVec};

/// The rounds may copy this many nodes, and so many times the clause besides. To stop is no error.
const EFFORT: (usize, usize) = (100_000, 30);
const DEEPEST_CASES: usize = 3;

/// The meter counts only what the clause grows by.
pub fn simplified(
    graph: &Graph,
    guards: &[Literal],
    values: &[Term],
    meter: &mut Meter,
) -> Result<Constraint> {
    let mut constraint = Round::run(graph, guards, values, 0, meter)?;
    let mut before = measure(&constraint);
    let mut effort = EFFORT.0 + EFFORT.1 * before.1;
    while let Some(left) = effort.checked_sub(before.1 + 1) {
        effort = left;
        constraint =
            Round::run(&constraint.graph, &constraint.guards, &constraint.values, 0, meter)?;
        let now = measure(&constraint);
        if now == before && !branches::join_equations(&mut constraint) {
            break;
        }
        before = now;
    }
    Round::run(&constraint.graph, &constraint.guards, &constraint.values, DEEPEST_CASES, meter)
}

/// The numbers of locals and of nodes.
fn measure(constraint: &Constraint) -> (usize, usize) {
    let cone = constraint.cone();
    (cone.iter().filter(|&&id| constraint.graph.is_local(id)).count(), cone.len())
}

struct Round<'r, 'm> {
    old: &'r Graph,
    new: Constraint,
    demanded: TiVec<Id, Option<bool>>,
    assumed: TiVec<Id, Option<bool>>,
    /// In the new graph.
    value: TiVec<Id, Option<Term>>,
    users: TiVec<Id, Vec<Id>>,
    /// How many operands have no value yet.
    lacks: TiVec<Id, usize>,
    ready: VecDeque<Id>,
    /// Demands that lack one operand.
    nearly_ready: VecDeque<Id>,
    cases: usize,
    meter: &'r mut Meter<'m>,
}

impl<'r, 'm> Round<'r, 'm> {
    fn run(
        old: &'r Graph,
        guards: &[Literal],
        values: &[Term],
        cases: usize,
        meter: &'r mut Meter<'m>,
    ) -> Result<Constraint> {
        let mut round = Self {
            old,
            new: Constraint { graph: Graph::default(), guards: Vec::new(), values: Vec::new() },
            demanded: old.table(None),
            assumed: TiVec::new(),
            value: old.table(None),
            users: old.table(Vec::new()),
            lacks: old.table(0),
            ready: VecDeque::new(),
            nearly_ready: VecDeque::new(),
            cases,
            meter,
        };
        let guards = old.conjuncts(guards);
        for guard in &guards {
            if round.demanded[guard.id].replace(guard.holds).is_some() {
                round.new.guards.push(Literal::FALSE);
            }
        }
        let cone = old.cone(roots(&guards, values));
        round.copy(&cone, &guards, values)?;
        round.new.values = values.iter().map(|value| round.term(value)).try_collect()?;
        let Constraint { graph, guards, .. } = &mut round.new;
        *guards = graph.conjuncts(guards);
        if guards.contains(&Literal::FALSE) {
            *guards = vec![Literal::FALSE];
        }
        Ok(round.new)
    }

    fn copy(&mut self, cone: &[Id], guards: &[Literal], values: &[Term]) -> Result<()> {
        for &id in cone {
            let operands = self.old[id].operands();
            operands.iter().for_each(|&operand| self.users[operand].push(id));
            self.lacks[id] = operands.len();
            if operands.is_empty() && (!self.old.is_local(id) || self.demanded[id].is_some()) {
                self.ready.push_back(id);
            }
        }
        self.assumed = unconstrained::assumptions(self.old, cone, &self.users, guards, values);
        // Equations with the body's arguments go first, so that what is unchanged is seen to be.
        self.propagate()?;
        self.nearly_ready.extend(guards.iter().map(|guard| guard.id));
        self.propagate()?;
        for local in self.order_of_choice(cone, guards) {
            if self.value[local].is_none() {
                self.ready.push_back(local);
                self.propagate()?;
            }
        }
        Ok(())
    }

    /// First the locals that no equation can give, and last those that an equation computes.
    fn order_of_choice(&self, cone: &[Id], guards: &[Literal]) -> Vec<Id> {
        let mut rank = self.old.table(0);
        for &guard in guards {
            let is_variable = |id| matches!(self.old[id], Node::Local(..) | Node::Argument(..));
            let own =
                if self.old[guard.id].operands().into_iter().all(is_variable) { 1 } else { 2 };
            self.old.unknowns(guard).into_iter().for_each(|id| rank[id] = own.max(rank[id]));
        }
        cone.iter()
            .copied()
            .filter(|&id| self.old.is_local(id))
            .sorted_by_key(|&id| rank[id])
            .collect()
    }

    fn propagate(&mut self) -> Result<()> {
        loop {
            if let Some(id) = self.ready.pop_front() {
                let value = match self.demanded[id].or(self.assumed[id]) {
                    None => self.copied(id)?,
                    Some(holds) => {
                        if !self.old.is_local(id) && self.assumed[id].is_none() {
                            let copy = Literal::from_term(&self.copied(id)?);
                            self.new.guards.push(copy.signed(holds));
                        }
                        Literal::constant(holds).term()
                    }
                };
                self.settle(id, value);
            } else if let Some(id) = self.nearly_ready.pop_front() {
                let (Some(holds), 1) = (self.demanded[id], self.lacks[id]) else { continue };
                if self.assumed[id].is_some() {
                    continue;
                }
                let equation = Literal { id, holds };
                let mut unknowns = self.old.unknowns(equation).into_iter();
                if let Some(unknown) = unknowns.find(|&id| self.value[id].is_none()) {
                    let value = self.term(&self.old.solution(equation, unknown))?;
                    self.settle(unknown, value);
                }
            } else {
                return Ok(());
            }
        }
    }

    fn settle(&mut self, id: Id, value: Term) {
        self.value[id] = Some(value);
        for user in std::mem::take(&mut self.users[id]) {
            self.lacks[user] -= 1;
            match self.lacks[user] {
                0 => self.ready.push_back(user),
                1 => self.nearly_ready.push_back(user),
                _ => {}
            }
        }
    }

    fn known(&self, id: Id) -> &Term {
        self.value[id].as_ref().expect("operands are copied before their users")
    }

    fn term(&mut self, term: &Term) -> Result<Term> {
        self.meter.foresee(term.variables().map(|id| self.known(id).size()).sum())?;
        let copy = term.substitute(|id| self.known(id).clone());
        self.meter.spend(copy.size().saturating_sub(term.size()))?;
        Ok(copy)
    }

    fn literal(&self, id: Id) -> Literal {
        Literal::from_term(self.known(id))
    }

    fn copied(&mut self, id: Id) -> Result<Term> {
        let node = &self.old[id];
        let terms: Vec<Term> =
            node.terms().into_iter().map(|term| self.term(term)).try_collect()?;
        let conditions = node.conditions().into_iter().map(|id| self.literal(id)).collect_vec();
        let graph = &mut self.new.graph;
        Ok(match node {
            Node::Local(kind, _) => Term::variable(graph.local(*kind)),
            Node::Argument(..) => Term::variable(graph.add(node.clone())),
            Node::Applied(predicate, _) => {
                Term::variable(graph.add(Node::Applied(*predicate, terms)))
            }
            Node::And(parts) => graph
                .all(conditions.iter().zip(parts).map(|(new, old)| new.signed(old.holds)))
                .term(),
            Node::Iff(..) => graph.iff(conditions[0], conditions[1]).term(),
            Node::Compare(Comparison { relation, .. }) => {
                let comparison = Comparison { term: terms[0].clone(), relation: *relation };
                graph.compare_by_cases(comparison, self.cases).term()
            }
            Node::Multiple(_, divisor) => graph.multiple(&terms[0], divisor).term(),
            Node::IfElse(..) => graph.if_else(conditions[0], terms[0].clone(), terms[1].clone()),
            Node::Quotient(_, divisor) => graph.quotient(&terms[0], divisor),
            Node::Remainder(_, divisor) => graph.remainder(&terms[0], divisor),
        })
    }
}
