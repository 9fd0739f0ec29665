//! Cuts a file into statements, so that an error in one does not hide those in the next.

use nom::Parser;

use super::token::{keyword, name, quoted_length, skip, symbol};
use crate::syntax::ast::DECLARATIONS;
use crate::syntax::scan::{is_space, leading_word};

pub enum Part<'a> {
    Statement(&'a str),
    /// What stands before a `{`.
    Opening(&'a str),
    Closing(&'a str),
    End,
}

#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a str);

impl<'a> Cursor<'a> {
    fn skip_separators(&mut self) {
        self.0 = skip(self.0);
        while let Some(rest) = self.0.strip_prefix(';') {
            self.0 = skip(rest);
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(length);
        taken
    }

    pub fn next_part(&mut self) -> Part<'a> {
        self.skip_separators();
        if self.0.is_empty() {
            return Part::End;
        }
        if self.0.starts_with('}') {
            return Part::Closing(self.take(1));
        }
        let statement = self.take(statement_length(self.0));
        self.0 = skip(self.0);
        if self.0.starts_with('{') {
            self.take(1);
            return Part::Opening(statement);
        }
        Part::Statement(statement)
    }

    /// If a check comes next, takes it, up to the next line that starts a declaration.
    pub fn next_check(&mut self) -> Option<&'a str> {
        self.skip_separators();
        (leading_word(self.0) == "check").then(|| self.take_until_declaration())
    }

    pub fn take_until_declaration(&mut self) -> &'a str {
        let mut lines = self.0.split_inclusive('\n');
        let first = lines.next().map_or(0, str::len);
        let goes_on = |line: &&str| !starts_declaration(line.trim_start_matches(is_space));
        self.take(first + lines.take_while(goes_on).map(str::len).sum::<usize>())
    }

    /// Passes what follows a refused block within a transition, so that it gets no second error.
    pub fn skip_further_actions(&mut self) {
        while skip(self.0).starts_with(',') {
            if let Part::Opening(_) = self.next_part() {
                self.skip_block();
            }
        }
    }

    /// Passes the `}` that matches the last opening.
    pub fn skip_block(&mut self) {
        let mut open = 1_usize;
        while open > 0 {
            match self.next_part() {
                Part::Statement(_) => {}
                Part::Opening(_) => open += 1,
                Part::Closing(_) => open -= 1,
                Part::End => return,
            }
        }
    }
}

/// In a check, `const` may be a letter, so its `=` tells.
pub fn starts_declaration(line: &str) -> bool {
    match leading_word(line) {
        "const" => (keyword("const"), name, symbol("="))
            .parse(line)
            .is_ok_and(|(rest, _)| !rest.starts_with('=')),
        word => DECLARATIONS.contains(&word),
    }
}

fn statement_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let (mut place, mut parentheses) = (0, 0_usize);
    while let Some(byte) = bytes.get(place) {
        match byte {
            b';' | b'{' | b'}' => break,
            b'(' => (place, parentheses) = (place + 1, parentheses + 1),
            b')' => (place, parentheses) = (place + 1, parentheses.saturating_sub(1)),
            b'"' => place += quoted_length(&text[place..]).unwrap_or_else(|length| length),
            b'/' if bytes.get(place + 1) != Some(&b'/') => place += 1,
            b'\n' | b'#' | b'/' => {
                let next = skip(&text[place..]);
                let is_open = parentheses > 0
                    || text[..place].trim_end_matches(is_space).ends_with([',', '|']);
                if !(is_open || next.starts_with('|')) || next.starts_with([';', '{', '}']) {
                    break;
                }
                place = text.len() - next.len();
            }
            _ => place += 1,
        }
    }
    place
}
