//! Writes a clause as actions, with a variable of its own for each value that is no linear term.
//!
//! Those are the locals, `ite`, `div` and `mod`, which are chosen and then pinned by a guard, and
//! the conditions that are counted, long and shared, or deep. So the actions are about as long as
//! the clause.

use super::clause::Step;
use super::graph::{Id, Literal, Node, Term};
use crate::base::{Comparison, Interval, Linear, Map, Relation, TiVec};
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
    step: &Step,
    sources: &[Option<Counter>],
    targets: &[Option<Counter>],
    kinds: &TiVec<Counter, Kind>,
) -> Code {
    let values =
        || targets.iter().zip(&step.values).filter_map(|(home, value)| Some(((*home)?, value)));
    let cone = step.cone();
    let is_stored = stored(step, &cone, values().map(|(home, value)| (kinds[home], value)));
    let mut writer = Writer { step, homes: Map::default() };
    // Each guard comes as soon as it can, which is behind the last assignment that it reads.
    let mut turn = step.graph.table(0);
    let (mut turns, mut temporaries) = (vec![Vec::new()], Vec::new());
    for &id in &cone {
        let node = &step.graph[id];
        turn[id] = node.operands().into_iter().map(|operand| turn[operand]).max().unwrap_or(0);
        if let Node::Argument(_, place) = node {
            writer.homes.extend(sources[*place].map(|home| (id, home)));
        } else if is_stored[id] {
            let home = Counter::from(kinds.len() + temporaries.len());
            temporaries.push(node.kind());
            turn[id] = turns.len();
            turns.push(writer.definition(id, home));
            writer.homes.insert(id, home);
        }
    }
    for &guard in &step.guards {
        turns[turn[guard.id]].push(Action::Guard(writer.condition(guard)));
    }
    let update = |(home, value): (Counter, &Term)| match kinds[home] {
        Kind::Boolean if value.as_number().is_none() => {
            (home, Value::Truth(writer.condition(Literal::from_term(value))))
        }
        _ => (home, Value::Term(writer.term(value))),
    };
    Code { actions: turns.concat(), updates: values().map(update).collect(), temporaries }
}

fn stored<'v>(
    step: &Step,
    cone: &[Id],
    values: impl Iterator<Item = (Kind, &'v Term)>,
) -> TiVec<Id, bool> {
    let graph = &step.graph;
    let (mut is_stored, mut uses) = (graph.table(false), graph.table(0));
    step.guards.iter().for_each(|guard| uses[guard.id] += 1);
    for (kind, value) in values {
        for id in value.variables() {
            uses[id] += 1;
            is_stored[id] |= kind != Kind::Boolean;
        }
    }
    for &id in cone {
        let times = if matches!(graph[id], Node::And(_)) { 1 } else { 2 };
        graph[id].conditions().into_iter().for_each(|operand| uses[operand] += times);
        let counted = graph[id].terms().into_iter().flat_map(Term::variables);
        counted.for_each(|operand| is_stored[operand] = true);
        is_stored[id] |= graph.is_local(id);
    }
    // The length and the depth of each condition as it is written.
    let mut shape: TiVec<Id, (usize, usize)> = graph.table((0, 0));
    for &id in cone {
        let times = if matches!(graph[id], Node::Iff(..)) { 2 } else { 1 };
        let parts = graph[id].conditions().into_iter().map(|operand| shape[operand]);
        let (length, depth) = parts.fold((graph[id].size(), 0), |(length, depth), part| {
            (length + times * part.0, depth.max(part.1 + times))
        });
        is_stored[id] |= (uses[id] > 1 && length > LONGEST_REPEATED) || depth > DEEPEST;
        shape[id] = if is_stored[id] { (1, 0) } else { (length, depth) };
    }
    is_stored
}

struct Writer<'s> {
    step: &'s Step,
    homes: Map<Id, Counter>,
}

impl Writer<'_> {
    fn term(&self, term: &Term) -> Linear<Counter> {
        term.substitute(|id| Linear::variable(self.homes[&id]))
    }

    fn definition(&self, id: Id, home: Counter) -> Vec<Action> {
        let own = Linear::variable(home);
        let is_below = |term: &Linear<Counter>, divisor| {
            Condition::within(term, &Interval::between(0, divisor - 1).into())
        };
        let pin = match &self.step.graph[id] {
            Node::Local(..) => Condition::TRUE,
            &Node::IfElse(id, ref then, ref otherwise) => {
                Condition::disjunction([(true, then), (false, otherwise)].map(|(holds, value)| {
                    let has_value = Comparison::zero(own.clone() - self.term(value)).into();
                    Condition::conjunction([self.condition(Literal { id, holds }), has_value])
                }))
            }
            Node::Quotient(term, divisor) => is_below(&(self.term(term) - own * divisor), divisor),
            Node::Remainder(term, divisor) => Condition::conjunction([
                is_below(&own, divisor),
                Atom::Multiple(self.term(term) - own, divisor.clone()).into(),
            ]),
            _ => return vec![Action::Assign(home, Value::Truth(self.condition(Literal::of(id))))],
        };
        let guards = pin.conjuncts().into_iter().cloned().map(Action::Guard);
        [Action::Assign(home, Value::Any)].into_iter().chain(guards).collect()
    }

    /// With `not` on atoms only.
    fn condition(&self, Literal { id, holds }: Literal) -> Condition {
        let signed = |atom: Condition| if holds { atom } else { atom.negated() };
        if let Some(&home) = self.homes.get(&id) {
            return signed(Condition::is_set(home));
        }
        match &self.step.graph[id] {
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
