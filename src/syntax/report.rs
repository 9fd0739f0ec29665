//! Errors and warnings, collected with their places and rendered as plain text.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;

use super::names::plain;
use super::round::Round;
use super::source::Source;
use crate::base::{Error, Limit, Limits, Result, Set};

/// Of each kind, no more are shown.
const MOST_SHOWN: usize = 20;
const LONGEST_EXCERPT: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic<'a> {
    /// A slice of the text at fault.
    at: &'a str,
    message: String,
    help: Option<String>,
    /// The values of the variables around it.
    note: Option<String>,
}

impl<'a> Diagnostic<'a> {
    pub fn new(at: &'a str, message: impl Into<String>) -> Self {
        Self { at, message: message.into(), help: None, note: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Gives this help unless there is better already.
    pub fn or_help(self, help: impl Into<String>) -> Self {
        if self.help.is_some() { self } else { self.help(help) }
    }

    /// Offers the candidate nearest to a misspelt word, if one is near.
    pub fn suggest(self, word: &str, among: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        match nearest(word, among) {
            Some(best) => self.help(format!("did you mean `{}`?", excerpt(best.as_ref()))),
            None => self,
        }
    }
}

pub fn nearest<T: AsRef<str>>(word: &str, among: impl IntoIterator<Item = T>) -> Option<T> {
    let length = word.chars().count();
    if length > LONGEST_EXCERPT {
        return None;
    }
    let (lower, tolerance) = (word.to_lowercase(), (length + 1) / 3);
    let near = among.into_iter().filter_map(|candidate| {
        let text = candidate.as_ref();
        if text == word || text.chars().count().abs_diff(length) > tolerance {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &text.to_lowercase());
        (distance <= tolerance).then_some((distance, candidate))
    });
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// A user's name, as a message shows it.
pub fn shown(name: &str) -> String {
    format!("`{}`", excerpt(&plain(name)))
}

pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(LONGEST_EXCERPT) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

#[derive(Default)]
struct Capped<'a> {
    kept: Vec<Diagnostic<'a>>,
    dropped: usize,
    /// The statement in a `for` that is being looked at, by its address.
    statement: Option<usize>,
    /// Those that have had a message. Their later rounds get none.
    blamed: Set<usize>,
    is_muted: bool,
}

impl<'a> Capped<'a> {
    fn enter(&mut self, statement: Option<usize>) {
        self.is_muted = statement.is_some_and(|address| self.blamed.contains(&address));
        self.statement = statement;
    }

    fn add(&mut self, round: &Round, make: impl FnOnce() -> Diagnostic<'a>) {
        if self.is_muted {
            return;
        }
        self.blamed.extend(self.statement);
        if self.kept.len() == MOST_SHOWN {
            self.dropped += 1;
            return;
        }
        let value =
            |(name, value)| format!("{} = {}", excerpt(&plain(name)), excerpt(&format!("{value}")));
        let values = round.values().map(value).collect_vec();
        let note = round.is_repeated().then(|| format!("with {}", values.iter().rev().join(", ")));
        let new = Diagnostic { note, ..make() };
        if !self.kept.iter().any(|old| std::ptr::eq(old.at, new.at) && *old == new) {
            self.kept.push(new);
        }
    }
}

/// Diagnostics are made on demand: a suggestion looks at every name, and only the cap keeps
/// that linear.
pub struct Report<'a> {
    sources: Vec<&'a Source>,
    errors: Capped<'a>,
    warnings: Capped<'a>,
    /// The first limit that the text has passed, and where.
    excess: Option<(Limit, &'a str)>,
    round: Round<'a>,
}

impl<'a> Report<'a> {
    pub fn new(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        let sources = sources.into_iter().collect();
        let (errors, warnings, round) = Default::default();
        Self { sources, errors, warnings, excess: None, round }
    }

    /// The messages that follow are about one round of a statement.
    pub(super) fn enter(&mut self, statement: &str, round: &Round<'a>) {
        let address = round.is_repeated().then(|| statement.as_ptr().addr());
        self.errors.enter(address);
        self.warnings.enter(address);
        self.set_round(round);
    }

    pub(super) fn set_round(&mut self, round: &Round<'a>) {
        self.round = round.clone();
    }

    pub(super) fn leave(&mut self) {
        self.enter("", &Round::default());
    }

    pub fn error(&mut self, make: impl FnOnce() -> Diagnostic<'a>) {
        self.errors.add(&self.round, make);
    }

    pub fn warn(&mut self, make: impl FnOnce() -> Diagnostic<'a>) {
        self.warnings.add(&self.round, make);
    }

    pub fn errors(&self) -> usize {
        self.errors.kept.len() + self.errors.dropped
    }

    pub fn has_errors(&self) -> bool {
        self.excess.is_some() || !self.errors.kept.is_empty()
    }

    /// Whether further errors would only be counted.
    pub fn is_full(&self) -> bool {
        self.errors.dropped > 0
    }

    /// To pass a limit is no fault of the text, and gives only its place.
    pub(super) fn past(&mut self, limit: Limit, at: &'a str) {
        self.excess = self.excess.or(Some((limit, at)));
    }

    pub fn stop_on_error(&self, limits: &Limits) -> Result<()> {
        if self.has_errors() { Err(self.to_error(limits)) } else { Ok(()) }
    }

    pub fn to_error(&self, limits: &Limits) -> Error {
        if let Some((limit, at)) = self.excess {
            return self.exceeded(limits, limit, at);
        }
        Error::Input(self.render(&self.errors, Level::ERROR).join("\n\n"))
    }

    /// The refusal of a piece of text that is past a limit.
    pub fn exceeded(&self, limits: &Limits, limit: Limit, at: &str) -> Error {
        let place = self.locate(at).map(|(index, offset)| {
            let Source { name, text } = self.sources[index];
            let before = &text[..offset];
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            format!("{name}:{}:{column}", before.matches('\n').count() + 1)
        });
        Error::Size { limit, value: limits.get(limit), place }
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.render(&self.warnings, Level::WARNING)
    }

    /// The number of spaces and tabs before a slice, if it is the first thing on its line.
    pub fn indentation(&self, at: &str) -> Option<usize> {
        let (index, offset) = self.locate(at)?;
        let before = &self.sources[index].text[..offset];
        let line_start = before.trim_end_matches([' ', '\t']);
        line_start.ends_with('\n').then_some(before.len() - line_start.len())
    }

    /// Which source a slice is part of, and where.
    fn locate(&self, at: &str) -> Option<(usize, usize)> {
        self.sources.iter().enumerate().find_map(|(index, source)| {
            let offset = at.as_ptr().addr().checked_sub(source.text.as_ptr().addr())?;
            source.text.get(offset..offset.checked_add(at.len())?).map(|_| (index, offset))
        })
    }

    fn render(&self, list: &Capped, level: Level) -> Vec<String> {
        let in_order = list.kept.iter().sorted_by_key(|diagnostic| self.locate(diagnostic.at));
        let mut groups = in_order.map(|diagnostic| self.group(diagnostic, &level)).collect_vec();
        if list.dropped > 0 {
            groups.push(Group::with_title(level.primary_title(format!("{} more", list.dropped))));
        }
        groups.into_iter().map(|group| Renderer::plain().render(&[group])).collect()
    }

    fn group<'r>(&'r self, diagnostic: &'r Diagnostic, level: &Level<'r>) -> Group<'r> {
        let snippet = self.locate(diagnostic.at).map(|(index, offset)| {
            let Source { name, text } = self.sources[index];
            let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
            let end = text[offset..].find('\n').map_or(text.len(), |length| offset + length);
            let span = offset - start..end.min(offset + diagnostic.at.len()) - start;
            Snippet::source(&text[start..end])
                .line_start(text[..start].matches('\n').count() + 1)
                .path(name.as_str())
                .annotation(AnnotationKind::Primary.span(span))
        });
        Group::with_title(level.clone().primary_title(&diagnostic.message))
            .elements(snippet)
            .elements(diagnostic.note.iter().map(|note| Level::NOTE.message(note)))
            .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)))
    }
}
