//! Names that are declared by use, and the words of a stack's action.

use crate::base::Names;
use crate::model::{StackOp, Symbol};
use crate::syntax::ast::Name;
use crate::syntax::report::{Diagnostic, Report};

/// Copies the name only if it is new.
pub fn intern<I: From<usize>>(names: &mut Names<I>, name: &Name) -> I {
    names.find(&*name.text).unwrap_or_else(|| names.intern(&*name.text))
}

/// `words` are a stack's verb and its symbols.
pub fn stack_ops<'a>(
    words: &[Name<'a>],
    symbols: &mut Names<Symbol>,
    report: &mut Report<'a>,
) -> Vec<StackOp> {
    let Some((verb, operands)) = words.split_first() else { return Vec::new() };
    let (at, message) = match (verb.at, operands) {
        ("empty", []) => return vec![StackOp::Empty],
        ("empty", [extra, ..]) => (extra.at, "`empty` tests a stack and takes no name".to_owned()),
        (_, []) => (verb.at, format!("`{}` needs a stack symbol", verb.at)),
        ("top", [_, extra, ..]) => (extra.at, "`top` takes one stack symbol".to_owned()),
        _ => {
            let operation = match verb.at {
                "push" => StackOp::Push,
                "pop" => StackOp::Pop,
                _ => StackOp::Top,
            };
            return operands.iter().map(|symbol| operation(intern(symbols, symbol))).collect();
        }
    };
    report.error(|| Diagnostic::new(at, message).help("write `,` between actions"));
    Vec::new()
}
