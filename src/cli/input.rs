//! MODEL, and the options that say how to read it.

use std::io;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};

use super::console;
use crate::base::{Error, Limits, Result};
use crate::import::{self, Format, Imported, Sense};
use crate::model::Model;
use crate::syntax::{Overrides, Source, print};

#[derive(Args)]
#[group(skip)]
pub struct Input {
    /// A .mh, .spec, .fsm, .cfg, .jff, .pnml or .smt2 file, maybe gzipped, or - for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// Give a `const` of MODEL another value, such as N=50. May be repeated
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<String>,
    /// The format of MODEL [default: told by its extension or content]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(&Format::ALL, Format::name))]
    #[arg(help_heading = "Other tools' formats")]
    from: Option<Format>,
    /// The initial value of a variable that `init` leaves out of a .spec file
    #[arg(long, value_name = "VALUE", value_enum, default_value_t)]
    #[arg(help_heading = "Other tools' formats")]
    unset: Unset,
    /// Let a .jff automaton accept by empty stack, not by final state
    #[arg(long, help_heading = "Other tools' formats")]
    empty_stack: bool,
    /// Take the checks of a .pnml net from this file of the Model Checking Contest's properties
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = "Other tools' formats")]
    properties: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Unset {
    #[default]
    Open,
    Zero,
}

impl Input {
    /// Prints the warnings.
    pub fn load(&self, overrides: &Overrides, limits: &Limits) -> Result<Model> {
        self.read(&source(&self.path)?, overrides, limits)
    }

    /// Reads another file with the same options.
    pub fn read(&self, source: &Source, overrides: &Overrides, limits: &Limits) -> Result<Model> {
        Ok(answerable(self.import(source, overrides, limits)?))
    }

    /// The files that are read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&*self.path].into_iter().chain(self.properties.as_deref())
    }

    pub fn import(
        &self,
        model: &Source,
        overrides: &Overrides,
        limits: &Limits,
    ) -> Result<Imported> {
        let overrides = Overrides { settings: self.settings.clone(), ..overrides.clone() };
        let loaded = import::load(model, &self.options()?, &overrides, limits)?;
        console::warnings(&loaded.warnings);
        Ok(loaded)
    }

    pub fn options(&self) -> Result<import::Options> {
        if self.paths().filter(|path| *path == "-").count() > 1 {
            return Err(Error::Usage("only one file can come from standard input".to_owned()));
        }
        Ok(import::Options {
            format: self.from,
            unset_zero: self.unset == Unset::Zero,
            empty_stack: self.empty_stack,
            properties: self.properties.as_deref().map(source).transpose()?,
        })
    }
}

/// The model, after a note on each property that it has no check for.
pub fn answerable(imported: Imported) -> Model {
    for claim in &imported.claims {
        if let Sense::Unsupported(reason) = &claim.sense {
            let name = print::plain(&claim.check);
            console::note(format_args!("the property {name} is left out: {reason}"));
        }
    }
    imported.model
}

pub fn source(path: &Path) -> Result<Source> {
    match path == "-" {
        true => Source::read("standard input", io::stdin().lock()),
        false => Source::open(path),
    }
}

/// Parses a value by its name, for types that know nothing of clap.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().copied().map(name)).try_map(move |given| {
        values.iter().copied().find(|&value| name(value) == given).ok_or("no such value")
    })
}
