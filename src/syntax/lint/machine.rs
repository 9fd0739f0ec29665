//! Warnings about a `machine`.

use super::prospects::Prospects;
use super::stack::{never, stack_action};
use crate::model::Machine;
use crate::syntax::ast::{self, MachineLine, Statement, each_line};
use crate::syntax::mentions::{Mention, Part};
use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::digits;

pub fn lint<'a>(
    body: &[Statement<'a>],
    mentions: &[Mention<'a>],
    machine: &Machine,
    report: &mut Report<'a>,
) {
    wrapped_lines(body, report);
    each_line(body, &mut |_, line| {
        let MachineLine::Variables(_, variables) = line else { return };
        for (variable, _) in variables.iter().filter(|(each, _)| digits(each.name.at).is_some()) {
            report.warn(|| {
                Diagnostic::new(variable.name.at, "this variable is called like a number")
                    .help("in a sum or a guard, only its name in quotes means the variable")
            });
        }
    });
    let prospects = Prospects::of(machine);
    for Mention { statement, round, part } in mentions {
        report.enter(statement, round);
        hopeless(part, machine, &prospects, report);
    }
    report.leave();
}

fn wrapped_lines<'a>(body: &[Statement<'a>], report: &mut Report<'a>) {
    let mut above = None;
    for statement in body {
        let below = match statement {
            Statement::Line(text, MachineLine::Transition(transition)) => Some((*text, transition)),
            Statement::Line(..) => None,
            Statement::Process(_, inner) | Statement::For(_, inner) => {
                wrapped_lines(inner, report);
                None
            }
        };
        above.zip(below).inspect(|&(above, below)| wrapped_actions(above, below, report));
        above = below;
    }
}

type Written<'t, 'a> = (&'a str, &'t ast::Transition<'a>);

/// Actions that are indented below a transition look like its own.
fn wrapped_actions<'a>(above: Written<'_, 'a>, below: Written<'_, 'a>, report: &mut Report<'a>) {
    let is_bare = |line: &ast::Transition| line.label.is_none() && line.edge.is_none();
    if is_bare(below.1)
        && !is_bare(above.1)
        && report.indentation(below.0) > report.indentation(above.0)
    {
        report.warn(|| {
            Diagnostic::new(below.0, "this line is a transition of its own").help(
                "the line above goes on only if it ends in `,`; to keep them apart, add a label",
            )
        });
    }
}

fn hopeless<'a>(
    part: &Part<'a>,
    machine: &Machine,
    prospects: &Prospects,
    report: &mut Report<'a>,
) {
    match part {
        Part::Receive(channel, message, name) => {
            if !prospects.sent.get(channel).is_some_and(|sent| sent.contains(message)) {
                report.warn(|| never("sent on this channel", name));
            }
        }
        Part::Stack(stack, words) => {
            let is_pushed = |name: &str| {
                let (pushed, symbol) = (prospects.pushed.get(stack), machine.symbols.find(name));
                pushed.zip(symbol).is_some_and(|(pushed, symbol)| pushed.contains(&symbol))
            };
            stack_action(words, is_pushed, report);
        }
        Part::Reach(at, index) => {
            if let Some(reason) = prospects.obstacle(machine, &machine.targets[*index]) {
                report.warn(|| {
                    Diagnostic::new(at, "nothing leads to this `reach` line").help(reason)
                });
            }
        }
    }
}
