//! Warnings about the action of a stack, in an automaton or a machine.

use crate::syntax::ast::{Name, STACK_VERBS};
use crate::syntax::report::{Diagnostic, Report, shown};

/// The symbols of a stack's action. `is_pushed` tells whether one can be on that stack.
pub fn stack_action<'a>(
    words: &[Name<'a>],
    is_pushed: impl Fn(&str) -> bool,
    report: &mut Report<'a>,
) {
    let Some((verb, symbols)) = words.split_first() else { return };
    for (index, symbol) in symbols.iter().enumerate() {
        let ends_early = symbol.is("empty") || index + 1 < symbols.len();
        if index > 0 && ends_early && (symbol.is("read") || symbol.is_any(&STACK_VERBS)) {
            report.warn(|| {
                Diagnostic::new(symbol.at, format!("`{}` is a stack symbol here", symbol.at))
                    .help("write `,` before it for an action, or quote it for a symbol")
            });
            return;
        }
        if symbol.text.is_empty() {
            report.warn(|| {
                Diagnostic::new(symbol.at, "`\"\"` is a stack symbol here")
                    .help("to leave the stack as it is, leave the action out")
            });
        } else if !verb.is("push") && !is_pushed(&symbol.text) {
            report.warn(|| never("pushed on this stack", symbol));
        }
    }
}

pub fn never<'a>(done: &str, name: &Name<'a>) -> Diagnostic<'a> {
    let message = format!("{} is never {done}, so this transition cannot fire", shown(&name.text));
    Diagnostic::new(name.at, message)
}
