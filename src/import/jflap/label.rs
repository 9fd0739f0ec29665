//! What the `<read>` of a transition stands for, and where a student may have meant something else.

use std::ops::RangeInclusive;

use unicode_normalization::is_nfc;

use crate::syntax::report::{Diagnostic, shown};

pub enum Label<'t> {
    /// Each character is a letter.
    Row(&'t str),
    /// One character out of these.
    Range(RangeInclusive<char>),
}

impl<'t> Label<'t> {
    /// JFLAP takes the first and the third character behind a `[` as the ends of a range, and
    /// looks at no other. Pushdown automata have no ranges.
    pub fn of(text: &'t str, has_stack: bool) -> Self {
        range(text).filter(|_| !has_stack).map_or(Self::Row(text), Self::Range)
    }
}

fn range(text: &str) -> Option<RangeInclusive<char>> {
    let mut inside = text.split_once('[')?.1.chars();
    Some(inside.next()?..=inside.nth(1)?)
}

pub fn warning<'a>(text: &str, has_stack: bool, at: &'a str) -> Option<Diagnostic<'a>> {
    let warn = |claim: &str, help: &str| {
        Some(Diagnostic::new(at, format!("{} {claim}", shown(text))).help(help))
    };
    if let Label::Range(range) = Label::of(text, has_stack) {
        let plain = format!("[{}-{}]", range.start(), range.end());
        return match range.is_empty() {
            true => {
                warn("is an empty range, so this transition cannot fire", "put the lower end first")
            }
            false if plain == text => None,
            false => warn(
                &format!("is read as the range {}", shown(&plain)),
                "JFLAP reads one range and nothing beside it; give the rest transitions of their own",
            ),
        };
    }
    let letters: Vec<char> = text.chars().collect();
    let is_span = |three: &[char]| three[1] == '-' && three[0] < three[2];
    let help = match letters.windows(3).any(is_span) {
        _ if letters.len() < 2 => return None,
        true if has_stack => "a pushdown automaton has no ranges; give each letter a transition",
        true => "for one letter out of a range, write it as in `[0-9]`",
        false if text.contains(',') => "for a choice, give each letter a transition of its own",
        false if text.contains(char::is_whitespace) => "a space is a letter too; remove it",
        false if !is_nfc(text) => "its accent is a letter of its own; type the two as one",
        false => return None,
    };
    warn(&format!("is a row of {} letters, as in JFLAP", letters.len()), help)
}
