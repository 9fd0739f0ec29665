//! All that a definition's language depends on, as one kind of tree.

use crate::base::{Int, Linear};
use crate::model::automaton::{self, Test};
use crate::model::grammar::Item;
use crate::model::machine::{Action, Atom, ChannelOp, Condition, Content, Counter, Value};
use crate::model::{Automaton, Definition, Grammar, Letter, Logic, Machine, StackOp, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    State,
    Symbol,
    Variable,
    Channel,
    Message,
    Stack,
    Process,
}

/// Something that can be renamed: its sort, its process if it is a state, and its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub Sort, usize, usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Name(Name),
    Number(Int),
    Row(&'static str, Vec<Shape>),
    /// The order of the parts has no meaning.
    Bag(&'static str, Vec<Shape>),
}

impl Shape {
    pub fn of(definition: &Definition) -> Self {
        match definition {
            Definition::Automaton(own) => automaton(own),
            Definition::Grammar(own) => grammar(own),
            Definition::Machine(own) => machine(own),
        }
    }

    pub fn tag(&self) -> &'static str {
        match self {
            Self::Row(tag, _) | Self::Bag(tag, _) => tag,
            Self::Name(_) | Self::Number(_) => "",
        }
    }

    /// With its bags sorted.
    pub fn renamed(&self, rename: &impl Fn(Name) -> Name) -> Self {
        match self {
            Self::Name(name) => Self::Name(rename(*name)),
            Self::Number(_) => self.clone(),
            Self::Row(tag, parts) => row(tag, parts.iter().map(|part| part.renamed(rename))),
            Self::Bag(tag, parts) => {
                let mut parts: Vec<_> = parts.iter().map(|part| part.renamed(rename)).collect();
                parts.sort();
                Self::Bag(tag, parts)
            }
        }
    }
}

fn row(tag: &'static str, parts: impl IntoIterator<Item = Shape>) -> Shape {
    Shape::Row(tag, parts.into_iter().collect())
}

fn bag(tag: &'static str, parts: impl IntoIterator<Item = Shape>) -> Shape {
    Shape::Bag(tag, parts.into_iter().collect())
}

fn name(sort: Sort, id: impl Into<usize>) -> Shape {
    Shape::Name(Name(sort, 0, id.into()))
}

fn state(process: impl Into<usize>, state: State) -> Shape {
    Shape::Name(Name(Sort::State, process.into(), state.index()))
}

fn number(value: impl Into<Int>) -> Shape {
    Shape::Number(value.into())
}

fn letter(letter: Letter) -> Shape {
    number(letter.0)
}

fn stack_op(op: StackOp) -> Shape {
    match op {
        StackOp::Push(symbol) => row("push", [name(Sort::Symbol, symbol)]),
        StackOp::Pop(symbol) => row("pop", [name(Sort::Symbol, symbol)]),
        StackOp::Top(symbol) => row("top", [name(Sort::Symbol, symbol)]),
        StackOp::Empty => row("empty", []),
    }
}

fn grammar(grammar: &Grammar) -> Shape {
    let item = |item: &Item| match *item {
        Item::Letter(own) => letter(own),
        Item::Nonterminal(child) => name(Sort::Symbol, child),
    };
    let rules = grammar.rules.iter().map(|rule| {
        row("rule", [name(Sort::Symbol, rule.left), row("right", rule.right.iter().map(item))])
    });
    row("grammar", [name(Sort::Symbol, Grammar::START), bag("rules", rules)])
}

fn automaton(automaton: &Automaton) -> Shape {
    let action = |action: &automaton::Action| match action {
        automaton::Action::Read(head, test) => {
            let test = match test {
                Test::OneOf(letters) => bag("letters", letters.iter().copied().map(letter)),
                Test::Any => row("any", []),
                Test::End => row("end", []),
            };
            row("read", [number(head.0), test])
        }
        automaton::Action::Stack(op) => stack_op(*op),
    };
    let state = |own| name(Sort::State, own);
    let transitions = automaton.transitions.iter().map(|each| {
        let actions = row("actions", each.actions.iter().map(action));
        row("transition", [state(each.from), state(each.to), actions])
    });
    let accepting = bag("accepting", automaton.accepting.iter().copied().map(state));
    let heads = row("heads", [number(automaton.heads), number(automaton.tapes())]);
    row("automaton", [heads, state(automaton.start), accepting, bag("transitions", transitions)])
}

