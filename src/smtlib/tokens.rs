//! Brackets, symbols, numbers and strings. A token is a slice of the text, and so its own place.

use crate::base::{Error, Int};

const LONGEST_QUOTED: usize = 40;

pub enum Unreadable<'t> {
    Text { at: &'t str, message: String, help: Option<&'static str> },
    Limit(Error),
}

pub type Reading<'t, T> = Result<T, Unreadable<'t>>;

impl<'t> Unreadable<'t> {
    pub fn new(at: &'t str, message: impl Into<String>) -> Self {
        Self::Text { at, message: message.into(), help: None }
    }

    pub fn with_help(at: &'t str, message: impl Into<String>, help: &'static str) -> Self {
        Self::Text { at, message: message.into(), help: Some(help) }
    }

    pub fn unexpected(token: &'t str) -> Self {
        Self::new(token, format!("{} is unexpected", quote(token)))
    }
}

impl From<Error> for Unreadable<'_> {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

/// A token as a message shows it.
pub fn quote(token: &str) -> String {
    let safe = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    format!("`{}`", token.chars().take(LONGEST_QUOTED).map(safe).collect::<String>())
}

/// `|x|` and `x` are one symbol.
pub fn symbol(token: &str) -> &str {
    token.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(token)
}

/// Like z3, this takes `-1` for `(- 1)`.
pub fn numeral(token: &str) -> Option<Int> {
    let digits = token.strip_prefix('-').unwrap_or(token);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| token.parse().ok())?
}

#[derive(Clone, Copy)]
pub struct Tokens<'t> {
    rest: &'t str,
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text }
    }

    fn ahead(&self) -> &'t str {
        let mut rest = self.rest.trim_start();
        while rest.starts_with(';') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        rest
    }

    pub fn is_at_end(&self) -> bool {
        self.ahead().is_empty()
    }

    pub fn peek(&self) -> Reading<'t, &'t str> {
        { *self }.take()
    }

    pub fn take(&mut self) -> Reading<'t, &'t str> {
        let rest = self.ahead();
        let length = match rest.chars().next() {
            None => {
                return Err(Unreadable::with_help(
                    &self.rest[..0],
                    "the text ends too early",
                    "a `)` may be missing",
                ));
            }
            Some('(' | ')') => 1,
            // A doubled quote within a string makes two strings of it, and no string is ever read.
            Some(mark @ ('|' | '"')) => {
                let unclosed =
                    || Unreadable::new(&rest[..1], format!("this `{mark}` is never closed"));
                rest[1..].find(mark).ok_or_else(unclosed)? + 2
            }
            Some(_) => {
                let ends = |c: char| c.is_whitespace() || matches!(c, '(' | ')' | ';' | '|' | '"');
                rest.find(ends).unwrap_or(rest.len())
            }
        };
        let token;
        (token, self.rest) = rest.split_at(length);
        Ok(token)
    }

    /// Takes the next token if it is this one.
    pub fn skips(&mut self, wanted: &str) -> Reading<'t, bool> {
        let mut behind = *self;
        let is_next = behind.take()? == wanted;
        if is_next {
            *self = behind;
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, wanted: &str) -> Reading<'t, ()> {
        match self.take()? {
            token if token == wanted => Ok(()),
            token => {
                Err(Unreadable::new(token, format!("expected `{wanted}`, found {}", quote(token))))
            }
        }
    }

    /// A token that can be declared.
    pub fn name(&mut self) -> Reading<'t, &'t str> {
        let token = self.take()?;
        match token.starts_with(['(', ')', '"', ':', '#'])
            || token.starts_with(|c: char| c.is_ascii_digit())
        {
            true => Err(Unreadable::new(token, format!("expected a name, found {}", quote(token)))),
            false => Ok(token),
        }
    }

    /// An integer, or a truth value as 0 or 1. Anything else is `None`, and leaves the place open.
    pub fn constant(&mut self) -> Option<Int> {
        match self.take().ok()? {
            "(" => {
                self.expect("-").ok()?;
                let magnitude = numeral(self.take().ok()?)?;
                self.expect(")").ok().map(|()| -magnitude)
            }
            token => numeral(token).or_else(|| token.parse::<bool>().ok().map(Int::from)),
        }
    }

    /// Passes over one token or one whole list, and returns its text.
    pub fn expression(&mut self) -> Reading<'t, &'t str> {
        let start = self.ahead();
        if self.take()? == "(" {
            self.close()?;
        }
        Ok(&start[..start.len() - self.rest.len()])
    }

    /// Passes over the rest of the list that is open, and over its `)`.
    pub fn close(&mut self) -> Reading<'t, ()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.take()? {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}
