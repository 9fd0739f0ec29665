//! Warnings about an `automaton`.

use super::grammar::empty_letter;
use super::stack::stack_action;
use crate::base::Set;
use crate::base::graph::reachable;
use crate::model::automaton::{Test, Transition};
use crate::model::{Automaton, StackOp, State};
use crate::syntax::ast::{self, AutomatonAction, AutomatonLine, Name};
use crate::syntax::report::{Diagnostic, Report, shown};

pub fn lint<'a>(
    name: &Name<'a>,
    lines: &[AutomatonLine<'a>],
    automaton: &Automaton,
    report: &mut Report<'a>,
) {
    let ops = automaton.transitions.iter().flat_map(Transition::stack_ops);
    let pushed: Set<&str> = ops
        .filter_map(|op| match op {
            StackOp::Push(symbol) => Some(&*automaton.symbols[symbol]),
            _ => None,
        })
        .collect();
    let (mut accepting, mut heads) = (Vec::new(), name.at);
    for line in lines {
        match line {
            AutomatonLine::Heads { count, .. } => heads = count.at,
            AutomatonLine::Start(_) => {}
            AutomatonLine::Accept(states) => accepting.extend(states),
            AutomatonLine::Transition(_, actions) => {
                actions.iter().for_each(|each| action(each, &pushed, report));
            }
        }
    }
    if accepting.is_empty() {
        report.warn(|| {
            let message =
                format!("{} has no accepting state, so it accepts no word", shown(&name.text));
            Diagnostic::new(name.at, message).help("add a line `accept STATE`")
        });
    }
    let placed = accepting.iter().filter_map(|s| Some((automaton.states.find(&*s.text)?, s.at)));
    accepting_states(automaton, placed, report);
    stuck_heads(automaton, heads, report);
}

fn action<'a>(action: &AutomatonAction<'a>, pushed: &Set<&str>, report: &mut Report<'a>) {
    match action {
        AutomatonAction::Stack(words) => {
            stack_action(words, |symbol| pushed.contains(symbol), report)
        }
        AutomatonAction::Read(ast::Test::OneOf(letters), _) => {
            for letter in letters.iter().filter(|letter| letter.text.is_empty()) {
                let help = "for an `eps` step, which reads nothing, leave the `read` out";
                report.warn(|| empty_letter(letter.at, help));
            }
            for letter in letters.iter().filter(|letter| letter.is_eps()) {
                report.warn(|| {
                    Diagnostic::new(
                        letter.at,
                        format!("this reads a letter called `{}`", letter.at),
                    )
                    .help("to read nothing, leave the `read` out; for the letter, quote it")
                });
            }
        }
        AutomatonAction::Read(..) => {}
    }
}

fn from_start(automaton: &Automaton) -> Vec<bool> {
    reachable(automaton.states.len(), automaton.edges(), [automaton.start.index()])
}

/// `accepting` has each accepting state with its place.
pub fn accepting_states<'a>(
    automaton: &Automaton,
    accepting: impl IntoIterator<Item = (State, &'a str)>,
    report: &mut Report<'a>,
) {
    let reached = from_start(automaton);
    for (state, at) in accepting.into_iter().filter(|(state, _)| !reached[state.index()]) {
        report.warn(|| {
            let name = &automaton.states[state];
            let others = automaton.states.values().zip(&reached).filter(|(_, reached)| **reached);
            Diagnostic::new(at, format!("nothing leads to the accepting state {}", shown(name)))
                .suggest(name, others.map(|(other, _)| other))
        });
    }
}

/// Looks at what each head reads between the start state and an accepting one.
fn stuck_heads<'a>(automaton: &Automaton, at: &'a str, report: &mut Report<'a>) {
    let backwards = automaton.edges().map(|(from, to)| (to, from));
    let accepting = automaton.accepting.iter().map(|state| state.index());
    let (reached, leads_on) =
        (from_start(automaton), reachable(automaton.states.len(), backwards, accepting));
    if !leads_on[automaton.start.index()] {
        return;
    }
    let useful =
        automaton.transitions.iter().filter(|t| reached[t.from.index()] && leads_on[t.to.index()]);
    let (mut ending, mut moving) = (Set::default(), Set::default());
    for (head, test) in useful.flat_map(Transition::reads) {
        if *test == Test::End { &mut ending } else { &mut moving }.insert(head);
    }
    for (head, must_end) in automaton.head_ids().zip(automaton.must_read_end()) {
        let number = head.index() + 1;
        if must_end && !ending.contains(&head) {
            report.warn(|| {
                Diagnostic::new(
                    at,
                    format!("head {number} can never finish, so no word is accepted"),
                )
                .help(
                    "it must read `$`, but does so on no path from the start to an accepting state",
                )
            });
        } else if !moving.is_empty() && !moving.contains(&head) {
            report.warn(|| {
                Diagnostic::new(
                    at,
                    format!("head {number} can never finish a word that has a letter"),
                )
                .help(format!(
                    "every head must read its whole word; `read _ @{number}` passes over a letter"
                ))
            });
        }
    }
}
