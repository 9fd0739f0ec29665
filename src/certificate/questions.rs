//! Variable i is `vi`, and the processes' states come behind the variables. An assignment is a
//! `let` that hides the old value, so each action reads as it does in the model.

use std::io::{self, Write};

use itertools::Itertools;
use num_traits::Signed;

use crate::base::{Int, Linear, Relation, Span};
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, ProcessId, Transition, Value};
use crate::model::{Check, Definition, Logic, Machine, Model, State};
use crate::presburger::plain_text;

/// The machine that a check asks about, or why the check can have no certificate.
pub fn counter_machine<'m>(model: &'m Model, check: &Check) -> Result<&'m Machine, &'static str> {
    match check.expression.as_atom().map(|&id| &model.languages[id].definition) {
        _ if check.pattern.is_some() => Err("it has a pattern"),
        None => Err("it combines languages"),
        Some(Definition::Machine(own)) if own.channels.len() > 0 => Err("it has a channel"),
        Some(Definition::Machine(own)) if !own.stacks.is_empty() => Err("it has a stack"),
        Some(Definition::Machine(own)) => Ok(own),
        Some(_) => Err("it is not about a machine"),
    }
}

/// `definitions` ends with that of `invariant`. Each question stands alone, since some solvers
/// answer only one between two resets.
pub fn write(machine: &Machine, definitions: &str, out: &mut dyn Write) -> io::Result<()> {
    let text = Text(machine);
    let inside = match text.arguments().map(|it| it.0).join(" ") {
        none if none.is_empty() => "invariant".to_owned(),
        arguments => format!("(invariant {arguments})"),
    };
    let outside = format!("(not {inside})");
    let start = machine.processes.iter_enumerated().map(|(id, it)| text.is_in(id, it.start));
    let start = joined("and", text.ranges(|id| machine.initial[id].clone()).chain(start));
    let given = joined("and", text.ranges(|id| machine.kinds[id].values()).chain([inside]));
    let steps = joined("or", machine.transitions.values().map(|it| text.step(it, &outside)));
    let goals = joined("or", machine.goals().iter().map(|goal| text.condition(&goal.condition)));
    let choices = machine.transitions.values().flat_map(|it| text.choices(it)).unique();
    let constants = text.arguments().chain(choices).collect_vec();
    text.legend(out)?;
    let questions = [
        ("Does an initial configuration lie outside?", [&start, &outside]),
        ("Does a step lead outside?", [&given, &steps]),
        ("Does a goal lie inside?", [&given, &goals]),
    ];
    for (index, (question, parts)) in questions.into_iter().enumerate() {
        let mut texts = parts.iter().map(|part| part.as_str()).chain([definitions]);
        let is_plain = !texts.any(|text| WIDER.iter().any(|word| text.contains(word)));
        let (reset, logic) =
            (["", "(reset)\n"][index.min(1)], if is_plain { "QF_LIA" } else { "ALL" });
        writeln!(out, "\n{reset}(set-logic {logic})\n{definitions}\n\n; {question}")?;
        constants
            .iter()
            .try_for_each(|(name, sort)| writeln!(out, "(declare-const {name} {sort})"))?;
        writeln!(out, "(assert {})\n(assert {})\n(check-sat)", parts[0], parts[1])?;
    }
    writeln!(out, "(exit)")
}

/// What QF_LIA has not.
const WIDER: [&str; 4] = ["(mod", "(div", "(exists", "(forall"];

struct Text<'m>(&'m Machine);

