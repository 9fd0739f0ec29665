//! Writes out each `for` of a machine. A line stays as it is written, and gets its round.

use crate::syntax::ast::{MachineLine, Name, Statement};
use crate::syntax::resolve::scope::Scope;
use crate::syntax::round::Round;

#[derive(Default)]
pub struct Flat<'s, 'a> {
    pub processes: Vec<(Name<'a>, Round<'a>)>,
    pub lines: Vec<Line<'s, 'a>>,
}

pub struct Line<'s, 'a> {
    pub text: &'a str,
    pub written: &'s MachineLine<'a>,
    /// The one in whose braces it stands.
    pub process: Option<usize>,
    pub round: Round<'a>,
}

impl<'s, 'a> Flat<'s, 'a> {
    pub fn of(body: &'s [Statement<'a>], scope: &mut Scope<'a, '_>) -> Option<Self> {
        let mut flat = Self::default();
        flat.add(body, None, &Round::default(), scope).map(|()| flat)
    }

    fn add(
        &mut self,
        body: &'s [Statement<'a>],
        process: Option<usize>,
        round: &Round<'a>,
        scope: &mut Scope<'a, '_>,
    ) -> Option<()> {
        for statement in body {
            match statement {
                Statement::Line(text, written) => {
                    self.lines.push(Line { text, written, process, round: round.clone() });
                }
                Statement::Process(title, inner) => {
                    scope.enter(title.name.at, round);
                    self.processes.push((scope.name(title)?, round.clone()));
                    self.add(inner, Some(self.processes.len() - 1), round, scope)?;
                }
                Statement::For(binder, inner) => {
                    scope.enter(binder.at, round);
                    for round in scope.rounds(binder, || length(inner))? {
                        self.add(inner, process, &round, scope)?;
                    }
                }
            }
        }
        Some(())
    }
}

/// Of the text, with room for each statement. An inner `for` pays for its own body.
fn length(body: &[Statement]) -> usize {
    let own = |statement: &Statement| match statement {
        Statement::Line(text, _) => text.len(),
        Statement::Process(title, inner) => title.name.at.len() + length(inner),
        Statement::For(binder, _) => binder.at.len(),
    };
    body.iter().map(|statement| 8 + own(statement)).sum()
}
