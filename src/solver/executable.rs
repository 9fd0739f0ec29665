//! Finds a solver's executable and tells which solver it is.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fmt};

use super::launcher::{Setup, is_bare, is_executable, on_search_path};
use super::options::{Kind, version_conf};
use super::process::Process;
use crate::base::{Budget, Error, SolverFault};

struct Known {
    kind: Kind,
    name: &'static str,
    command: &'static str,
    variable: Option<&'static str>,
}

/// Those with a variable are used when no solver is named, in this order of preference.
const KNOWN: [Known; 3] = [
    Known { kind: Kind::Z3, name: "z3", command: "z3", variable: Some("MHPDA2SMT_Z3") },
    Known { kind: Kind::Cvc5, name: "cvc5", command: "cvc5", variable: Some("MHPDA2SMT_CVC5") },
    Known { kind: Kind::Yices, name: "yices", command: "yices-smt2", variable: None },
];

const VERSION_PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug)]
pub struct Solver {
    kind: Kind,
    path: PathBuf,
}

impl Known {
    fn configured(&self) -> Option<PathBuf> {
        env::var_os(self.variable?).filter(|path| !path.is_empty()).map(PathBuf::from)
    }
}

impl Solver {
    /// `z3`, `cvc5`, `yices`, or an executable. A missing one is reported when it is started.
    pub fn named(name: impl AsRef<OsStr>) -> Self {
        let name = name.as_ref();
        if let Some(known) = KNOWN.iter().find(|known| name == known.name) {
            let path = known.configured().unwrap_or_else(|| known.command.into());
            return Self { kind: known.kind, path };
        }
        let mut path = PathBuf::from(name);
        if is_bare(&path) && on_search_path(&path).is_none() && is_executable(&path) {
            path = Path::new(".").join(path);
        }
        let kind = kind_named_in(&path.file_name().unwrap_or_default().to_string_lossy())
            .or_else(|| kind_named_in(&version(&path)?));
        Self { kind: kind.unwrap_or(Kind::Other), path }
    }

    /// z3 and cvc5, as far as the environment names them or they are on `PATH`.
    pub(super) fn installed() -> Vec<Self> {
        let defaults = KNOWN.iter().filter(|known| known.variable.is_some());
        let find = |known: &Known| {
            let path = known.configured().or_else(|| on_search_path(known.command.as_ref()))?;
            Some(Self { kind: known.kind, path })
        };
        defaults.filter_map(find).collect()
    }

    pub(super) fn exists(&self) -> bool {
        self.path.exists() || on_search_path(&self.path).is_some()
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub fn fault(&self, fault: SolverFault) -> Error {
        Error::Solver { name: format!("the solver {self}"), fault }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(out)
    }
}

fn kind_named_in(text: &str) -> Option<Kind> {
    let text = text.to_lowercase();
    KNOWN.iter().find(|known| text.contains(known.name)).map(|known| known.kind)
}

/// The first line of `--version`, which gives away a solver behind a link or a wrapper.
fn version(path: &Path) -> Option<String> {
    let setup = Setup { without_input: true, ..Setup::default() };
    let mut process = Process::spawn(path, version_conf, setup).ok()?;
    process.ask("", &Budget::default().within(Some(VERSION_PATIENCE))).ok()?.ok()
}
