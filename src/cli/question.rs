//! The options that commands share: which question is asked, how it is encoded, who solves it.

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueHint};

use super::console;
use super::input::{Input, answerable, one_of, source};
use super::progress::Activity;
use crate::base::{Budget, Error, Result, Stats, watch};
use crate::encode::Encoding;
use crate::import::Imported;
use crate::model::Model;
use crate::portfolio;
use crate::portfolio::script::{DEFAULT_ROUNDS, Rounds};
use crate::solver::Solvers;
use crate::solving::{DEFAULT_TIMEOUT, Search};
use crate::syntax::Overrides;

/// A model and its checks.
#[derive(Args)]
#[group(skip)]
pub struct Checks {
    /// Take only the check of this name
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
    #[command(flatten)]
    frame: Frame,
    #[command(flatten)]
    pub input: Input,
}

impl Checks {
    /// Whether the file's pattern or `where` is replaced.
    pub fn is_reframed(&self) -> bool {
        self.frame.within.is_some() || self.frame.constraint.is_some()
    }

    /// The clock starts when the text has arrived. Also returns the budget as it stands then.
    pub fn import(
        &'static self,
        time: Option<Duration>,
        budget: &Budget,
    ) -> Result<(Imported, Budget)> {
        let overrides = Overrides { check: self.check.clone(), ..self.frame.overrides() };
        let source = source(&self.input.path)?;
        let reading = budget.within(time);
        let imported = watch(&reading, move |budget, _| {
            self.input.import(&source, &overrides, &budget.limits)
        });
        let imported = imported.inspect_err(note_if_late)?;
        // With one check, the time is for the whole command.
        let rest = if imported.model.checks.len() == 1 { reading } else { budget.clone() };
        Ok((imported, rest))
    }

    /// The model has at least one check.
    pub fn load(
        &'static self,
        time: Option<Duration>,
        budget: &Budget,
    ) -> Result<(Arc<Model>, Budget)> {
        let (imported, budget) = self.import(time, budget)?;
        let model = answerable(imported);
        if model.checks.is_empty() { Err(self.lack()) } else { Ok((model.into(), budget)) }
    }

    pub fn lack(&self) -> Error {
        let path = self.input.path.display();
        match self.input.paths().nth(1) {
            Some(_) => Error::Unsupported("no property that was asked for is supported".to_owned()),
            None => Error::Usage(format!(
                "{path} has no check; add one, such as `check A and B within a* b*`"
            )),
        }
    }
}

pub fn note_if_late(error: &Error) {
    if matches!(error, Error::Time(_)) {
        console::note("the time ran out while the model was being read");
    }
}

/// The words that a question is about.
#[derive(Args)]
#[group(skip)]
pub struct Frame {
    /// Ask about the words of this pattern, such as 'a^n (b c)* d', in place of the file's
    #[arg(long, value_name = "PATTERN")]
    within: Option<String>,
    /// Constrain the pattern's counts, such as 'n >= 2 and k2 != n', in place of the file's `where`.
    /// '' removes that
    #[arg(long = "where", value_name = "CONSTRAINT", allow_hyphen_values = true)]
    constraint: Option<String>,
}

impl Frame {
    pub fn overrides(&self) -> Overrides {
        let (within, constraint) = (self.within.clone(), self.constraint.clone());
        Overrides { within, constraint, ..Overrides::default() }
    }
}

/// How a check becomes a formula.
#[derive(Args)]
#[group(skip)]
pub struct Compiling {
    /// The construction of the formula
    #[arg(long, default_value = "auto", value_parser = one_of(&ENCODINGS, encoding_name))]
    pub encoding: Encoding,
    /// Print the size and time of each stage on standard error
    #[arg(long)]
    stats: bool,
}

const ENCODINGS: [Encoding; 3] = [Encoding::Auto, Encoding::Paper, Encoding::Schedule];

fn encoding_name(encoding: Encoding) -> &'static str {
    match encoding {
        Encoding::Auto => "auto",
        Encoding::Paper => "paper",
        Encoding::Schedule => "schedule",
    }
}

impl Compiling {
    pub fn stats(&self) -> Stats {
        Stats::new(self.stats)
    }
}

/// The pattern that a check without one is compiled with.
#[derive(Args)]
#[group(skip)]
pub struct Unbounded {
    /// Give a check without `within` the pattern of R rounds over its letters, or with `auto` one
    /// that is chosen from the model [default: 3]
    #[arg(long, value_name = "R", value_parser = rounds)]
    rounds: Option<Rounds>,
}

impl Unbounded {
    pub fn rounds(&self) -> Rounds {
        self.rounds.unwrap_or(DEFAULT_ROUNDS)
    }
}

fn rounds(text: &str) -> std::result::Result<Rounds, &'static str> {
    let count = positive(text).map(Rounds::Count).ok();
    count
        .or((text == "auto").then_some(Rounds::Auto))
        .ok_or("give a whole number, at least 1, or `auto`")
}

/// How a check gets its verdict.
#[derive(Args)]
#[group(skip)]
pub struct Solving {
    #[command(flatten)]
    pub compiling: Compiling,
    /// z3, cvc5, or an executable [default: a race of z3 and cvc5, as found in MHPDA2SMT_Z3 and
    /// MHPDA2SMT_CVC5 or on PATH]
    #[arg(long, value_hint = ValueHint::CommandName)]
    solver: Option<OsString>,
    /// Give up on a check after this long, compiling included, or `none` [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Timeout>,
    /// Find a shortest witness
    #[arg(long)]
    pub shortest: bool,
    /// Run only these engines on a check without a pattern [default: all, side by side]
    #[arg(long, value_name = "NAME[,NAME...]", value_delimiter = ',', value_parser = engines())]
    engine: Vec<String>,
}

fn engines() -> PossibleValuesParser {
    let value = |engine: portfolio::Engine| PossibleValue::new(engine.name).help(engine.summary);
    PossibleValuesParser::new(portfolio::engines().map(value))
}

impl Solving {
    pub fn solvers(&self) -> Solvers {
        let solvers = Solvers::find(self.solver.as_deref());
        for absent in solvers.absent_rivals() {
            console::note(format_args!("the solver {absent} was not found, so it takes no part"));
        }
        solvers
    }

    /// Does `work` under a deadline and a progress line of its own.
    pub fn search<T>(
        &self,
        title: &str,
        solvers: &Solvers,
        budget: &Budget,
        work: impl FnOnce(&Search, &Budget) -> T,
    ) -> (T, Stats) {
        let activity = Activity::begin(title, "starting");
        let stats = self.compiling.stats();
        let search = Search {
            solvers: solvers.clone(),
            encoding: self.compiling.encoding,
            shortest: self.shortest,
            engines: self.engine.clone(),
            stats: stats.clone(),
            progress: Arc::new(activity.updater()),
        };
        (work(&search, &budget.within(self.time())), stats)
    }

    pub fn time(&self) -> Option<Duration> {
        self.timeout.map_or(Some(DEFAULT_TIMEOUT), |timeout| timeout.0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Timeout(pub Option<Duration>);

pub fn positive(text: &str) -> std::result::Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("give a whole number, at least 1")
}

pub fn seconds(text: &str) -> std::result::Result<Timeout, &'static str> {
    match text.parse::<f64>() {
        // Too long to represent is as good as none.
        Ok(seconds) if seconds > 0.0 => Ok(Timeout(Duration::try_from_secs_f64(seconds).ok())),
        _ if text == "none" => Ok(Timeout(None)),
        _ => Err("give a positive number of seconds, such as 2.5, or `none`"),
    }
}
