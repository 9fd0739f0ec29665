//! What all of JFLAP's types share: finding elements, and pointing at them.

use roxmltree::Node;

pub use crate::import::xml::children;
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::source::NO_BREAK_SPACES;

/// What people type for the empty word.
pub const EMPTY_WORDS: [char; 2] = ['λ', 'ε'];

/// The text of a child. A missing child has the empty text.
pub fn content(node: Node, tag: &'static str) -> String {
    let parts = children(node, tag).take(1).flat_map(|child| child.children());
    parts.filter(Node::is_text).filter_map(|part| part.text()).collect()
}

pub struct Reader<'a, 'r> {
    pub text: &'a str,
    pub report: &'r mut Report<'a>,
}

impl<'a> Reader<'a, '_> {
    pub fn place(&self, node: Node) -> &'a str {
        self.text.get(node.range()).unwrap_or(&self.text[..0])
    }

    pub fn error(&mut self, node: Node, message: impl Into<String>, help: &str) {
        let at = self.place(node);
        self.report.error(|| Diagnostic::new(at, message).help(help));
    }

    /// Warns of the first of the `suspects` in the text, since they are letters like any other.
    pub fn warn_of_letters(&mut self, node: Node, text: &str, suspects: &[(char, &str)]) {
        let spaces = NO_BREAK_SPACES.map(|space| (space, "this is a no-break space; remove it"));
        let Some((letter, help)) = suspects.iter().chain(&spaces).find(|it| text.contains(it.0))
        else {
            return;
        };
        let message = format!("{} is a letter here, as in JFLAP", shown(&letter.to_string()));
        let at = self.place(node);
        self.report.warn(|| Diagnostic::new(at, message).help(*help));
    }
}
