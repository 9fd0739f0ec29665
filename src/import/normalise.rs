//! Undoes what editors do to a text, as far as its format allows. What another tool's format
//! quotes stays as it is: two names that differ there differ for that tool.

use std::borrow::Cow;

use super::options::Format;
use crate::syntax::source::{NO_BREAK_SPACES, normalised, with_plain_line_ends, with_plain_spaces};

pub fn text(format: Format, text: &str) -> Cow<'_, str> {
    match format {
        Format::Mh | Format::Spec | Format::Kmc => normalised(text),
        // A terminal ends on its line, and the parser passes over any space.
        Format::Cfg => with_plain_line_ends(text),
        Format::Jflap | Format::Pnml => xml(text),
        Format::Horn if text.contains('\r') => smtlib(text).into(),
        Format::Horn => text.into(),
    }
}

/// XML itself makes line ends plain everywhere. Spaces change only between attributes.
pub fn xml(text: &str) -> Cow<'_, str> {
    let text = with_plain_line_ends(text);
    if text.is_ascii() || !text.contains(NO_BREAK_SPACES) {
        return text;
    }
    let (mut plain, mut rest) = (String::new(), &*text);
    while let Some(start) = rest.find(['"', '\'', '>', '!']) {
        plain += &with_plain_spaces(&rest[..start]);
        rest = &rest[start..];
        let kept;
        (kept, rest) = match rest.as_bytes() {
            [b'>', ..] => through(rest, "<"),
            [b'!', b'-', b'-', ..] => before(rest, "-->"),
            [b'!', b'[', ..] => before(rest, "]]>"),
            [b'!', ..] => rest.split_at(1),
            _ => through(rest, &rest[..1]),
        };
        plain += kept;
    }
    (plain + rest).into()
}

/// A quoted symbol may hold line ends.
fn smtlib(mut rest: &str) -> String {
    let mut plain = String::new();
    while let Some(start) = rest.find(['|', '"', ';']) {
        plain += &with_plain_line_ends(&rest[..start]);
        rest = &rest[start..];
        let kept;
        (kept, rest) = match &rest[..1] {
            ";" => rest.split_at(rest.find(['\r', '\n']).unwrap_or(rest.len())),
            mark => through(rest, mark),
        };
        plain += kept;
    }
    plain + &with_plain_line_ends(rest)
}

/// Cuts behind the first `end` that follows the first character, which is ASCII.
fn through<'t>(text: &'t str, end: &str) -> (&'t str, &'t str) {
    text.split_at(text[1..].find(end).map_or(text.len(), |start| 1 + start + end.len()))
}

fn before<'t>(text: &'t str, end: &str) -> (&'t str, &'t str) {
    text.split_at(text.find(end).unwrap_or(text.len()))
}
