//! Models and their checks.

use std::fmt::Display;
use std::panic::resume_unwind;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use super::error::Error;
use super::options::Options;
use super::verdict::Verdict;
use crate::base::{self, Budget, Limits, Stats, watch};
use crate::encode::Encoding;
use crate::import::{self, Format, Imported};
use crate::model;
use crate::portfolio::script::{self, DEFAULT_ROUNDS};
use crate::portfolio::{self};
use crate::solver::Solvers;
use crate::solving::Search;
use crate::syntax::{Overrides, Source, print};

/// The languages and the checks of one file.
#[derive(Clone, Debug)]
pub struct Model {
    model: Arc<model::Model>,
    warnings: Vec<String>,
    source: Source,
    options: import::Options,
    overrides: Overrides,
}

/// A question: is some word of a pattern in a Boolean combination of languages?
#[derive(Clone, Copy, Debug)]
pub struct Check<'a> {
    model: &'a Arc<model::Model>,
    check: &'a model::Check,
}

impl Model {
    /// Parses text in the `.mh` language.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let options = import::Options { format: Some(Format::Mh), ..import::Options::default() };
        Self::load(Source::new("model", text), options, Overrides::default())
    }

    /// Reads a `.mh`, `.spec`, `.fsm`, `.cfg`, `.jff`, `.pnml` or `.smt2` file, which may be packed
    /// with gzip.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let source = Source::open(path.as_ref()).map_err(Error)?;
        Self::load(source, import::Options::default(), Overrides::default())
    }

    /// The same model with another value for a `const`, as `--set NAME=VALUE` gives it.
    ///
    /// ```
    /// let model = mhpda2smt::Model::parse("const N = 2; machine M { for i in 1..N { step[i]: } }")?;
    /// let larger = model.with_constant("N", 50)?;
    /// # Ok::<(), mhpda2smt::Error>(())
    /// ```
    pub fn with_constant(&self, name: &str, value: impl Display) -> Result<Self, Error> {
        let mut overrides = self.overrides.clone();
        overrides.settings.push(format!("{}={value}", print::plain(name)));
        Self::load(self.source.clone(), self.options.clone(), overrides)
    }

    fn load(source: Source, options: import::Options, overrides: Overrides) -> Result<Self, Error> {
        let Imported { model, warnings, .. } =
            perform(|| import::load(&source, &options, &overrides, &Limits::default()))?;
        Ok(Self { model: model.into(), warnings, source, options, overrides })
    }

    /// Likely slips in the model, as messages for people.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The checks, in the order of the file.
    pub fn checks(&self) -> impl Iterator<Item = Check<'_>> {
        self.model.checks.iter().map(|check| Check { model: &self.model, check })
    }

    /// The check of this name.
    pub fn check(&self, name: &str) -> Option<Check<'_>> {
        self.checks().find(|check| check.name() == name)
    }
}

impl<'a> Check<'a> {
    /// Its name. The third check of a file is `check3` if it has no other.
    pub fn name(&self) -> &'a str {
        &self.check.name
    }

    /// The SMT-LIB script, which is satisfiable exactly if the check has a word in its pattern.
    /// The constants `k1`, `k2`, … are the exponents of the pattern's blocks. It needs no solver.
    ///
    /// A check without `within` gets a few rounds over its letters as its pattern.
    pub fn compile(&self, options: &Options) -> Result<String, Error> {
        let (model, check) = (self.model.clone(), self.check.clone());
        let text = watch(&budget(options), move |budget, _| {
            let stats = &Stats::default();
            let script =
                script::compile(&model, &check, DEFAULT_ROUNDS, Encoding::Auto, budget, stats)?
                    .encoded
                    .script;
            let mut text = Vec::new();
            script::write(&[(script, Vec::new())], &mut text)
                .map_err(base::Error::io("write the script"))?;
            Ok(String::from_utf8_lossy(&text).into_owned())
        });
        text.map_err(Error)
    }

    /// Answers the check with a solver. A limit or a failed solver gives [`Verdict::Unknown`].
    ///
    /// No signal handler is installed. Solvers are in the caller's process group, and end with the
    /// call or with the caller.
    pub fn solve(&self, options: &Options) -> Result<Verdict, Error> {
        let solvers = Solvers::find(options.solver.as_deref());
        let search = Search { shortest: options.shortest, ..Search::new(solvers) };
        let budget = budget(options);
        let verdict = perform(|| portfolio::decide(self.model, self.check, &search, &budget))?;
        Ok(Verdict::new(verdict, self.model))
    }
}

fn budget(options: &Options) -> Budget {
    Budget::new(Limits::default().measuring_memory()).within(options.timeout)
}

/// The caller's stack may be too small for a deeply nested model.
fn perform<T: Send>(work: impl FnOnce() -> base::Result<T> + Send) -> Result<T, Error> {
    let result = thread::scope(|scope| {
        Limits::default().spawn(scope, work)?.join().unwrap_or_else(|panic| resume_unwind(panic))
    });
    result.map_err(Error)
}