impl Text<'_> {
    fn sort(&self, id: Counter) -> &'static str {
        if self.0.kinds.get(id) == Some(&Kind::Boolean) { "Bool" } else { "Int" }
    }

    fn arguments(&self) -> impl Iterator<Item = (String, &'static str)> {
        (0..self.0.kinds.len() + self.0.processes.len())
            .map(|i| (format!("v{i}"), self.sort(i.into())))
    }

    fn control(&self, process: ProcessId) -> String {
        format!("v{}", self.0.kinds.len() + process.index())
    }

    fn is_in(&self, process: ProcessId, state: State) -> String {
        format!("(= {} {})", self.control(process), state.index())
    }

    fn legend(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "; If all three answers are `unsat`, no run of the machine meets a goal.")?;
        for (index, name) in self.0.counters.values().enumerate() {
            writeln!(out, "; v{index} is {}", plain_text(name))?;
        }
        for (id, process) in self.0.processes.iter_enumerated() {
            let states = process.states.values().enumerate().map(|(n, it)| format!("{n} for {it}"));
            let line = format!("the state of {}: {}", self.0.process_name(id), states.format(", "));
            writeln!(out, "; {} is {}", self.control(id), plain_text(&line))?;
        }
        Ok(())
    }

    fn ranges(&self, range: impl Fn(Counter) -> Span) -> impl Iterator<Item = String> {
        self.0.kinds.keys().flat_map(move |id| self.within(id, &range(id)))
    }

    fn within(&self, id: Counter, span: &Span) -> Vec<String> {
        let value = self.term(&Linear::variable(id));
        let bounds = [(">=", &span.min), ("<=", &span.max)].into_iter();
        bounds
            .filter_map(|(op, end)| Some(format!("({op} {value} {})", number(end.as_ref()?))))
            .collect()
    }

    /// A constant for each `any`, named by its sort and by its action's place.
    fn choices(&self, transition: &Transition) -> Vec<(String, &'static str)> {
        let chosen = transition.actions.iter().enumerate().filter_map(|(place, it)| match it {
            Action::Assign(id, Value::Any) => {
                Some((format!("any{}{place}", self.sort(*id)), self.sort(*id)))
            }
            _ => None,
        });
        chosen.collect()
    }

    /// The transition can fire, and `then` holds afterwards.
    fn step(&self, transition: &Transition, then: &str) -> String {
        let mut open = Vec::new();
        if let Some(edge) = transition.edge {
            open.push(format!("(and {}", self.is_in(edge.process, edge.from)));
            open.push(format!("(let (({} {}))", self.control(edge.process), edge.to.index()));
        }
        for (place, action) in transition.actions.iter().enumerate() {
            let (id, value) = match action {
                Action::Assign(id, value) => (*id, value),
                Action::Guard(guard) => {
                    open.push(format!("(and {}", self.condition(guard)));
                    continue;
                }
                Action::Channel(..) | Action::Stack(..) => unreachable!("it is a counter machine"),
            };
            let value = match (value, self.0.kinds[id]) {
                (Value::Any, _) => format!("any{}{place}", self.sort(id)),
                (Value::Truth(truth), Kind::Boolean) => self.condition(truth),
                (_, Kind::Boolean) => {
                    open.push(format!("(and (<= 0 {} 1)", self.value(value)));
                    format!("(= {} 1)", self.value(value))
                }
                _ => self.value(value),
            };
            open.push(format!("(let ((v{} {value}))", id.index()));
            if self.0.kinds[id] == Kind::Natural {
                open.push(format!("(and (>= v{} 0)", id.index()));
            }
        }
        format!("\n  {} {then}{}", open.join(" "), ")".repeat(open.len()))
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Term(term) => self.term(term),
            Value::Any => unreachable!("a choice is a constant of the question"),
            Value::Truth(truth) => format!("(ite {} 1 0)", self.condition(truth)),
            Value::Quotient(term, divisor) => format!("(div {} {divisor})", self.term(term)),
            Value::Remainder(term, divisor) => format!("(mod {} {divisor})", self.term(term)),
            Value::Conditional(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|term| self.term(term));
                format!("(ite {} {then} {otherwise})", self.condition(test))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Logic::Not(inner) => format!("(not {})", self.condition(inner)),
            Logic::And(parts) => joined("and", parts.iter().map(|part| self.condition(part))),
            Logic::Or(parts) => joined("or", parts.iter().map(|part| self.condition(part))),
            Logic::Atom(Atom::Compare(it)) => {
                let operator = if it.relation == Relation::Zero { "=" } else { ">=" };
                format!("({operator} {} 0)", self.term(&it.term))
            }
            Logic::Atom(Atom::Multiple(term, of)) => {
                format!("(= (mod {} {of}) 0)", self.term(term))
            }
            Logic::Atom(Atom::In(id, states)) => {
                joined("or", states.iter().map(|it| self.is_in(*id, *it)))
            }
            Logic::Atom(Atom::Deadlock) => {
                format!(
                    "(not {})",
                    joined("or", self.0.transitions.values().map(|it| self.can_fire(it)))
                )
            }
            Logic::Atom(Atom::Channel(..) | Atom::Stack(..)) => {
                unreachable!("it is a counter machine")
            }
        }
    }

    fn can_fire(&self, transition: &Transition) -> String {
        let step = self.step(transition, "true");
        match self
            .choices(transition)
            .iter()
            .map(|(name, sort)| format!("({name} {sort})"))
            .join(" ")
        {
            none if none.is_empty() => step,
            binders => format!("(exists ({binders}) {step})"),
        }
    }

    fn term(&self, term: &Linear<Counter>) -> String {
        let summands = term.terms().iter().map(|(id, factor)| match self.0.kinds[*id] {
            Kind::Boolean => format!("(ite v{} {} 0)", id.index(), number(factor)),
            _ if *factor == Int::from(1) => format!("v{}", id.index()),
            _ => format!("(* {} v{})", number(factor), id.index()),
        });
        joined("+", summands.chain((term.constant != Int::ZERO).then(|| number(&term.constant))))
    }
}

fn number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.magnitude()) } else { value.to_string() }
}

fn joined(operator: &str, parts: impl Iterator<Item = String>) -> String {
    match (&parts.collect_vec()[..], operator) {
        ([], "and") => "true".to_owned(),
        ([], "or") => "false".to_owned(),
        ([], _) => "0".to_owned(),
        ([only], _) => only.clone(),
        (parts, _) => format!("({operator} {})", parts.join(" ")),
    }
}
