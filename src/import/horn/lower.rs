//! Writes a clause as actions. A local is an `any`, and all else is computed.
//!
//! A temporary holds each local, each `ite`, `div` or `mod` within a term, and each condition that
//! is counted, long and shared, or deep. So the actions are about as long as the clause.

use super::clause::Constraint;
use super::graph::{Id, Literal, Node, Term, as_node};
use crate::base::{Comparison, Linear, Map, Relation, TiVec};
use crate::import::updates::Updates;
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, Value};

const LONGEST_REPEATED: usize = 8;
const DEEPEST: usize = 24;

pub struct Code {
    pub actions: Vec<Action>,
    /// Then these are assigned all at once.
    pub updates: Updates,
    /// The variables that the actions assign, each once. They are numbered behind the machine's.
    pub temporaries: Vec<Kind>,
}

/// `sources` and `targets` are the variables of the body's and the head's arguments.
pub fn code(
    constraint: &Constraint,
    sources: &[Option<Counter>],
    targets: &[Option<Counter>],
    kinds: &TiVec<Counter, Kind>,
) -> Code {
    let values = || {
        targets
            .iter()
            .zip(&constraint.values)
            .filter_map(|(register, value)| Some(((*register)?, value)))
    };
    let cone = constraint.cone();
    let is_stored =
        stored(constraint, &cone, values().map(|(register, value)| (kinds[register], value)));
    let mut writer = Writer { constraint, registers: Map::default() };
    // Each guard comes as soon as it can, which is behind the last assignment that it reads.
    let mut turn = constraint.graph.table(0);
    let (mut turns, mut temporaries) = (vec![Vec::new()], Vec::new());
    for &id in &cone {
        let node = &constraint.graph[id];
        turn[id] = node.operands().into_iter().map(|operand| turn[operand]).max().unwrap_or(0);
        if let Node::Argument(_, place) = node {
            writer.registers.extend(sources[*place].map(|register| (id, register)));
        } else if is_stored[id] {
            let register = Counter::from(kinds.len() + temporaries.len());
            temporaries.push(node.kind());
            turn[id] = turns.len();
            turns.push(vec![Action::Assign(register, writer.value(id))]);
            writer.registers.insert(id, register);
        }
    }
    for &guard in &constraint.guards {
        turns[turn[guard.id]].push(Action::Guard(writer.condition(guard)));
    }
    let update = |(register, value): (Counter, &Term)| match kinds[register] {
        Kind::Boolean if value.as_number().is_none() => {
            (register, Value::Truth(writer.condition(Literal::from_term(value))))
        }
        _ => match as_node(value).filter(|id| !writer.registers.contains_key(id)) {
            Some(id) => (register, writer.value(id)),
            None => (register, Value::Term(writer.term(value))),
        },
    };
    Code { actions: turns.concat(), updates: values().map(update).collect(), temporaries }
}

fn stored<'v>(
    constraint: &Constraint,
    cone: &[Id],
    values: impl Iterator<Item = (Kind, &'v Term)>,
) -> TiVec<Id, bool> {
    let graph = &constraint.graph;
    let (mut is_stored, mut uses) = (graph.table(false), graph.table(0));
    constraint.guards.iter().for_each(|guard| uses[guard.id] += 1);
    for (kind, value) in values {
        for id in value.variables() {
            uses[id] += 1;
            let is_direct = as_node(value).is_some() && graph[id].kind() == kind && uses[id] == 1;
            is_stored[id] |= kind != Kind::Boolean && !is_direct;
        }
    }
    // An equivalence writes each side twice.
    let times = |id: Id| if matches!(graph[id], Node::Iff(..)) { 2 } else { 1 };
    for &id in cone {
        graph[id].conditions().into_iter().for_each(|operand| uses[operand] += times(id));
        let counted = graph[id].terms().into_iter().flat_map(Term::variables);
        counted.for_each(|operand| is_stored[operand] = true);
        is_stored[id] |= graph.is_local(id);
    }
    // The length and the depth of each condition as it is written.
    let mut shape: TiVec<Id, (usize, usize)> = graph.table((0, 0));
    for &id in cone {
        let parts = graph[id].conditions().into_iter().map(|operand| shape[operand]);
        let (length, depth) = parts.fold((graph[id].size(), 0), |(length, depth), part| {
            (length + times(id) * part.0, depth.max(part.1 + times(id)))
        });
        is_stored[id] |= (uses[id] > 1 && length > LONGEST_REPEATED) || depth > DEEPEST;
        shape[id] = if is_stored[id] { (1, 0) } else { (length, depth) };
    }
    is_stored
}

struct Writer<'s> {
    constraint: &'s Constraint,
    registers: Map<Id, Counter>,
}

impl Writer<'_> {
    fn term(&self, term: &Term) -> Linear<Counter> {
        term.substitute(|id| Linear::variable(self.registers[&id]))
    }

    fn value(&self, id: Id) -> Value {
        match &self.constraint.graph[id] {
            Node::Local(..) => Value::Any,
            Node::IfElse(test, then, otherwise) => {
                let test = self.condition(Literal::of(*test));
                Value::Conditional(test, self.term(then), self.term(otherwise))
            }
            Node::Quotient(term, divisor) => Value::Quotient(self.term(term), divisor.clone()),
            Node::Remainder(term, divisor) => Value::Remainder(self.term(term), divisor.clone()),
            _ => Value::Truth(self.condition(Literal::of(id))),
        }
    }

    /// With `not` on atoms only.
    fn condition(&self, Literal { id, holds }: Literal) -> Condition {
        let signed = |atom: Condition| if holds { atom } else { atom.negated() };
        if let Some(&register) = self.registers.get(&id) {
            return signed(Condition::is_set(register));
        }
        match &self.constraint.graph[id] {
            Node::And(parts) => {
                let parts = parts.iter().map(|part| self.condition(part.signed(holds)));
                if holds { Condition::conjunction(parts) } else { Condition::disjunction(parts) }
            }
            &Node::Iff(left, right) => Condition::disjunction([true, false].map(|first| {
                let sides = [
                    Literal { id: left, holds: first },
                    Literal { id: right, holds: first == holds },
                ];
                Condition::conjunction(sides.map(|side| self.condition(side)))
            })),
            Node::Compare(Comparison { term, relation: Relation::NonNegative }) if !holds => {
                Comparison::non_negative((-self.term(term)).plus(-1)).into()
            }
            Node::Compare(Comparison { term, relation }) => {
                signed(Comparison { term: self.term(term), relation: *relation }.into())
            }
            Node::Multiple(term, divisor) => {
                signed(Atom::Multiple(self.term(term), divisor.clone()).into())
            }
            other => unreachable!("{other:?} has a variable, or is in no clause"),
        }
    }
}
