//! Variable i is `vi`, and the processes' states come behind the variables. An assignment is a
//! `let` that hides the old value, so each action reads as it does in the model.

use std::io::{self, Write};

use itertools::Itertools;

use crate::base::{Linear, Span};
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, ProcessId, Transition, Value};
use crate::model::{Check, Definition, Machine, Model, State};
use crate::smtlib::{Printer, Sexp, plain_text};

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
    let is_flag = |id| machine.kinds.get(id) == Some(&Kind::Boolean);
    let text = Text { machine, printer: Printer(&is_flag) };
    let inside = Sexp::applied("invariant", text.arguments().map(|it| it.0));
    let outside = inside.clone().negated();
    let start = machine.processes.iter_enumerated().map(|(id, it)| text.is_in(id, it.start));
    let start = Sexp::and(text.ranges(|id| machine.initial[id].clone()).chain(start));
    let given = Sexp::and(text.ranges(|id| machine.kinds[id].values()).chain([inside]));
    let steps = Sexp::or(machine.transitions.values().map(|it| text.step(it, &outside)));
    let goals = Sexp::or(machine.goals().iter().map(|goal| text.condition(&goal.condition)));
    let choices = machine.transitions.values().flat_map(|it| text.choices(it)).unique();
    let constants = text.arguments().chain(choices).collect_vec();
    text.legend(out)?;
    let [start, outside, given, steps, goals] =
        [start, outside, given, steps, goals].map(|formula| formula.to_string());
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

struct Text<'m> {
    machine: &'m Machine,
    printer: Printer<'m>,
}

impl Text<'_> {
    fn arguments(&self) -> impl Iterator<Item = (Sexp, &'static str)> {
        let count = self.machine.kinds.len() + self.machine.processes.len();
        (0..count).map(|index| self.printer.sorted(index.into()))
    }

    fn control(&self, process: ProcessId) -> Sexp {
        Sexp::variable((self.machine.kinds.len() + process.index()).into())
    }

    fn is_in(&self, process: ProcessId, state: State) -> Sexp {
        Sexp::call("=", [self.control(process), Sexp::atom(state.index())])
    }

    fn legend(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "; If all three answers are `unsat`, no run of the machine meets a goal.")?;
        for (index, name) in self.machine.counters.values().enumerate() {
            writeln!(out, "; v{index} is {}", plain_text(name))?;
        }
        for (id, process) in self.machine.processes.iter_enumerated() {
            let states = process.states.values().enumerate().map(|(n, it)| format!("{n} for {it}"));
            let line =
                format!("the state of {}: {}", self.machine.process_name(id), states.format(", "));
            writeln!(out, "; {} is {}", self.control(id), plain_text(&line))?;
        }
        Ok(())
    }

    fn ranges(&self, range: impl Fn(Counter) -> Span) -> impl Iterator<Item = Sexp> {
        let within = move |id| Condition::within(&Linear::variable(id), &range(id));
        self.machine.kinds.keys().map(within).map(|bounds| self.condition(&bounds))
    }

    /// The constant for an `any`, named by its sort and by its action's place.
    fn choice(&self, id: Counter, place: usize) -> (Sexp, &'static str) {
        let sort = self.printer.sort(id);
        (Sexp::Atom(format!("any{sort}{place}")), sort)
    }

    fn choices(&self, transition: &Transition) -> Vec<(Sexp, &'static str)> {
        let chosen = transition.actions.iter().enumerate().filter_map(|(place, it)| match it {
            Action::Assign(id, Value::Any) => Some(self.choice(*id, place)),
            _ => None,
        });
        chosen.collect()
    }

    /// The transition can fire, and `then` holds afterwards. It nests as deep as the transition is
    /// long, so it is text and no tree.
    fn step(&self, transition: &Transition, then: &Sexp) -> Sexp {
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
            let value = match (value, self.machine.kinds[id]) {
                (Value::Any, _) => self.choice(id, place).0,
                (Value::Truth(truth), Kind::Boolean) => self.condition(truth),
                (_, Kind::Boolean) => {
                    open.push(format!("(and (<= 0 {} 1)", self.value(value)));
                    Sexp::call("=", [self.value(value), Sexp::atom(1)])
                }
                _ => self.value(value),
            };
            open.push(format!("(let (({} {value}))", Sexp::variable(id)));
            if self.machine.kinds[id] == Kind::Natural {
                open.push(format!("(and (>= {} 0)", Sexp::variable(id)));
            }
        }
        Sexp::Atom(format!("\n  {} {then}{}", open.join(" "), ")".repeat(open.len())))
    }

    fn value(&self, value: &Value) -> Sexp {
        let term = |term| self.printer.term(term);
        match value {
            Value::Term(only) => term(only),
            Value::Any => unreachable!("a choice is a constant of the question"),
            Value::Truth(truth) => self.condition(truth).indicator(&1.into()),
            Value::Quotient(of, divisor) => Sexp::call("div", [term(of), Sexp::number(divisor)]),
            Value::Remainder(of, divisor) => Sexp::call("mod", [term(of), Sexp::number(divisor)]),
            Value::Conditional(test, then, otherwise) => {
                Sexp::call("ite", [self.condition(test), term(then), term(otherwise)])
            }
        }
    }

    fn condition(&self, condition: &Condition) -> Sexp {
        Sexp::logic(condition, &|atom| match atom {
            Atom::In(id, states) => Sexp::or(states.iter().map(|it| self.is_in(*id, *it))),
            Atom::Deadlock => {
                Sexp::or(self.machine.transitions.values().map(|it| self.can_fire(it))).negated()
            }
            _ => self.printer.atom(atom),
        })
    }

    fn can_fire(&self, transition: &Transition) -> Sexp {
        let (choices, step) = (self.choices(transition), self.step(transition, &Sexp::atom(true)));
        if choices.is_empty() { step } else { Sexp::call("exists", [Sexp::binders(choices), step]) }
    }
}
