//! Reads a model in any of the formats that we know.

mod cfg;
pub mod dimacs;
mod jflap;
mod kmc;
mod spec;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::base::{Limits, Names, Result};
use crate::model::{Definition, Language, Letter, Model};
use crate::syntax::scan::leading_word;
use crate::syntax::{self, Loaded, Overrides, Source};

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Our own language.
    Mh,
    /// MIST's Petri nets and counter systems.
    Spec,
    /// KMC's communicating automata.
    Kmc,
    /// Covenant's intersections of grammars.
    Cfg,
    /// JFLAP's automata, grammars and regular expressions.
    Jflap,
}

impl Format {
    pub(crate) const ALL: [Self; 5] = [Self::Mh, Self::Spec, Self::Kmc, Self::Cfg, Self::Jflap];

    /// The name that `--from` takes, which is also the usual extension.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mh => "mh",
            Self::Spec => "spec",
            Self::Kmc => "fsm",
            Self::Cfg => "cfg",
            Self::Jflap => "jff",
        }
    }

    /// Goes by the extension if it is one of ours, and otherwise by how the text starts.
    pub(crate) fn of(source: &Source) -> Self {
        let extension = Path::new(&source.name).extension().unwrap_or_default();
        let named = Self::ALL.into_iter().find(|f| extension.eq_ignore_ascii_case(f.name()));
        named.unwrap_or_else(|| match spec::skip(&source.text) {
            text if text.starts_with('<') => Self::Jflap,
            text if text.starts_with([';', '(']) => Self::Cfg,
            text if kmc::is_next(text) => Self::Kmc,
            text if leading_word(text) == "vars" => Self::Spec,
            _ => Self::Mh,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without one, the extension or the content tells.
    pub format: Option<Format>,
    /// In a `.spec` file, a variable that `init` leaves out starts at 0, not at any value.
    pub unset_zero: bool,
    /// A JFLAP automaton accepts by empty stack, not by final state.
    pub empty_stack: bool,
}

pub fn load(
    source: &Source,
    options: &Options,
    overrides: &Overrides,
    limits: &Limits,
) -> Result<Loaded> {
    let format = options.format.unwrap_or_else(|| Format::of(source));
    let read = match format {
        Format::Mh => return syntax::parse(source, overrides, limits),
        Format::Spec => spec::read,
        Format::Kmc => kmc::read,
        Format::Cfg => cfg::read,
        Format::Jflap => jflap::read,
    };
    syntax::parse_with(source, overrides, limits, |text, report| {
        read(text, options, limits, report)
    })
}

fn model_of(name: &str, definition: Definition, letters: Names<Letter>) -> Model {
    let languages = vec![Language { name: name.to_owned(), definition }].into();
    Model { letters, languages, checks: Vec::new() }
}
