//! When a name needs quotes, and how it is escaped inside them.

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::is_nfc;

use super::ast::{DECLARATIONS, EPS, STACK_VERBS, VALUE_WORDS};

const CHECK_KEYWORDS: [&str; 7] = ["_", "not", "and", "or", "within", "where", "expect"];
const CONDITION_KEYWORDS: [&str; 9] =
    ["not", "and", "or", "all", "some", "empty", "nonempty", "head", "top"];

/// A letter, a language or a check.
pub fn name(text: &str) -> String {
    let keywords = [&CHECK_KEYWORDS[..], &DECLARATIONS, &EPS];
    quoted_if(keywords.iter().any(|list| list.contains(&text)), text)
}

/// A name in a place where no keyword can stand, such as a state.
pub fn plain(text: &str) -> String {
    quoted_if(false, text)
}

/// A name that a condition uses.
pub fn in_condition(text: &str) -> String {
    quoted_if(CONDITION_KEYWORDS.contains(&text), text)
}

/// A variable or a count, which must not look like a number.
pub fn variable(text: &str) -> String {
    let is_keyword = [&CONDITION_KEYWORDS[..], &STACK_VERBS, &VALUE_WORDS, &["if", "then", "else"]]
        .iter()
        .any(|list| list.contains(&text));
    if is_keyword || text.bytes().all(|byte| byte.is_ascii_digit()) {
        quoted(text)
    } else {
        name(text)
    }
}

/// A stack or a symbol on it.
pub fn on_stack(text: &str) -> String {
    quoted_if(text == "read" || STACK_VERBS.contains(&text), text)
}

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || (!c.is_ascii() && is_combining_mark(c))
}

pub fn is_bare(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char) && is_nfc(text)
}

fn quoted_if(is_keyword: bool, text: &str) -> String {
    if is_bare(text) && !is_keyword { text.to_owned() } else { quoted(text) }
}

/// Escapes what reading the file would change, and what would disturb a terminal.
pub fn quoted(text: &str) -> String {
    let is_composed = is_nfc(text);
    let mut result = String::from('"');
    for c in text.chars() {
        let is_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let is_unseen = c.is_control() || c.is_whitespace() || is_direction;
        match c {
            '"' | '\\' => result.extend(['\\', c]),
            ' '..='~' => result.push(c),
            _ if is_unseen || !is_composed => result.extend(c.escape_unicode()),
            _ => result.push(c),
        }
    }
    result + "\""
}
