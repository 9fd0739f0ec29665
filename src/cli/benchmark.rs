//! `--benchmark`: one check's script with the header of the SMT-LIB benchmark library.

use clap::Args;

use super::input::one_of;
use super::output::Destination;
use crate::base::{Error, Result};
use crate::generate::benchmark::{self, Category, Credit, DEFAULT_LICENSE, Date, Header};
use crate::model::{Check, Expectation};
use crate::presburger::Script;

const HEADING: &str = "Benchmarks";

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Write one check with the benchmark library's header; its `expect` gives the status
    #[arg(long, conflicts_with = "get_model", help_heading = HEADING)]
    pub benchmark: bool,
    /// Who made the benchmark
    #[arg(long, value_name = "TEXT", requires = "benchmark", help_heading = HEADING)]
    author: Option<String>,
    /// When it was made
    #[arg(long, value_name = "YYYY-MM-DD", requires = "benchmark", help_heading = HEADING)]
    date: Option<Date>,
    /// The address of its licence
    #[arg(long, value_name = "URL", requires = "benchmark", help_heading = HEADING)]
    #[arg(default_value = DEFAULT_LICENSE, value_parser = benchmark::license)]
    license: String,
    /// Its category in the library
    #[arg(long, default_value = "crafted", requires = "benchmark", help_heading = HEADING)]
    #[arg(value_parser = one_of(&Category::ALL, Category::name))]
    category: Category,
}

impl Options {
    pub fn admit(&self, checks: &[Check]) -> Result<()> {
        match checks.len() {
            several @ 2.. if self.benchmark => Err(Error::Usage(format!(
                "a benchmark holds one check, and the model has {several}; choose one with --check"
            ))),
            _ => Ok(()),
        }
    }

    pub fn write(&self, check: &Check, script: &Script, destination: &Destination) -> Result<()> {
        let (author, date, license) =
            (self.author.clone(), self.date.clone(), self.license.clone());
        let header = Header {
            credit: &Credit { author, date, license },
            category: self.category,
            // A language can be nonempty and still have no word in the pattern of --rounds.
            verdict: check.expect.filter(|&e| check.pattern.is_some() || e == Expectation::Empty),
            description: format!("Is a word of a bounded pattern accepted? Check {}.", check.name),
        };
        destination.write(|out| benchmark::write(&header, script, out))
    }
}