fn machine(machine: &Machine) -> Shape {
    let variables = machine.initial.iter_enumerated().map(|(id, initial)| {
        let values = machine.kinds[id].values();
        let ends = [&initial.min, &initial.max, &values.min, &values.max];
        let ends = row("ends", ends.map(|end| row("end", end.clone().map(number))));
        row("variable", [name(Sort::Variable, id), ends])
    });
    let starts = machine.processes.iter_enumerated();
    let starts =
        starts.map(|(id, own)| row("start", [name(Sort::Process, id), state(id, own.start)]));
    let transitions = machine.transitions.iter().map(|(&label, transition)| {
        let edge = transition.edge.into_iter().flat_map(|edge| {
            let process = edge.process;
            [name(Sort::Process, process), state(process, edge.from), state(process, edge.to)]
        });
        let actions = row("actions", transition.actions.iter().map(action));
        row("transition", [letter(label), row("edge", edge), actions])
    });
    let goals = machine.goals().iter().map(|goal| row("goal", [condition(&goal.condition)]));
    bag("machine", variables.chain(starts).chain(transitions).chain(goals))
}

fn action(action: &Action) -> Shape {
    match action {
        Action::Assign(id, value) => {
            let value = match value {
                Value::Term(own) => term(own),
                Value::Any => row("any", []),
                Value::Truth(own) => row("truth", [condition(own)]),
                Value::Quotient(own, by) => row("quotient", [term(own), number(by.clone())]),
                Value::Remainder(own, by) => row("remainder", [term(own), number(by.clone())]),
                Value::Conditional(test, then, otherwise) => {
                    row("conditional", [condition(test), term(then), term(otherwise)])
                }
            };
            row("assign", [name(Sort::Variable, *id), value])
        }
        Action::Guard(own) => row("guard", [condition(own)]),
        Action::Channel(id, op @ (ChannelOp::Send(message) | ChannelOp::Receive(message))) => {
            let tag = if op.sent().is_some() { "send" } else { "receive" };
            row(tag, [name(Sort::Channel, *id), name(Sort::Message, *message)])
        }
        Action::Stack(id, op) => row("stack", [name(Sort::Stack, *id), stack_op(*op)]),
    }
}

fn term(term: &Linear<Counter>) -> Shape {
    let summand = |(id, factor): &(Counter, Int)| {
        row("times", [name(Sort::Variable, *id), number(factor.clone())])
    };
    bag("sum", term.terms().iter().map(summand).chain([number(term.constant.clone())]))
}

fn condition(own: &Condition) -> Shape {
    match own {
        Logic::Not(inner) => row("not", [condition(inner)]),
        Logic::And(parts) => bag("and", parts.iter().map(condition)),
        Logic::Or(parts) => bag("or", parts.iter().map(condition)),
        Logic::Atom(Atom::Compare(own)) => bag("natural", own.inequalities().map(|it| term(&it))),
        Logic::Atom(Atom::Multiple(own, modulus)) => {
            row("multiple", [term(own), number(modulus.clone())])
        }
        Logic::Atom(Atom::In(process, states)) => {
            let states = bag("states", states.iter().map(|&own| state(*process, own)));
            row("in", [name(Sort::Process, *process), states])
        }
        Logic::Atom(Atom::Channel(id, depth, own)) => {
            row("channel", [name(Sort::Channel, *id), number(*depth), content(Sort::Message, own)])
        }
        Logic::Atom(Atom::Stack(id, depth, own)) => {
            row("stack", [name(Sort::Stack, *id), number(*depth), content(Sort::Symbol, own)])
        }
        Logic::Atom(Atom::Deadlock) => row("deadlock", []),
    }
}

fn content<T: Copy + Into<usize>>(sort: Sort, content: &Content<T>) -> Shape {
    match content {
        Content::Empty => row("empty", []),
        Content::Nonempty => row("nonempty", []),
        Content::Head(items) => bag("head", items.iter().map(|&item| name(sort, item))),
    }
}
