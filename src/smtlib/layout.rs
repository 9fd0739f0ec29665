//! Lays out s-expressions and comments for people: indented, and wrapped at a fixed width.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

const WIDTH: usize = 100;
const DEEPEST_INDENT: usize = 40;

/// Commands and binders that tools find by grep, even inside a comment.
const GREPPED: [&str; 12] = [
    "assert",
    "check-sat",
    "declare-",
    "define-",
    "echo",
    "exists",
    "exit",
    "forall",
    "get-",
    "reset",
    "set-",
    "let ",
];

/// `{}` writes it on one line and without its comments, and `{:#}` lays it out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexp {
    Atom(String),
    List { items: Vec<Sexp>, width: usize },
    Noted(String, Box<Sexp>),
}

impl Display for Sexp {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            _ if out.alternate() => {
                let mut text = String::new();
                self.lay_out(0, &mut text);
                out.write_str(&text)
            }
            Self::Atom(text) => out.write_str(text),
            Self::List { items, .. } => write!(out, "({})", items.iter().format(" ")),
            Self::Noted(_, inner) => inner.fmt(out),
        }
    }
}

impl Sexp {
    pub fn atom(text: impl ToString) -> Self {
        Self::Atom(text.to_string())
    }

    pub fn is(&self, atom: &str) -> bool {
        matches!(self, Self::Atom(text) if text == atom)
    }

    pub fn list(items: Vec<Self>) -> Self {
        let width = items.iter().fold(1, |sum: usize, item| sum.saturating_add(item.width() + 1));
        Self::List { items, width: width.min(WIDTH + 1) }
    }

    pub fn call(head: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::list(std::iter::once(Self::atom(head)).chain(arguments).collect())
    }

    /// The width on one line, or more than a line holds.
    fn width(&self) -> usize {
        match self {
            Self::Atom(text) => text.len(),
            Self::List { width, .. } => *width,
            Self::Noted(..) => WIDTH + 1,
        }
    }

    /// Appends this expression, which starts in column `indent`.
    fn lay_out(&self, indent: usize, text: &mut String) {
        let items = match self {
            Self::Atom(atom) => return text.push_str(atom),
            Self::Noted(note, inner) => {
                for line in comment_lines(note, indent) {
                    text.push_str(&line);
                    new_line(indent, text);
                }
                return inner.lay_out(indent, text);
            }
            Self::List { items, .. } => items,
        };
        let fits = indent + self.width() <= WIDTH;
        let inner = if fits { indent } else { (indent + 2).min(DEEPEST_INDENT) };
        // Short operands fill their lines; long ones get a line each.
        let fill = items.iter().all(|item| item.width() <= WIDTH / 4);
        // The benchmark library finds a quantifier by grep, with a space behind the word.
        let is_binder = items.first().is_some_and(|head| head.is("exists"));
        let mut column = indent + 1;
        text.push('(');
        for (place, item) in items.iter().enumerate() {
            let has_room = fits || fill && column + item.width() < WIDTH - 4;
            if place > 0 && (has_room || is_binder && place == 1) {
                text.push(' ');
                column += 1;
            } else if place > 0 {
                new_line(inner, text);
                column = inner;
            }
            item.lay_out(inner, text);
            column += item.width();
        }
        text.push(')');
    }
}

fn new_line(indent: usize, text: &mut String) {
    text.push('\n');
    text.extend(std::iter::repeat_n(' ', indent));
}

/// Users' text, made safe for a comment or a `|…|` string: one line, no bar or backslash, and
/// nothing that looks like a command.
pub fn plain_text(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for (place, character) in text.char_indices() {
        match character {
            '|' | '\\' => clean.push('/'),
            '(' if GREPPED.iter().any(|word| text[place + 1..].starts_with(word)) => {
                clean.push_str("( ");
            }
            _ if character.is_control() || character.is_whitespace() => clean.push(' '),
            _ => clean.push(character),
        }
    }
    clean
}

/// A pattern as safe text of one line that still means the same: within a quoted name, what
/// [`plain_text`] would change is escaped.
pub fn plain_pattern(pattern: &str) -> String {
    let (mut escaped, mut is_quoted, mut is_escape) = (String::new(), false, false);
    for character in pattern.chars() {
        match character {
            '|' | '(' if is_quoted => escaped.extend(character.escape_unicode()),
            _ => escaped.push(character),
        }
        is_quoted ^= character == '"' && !is_escape;
        is_escape = character == '\\' && !is_escape;
    }
    escaped.split('\\').map(plain_text).collect::<Vec<_>>().join("\\")
}

pub fn comment_lines(text: &str, indent: usize) -> Vec<String> {
    let mut lines = vec![String::from(";")];
    for word in plain_text(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() == 1 || indent + line.len() + word.len() < WIDTH => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(format!(";   {word}")),
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}
