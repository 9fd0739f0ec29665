//! `bool empty` declares a variable, but tests a stack if one is called `bool`. Such lines are
//! settled here, once the machine's declarations are known.

use super::action::transition;
use super::token::{Depth, at_end, name, skip};
use crate::base::Set;
use crate::model::machine::Kind;
use crate::syntax::ast::{Atom, Form, Initial, MachineLine, Statement, Term, Type, each_line};
use crate::syntax::scan::{leading_word, outcome};

const KEYWORDS: [&str; 12] =
    ["counter", "int", "bool", "reach", "u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"];

/// The keywords that name something in a machine.
#[derive(Default)]
struct Namesakes {
    stacks: Set<&'static str>,
    variables: Set<&'static str>,
}

pub fn settle(body: &mut [Statement], depth: Depth) {
    let mut namesakes = Namesakes::default();
    let keyword = |text: &str| KEYWORDS.into_iter().find(|keyword| *keyword == text);
    each_line(body, &mut |_, line| match line {
        MachineLine::Stacks(stacks) => {
            let plain = stacks.iter().filter(|stack| stack.indices.is_empty());
            namesakes.stacks.extend(plain.filter_map(|stack| keyword(&stack.name.text)));
        }
        MachineLine::Variables(_, variables) => {
            let plain = variables.iter().filter(|(variable, _)| variable.indices.is_empty());
            namesakes.variables.extend(plain.filter_map(|(v, _)| keyword(&v.name.text)));
        }
        _ => {}
    });
    namesakes.reread(body, depth);
}

impl Namesakes {
    fn reread(&self, body: &mut [Statement], depth: Depth) {
        for statement in body {
            match statement {
                Statement::Line(text, line) if self.starts_action(text) && gives_way(line) => {
                    if let Ok(transition) = outcome(transition(text, depth)) {
                        *line = MachineLine::Transition(transition);
                    }
                }
                Statement::Line(..) => {}
                Statement::Process(_, inner) | Statement::For(_, inner) => {
                    self.reread(inner, depth)
                }
            }
        }
    }

    fn starts_action(&self, text: &str) -> bool {
        let first = leading_word(text);
        let rest = &text[first.len()..];
        let has_verb = || {
            name(rest).is_ok_and(|(rest, verb)| {
                let ends = at_end(rest) || skip(rest).starts_with(',');
                if ends { verb.is("empty") } else { verb.is_any(&["push", "pop"]) }
            })
        };
        (self.stacks.contains(first) && has_verb())
            || (self.variables.contains(first) && skip(rest).starts_with('-'))
    }
}

/// Counters with plain numbers stay a declaration, and plain conditions stay a `reach` line.
fn gives_way(line: &MachineLine) -> bool {
    let is_number = |term: &Term| matches!(term.form, Form::Number(_));
    let is_plain_start = |initial: &Initial| match initial {
        Initial::Exactly(term) | Initial::AtLeast(term) => is_number(term),
        Initial::AtMost(_) => false,
        Initial::Within(_) => true,
    };
    let is_plain_atom = |atom: &Atom| !matches!(atom, Atom::Holds(test) if test.0.is("top"));
    match line {
        MachineLine::Variables(Type { kind: Kind::Natural, bits: None }, counters) => {
            !counters.iter().flat_map(|(_, initial)| initial).all(is_plain_start)
        }
        MachineLine::Variables(..) => true,
        MachineLine::Reach(reach) => {
            !reach.conditions.iter().all(|part| part.as_atom().is_some_and(is_plain_atom))
        }
        _ => false,
    }
}
