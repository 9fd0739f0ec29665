//! Resolves an `automaton`.

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

use super::complaints::{no_start, second_start};
use super::scope::Scope;
use super::words::{intern, stack_ops};
use crate::base::{Limit, Names, Result};
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, Letter};
use crate::syntax::ast::{self, AutomatonAction, AutomatonLine, Name, Term};
use crate::syntax::report::{Diagnostic, excerpt, shown};

pub fn resolve<'a>(
    name: &Name<'a>,
    lines: &[AutomatonLine<'a>],
    letters: &mut Names<Letter>,
    scope: &mut Scope<'a, '_>,
) -> Result<Automaton> {
    let mut automaton = header(name, lines, scope)?;
    for line in lines {
        let AutomatonLine::Transition(edge, written) = line else { continue };
        let from = intern(&mut automaton.states, &edge.from);
        let to = intern(&mut automaton.states, &edge.to);
        let mut actions = Vec::new();
        for action in written {
            match action {
                AutomatonAction::Read(found, number) => {
                    let head = head(number.as_ref(), automaton.heads, scope);
                    actions.push(Action::Read(head, test(found, letters)));
                }
                AutomatonAction::Stack(words) => {
                    let ops = stack_ops(words, &mut automaton.symbols, scope.report);
                    actions.extend(ops.into_iter().map(Action::Stack));
                }
            }
        }
        automaton.add(from, to, actions);
    }
    let accepting = lines.iter().flat_map(|line| match line {
        AutomatonLine::Accept(states) => &states[..],
        _ => &[],
    });
    automaton.accepting =
        accepting.map(|state| intern(&mut automaton.states, state)).unique().collect();
    Ok(automaton)
}

/// The automaton with its heads and its start state, wherever their lines stand.
fn header<'a>(
    name: &Name<'a>,
    lines: &[AutomatonLine<'a>],
    scope: &mut Scope<'a, '_>,
) -> Result<Automaton> {
    let (mut heads, mut start) = (None, None);
    for line in lines {
        match line {
            AutomatonLine::Heads { count, .. } if heads.is_some() => scope.report.error(|| {
                Diagnostic::new(count.at, "the number of heads is given twice")
                    .help("keep one line, either `heads` or `tapes`")
            }),
            AutomatonLine::Heads { count, tape_per_head } => {
                heads = Some((number_of_heads(count, scope)?, *tape_per_head));
            }
            AutomatonLine::Start(state) if start.is_some() => {
                scope.report.error(|| second_start(state))
            }
            AutomatonLine::Start(state) => start = Some(&*state.text),
            AutomatonLine::Accept(_) | AutomatonLine::Transition(..) => {}
        }
    }
    if start.is_none() {
        scope.report.error(|| no_start(name.at, &shown(&name.text)));
    }
    let (heads, tape_per_head) = heads.unwrap_or((1, false));
    Ok(Automaton { tape_per_head, ..Automaton::new(heads, start.unwrap_or_default()) })
}

fn number_of_heads<'a>(count: &Term<'a>, scope: &mut Scope<'a, '_>) -> Result<usize> {
    let most = scope.limits.get(Limit::Heads);
    match scope.number(count) {
        // No `@` is blamed for the error that this has had.
        None => Ok(most),
        Some(number) if number.is_positive() => {
            (number.to_usize().filter(|&number| number <= most))
                .ok_or_else(|| scope.report.exceeded(scope.limits, Limit::Heads, count.at))
        }
        Some(_) => {
            scope
                .report
                .error(|| Diagnostic::new(count.at, "an automaton needs at least one head"));
            Ok(1)
        }
    }
}

fn head<'a>(written: Option<&Term<'a>>, heads: usize, scope: &mut Scope<'a, '_>) -> Head {
    let Some((at, value)) = written.and_then(|term| Some((term.at, scope.number(term)?))) else {
        return Head(0);
    };
    if let Some(number) = value.to_usize().filter(|number| (1..=heads).contains(number)) {
        return Head::from(number - 1);
    }
    scope.report.error(|| {
        Diagnostic::new(at, format!("there is no head {}", excerpt(&value.to_string())))
            .help(format!("heads count from 1, and `heads N` sets their number, now {heads}"))
    });
    Head(0)
}

fn test(test: &ast::Test, letters: &mut Names<Letter>) -> Test {
    match test {
        ast::Test::OneOf(names) => {
            Test::OneOf(names.iter().map(|name| intern(letters, name)).unique().collect())
        }
        ast::Test::Any => Test::Any,
        ast::Test::End => Test::End,
    }
}
