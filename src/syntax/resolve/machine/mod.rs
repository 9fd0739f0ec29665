//! Resolves a `machine`: its families are written out, then come the declarations, the
//! transitions and the `reach` lines. Last, the parts of terms that are not linear are lowered.

mod action;
mod condition;
mod declare;
mod expand;
mod observers;
mod parts;
mod resolver;
mod temporaries;

use super::scope::Scope;
use crate::base::Names;
use crate::model::{Letter, Machine};
use crate::syntax::ast::{MachineLine, Statement};
use crate::syntax::mentions::Mention;
use expand::Flat;
use resolver::Resolver;

pub fn resolve<'a>(
    body: &[Statement<'a>],
    letters: &mut Names<Letter>,
    mentions: &mut Vec<Mention<'a>>,
    scope: &mut Scope<'a, '_>,
) -> Machine {
    let mut resolver = Resolver::new(mentions, scope);
    // Where declarations are missing, most errors in the other lines would only follow from that.
    match Flat::of(body, resolver.scope).filter(|flat| resolver.declare(flat).is_some()) {
        Some(flat) => lines(&flat, letters, &mut resolver),
        None => resolver.scope.has_gaps = true,
    }
    let Resolver { mut machine, parts, scope, .. } = resolver;
    scope.leave();
    if !parts.is_empty() && !scope.report.has_errors() {
        let (declared, at_goals) = (machine.counters.len(), parts.in_runs_of(&machine));
        temporaries::lower_actions(&mut machine, &parts);
        observers::lower_goals(&mut machine, &at_goals, scope);
        machine.hidden = declared..machine.counters.len();
    }
    machine
}

fn lines<'a>(
    flat: &Flat<'_, 'a>,
    letters: &mut Names<Letter>,
    resolver: &mut Resolver<'a, '_, '_>,
) {
    let transitions = flat.lines.iter().filter_map(|line| match line.written {
        MachineLine::Transition(transition) => Some((line, transition)),
        _ => None,
    });
    for (index, (line, transition)) in transitions.enumerate() {
        resolver.enter(line.text, &line.round);
        resolver.transition(transition, line.process, index + 1, letters);
    }
    resolver.losses(letters);
    for line in &flat.lines {
        if let MachineLine::Reach(reach) = line.written {
            resolver.enter(line.text, &line.round);
            resolver.reach(reach);
        }
    }
}
