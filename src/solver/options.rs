//! How each solver is started and asked.

use std::time::Duration;

use rsmt2::SmtConf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Z3,
    Cvc5,
    Yices,
    /// Gets no arguments, and must read SMT-LIB from its standard input.
    Other,
}

/// What a session is for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Task {
    pub quantified: bool,
    /// Whether there may be more than one `check-sat`. Solvers simplify less then.
    pub incremental: bool,
}

/// In a race the first solver starts alone: it answers most formulas within this time.
pub const HEAD_START: Duration = Duration::from_millis(50);

/// Sent before anything else. z3 and cvc5 get this as an argument.
pub fn preamble(kind: Kind) -> &'static str {
    match kind {
        Kind::Z3 | Kind::Cvc5 => "",
        Kind::Yices | Kind::Other => "(set-option :produce-models true)",
    }
}

/// Elsewhere no setting beat the defaults; docs/performance.md lists those measured.
pub fn check_sat(kind: Kind, task: Task) -> &'static str {
    match (kind, task.quantified) {
        // With the definitions substituted, `qsat` is mostly quick or else hopeless.
        (Kind::Z3, true) => {
            "(check-sat-using (or-else (try-for (then simplify propagate-values solve-eqs qsat \
             fail-if-undecided) 1000) default))"
        }
        _ => "(check-sat)",
    }
}

/// The whole command line behind the executable. `time` is what is left until the deadline.
pub fn arguments(kind: Kind, task: Task, time: Option<Duration>) -> Vec<String> {
    let mut conf = match kind {
        Kind::Z3 => SmtConf::default_z3(),
        Kind::Cvc5 => SmtConf::default_cvc4(),
        Kind::Yices => SmtConf::default_yices_2(),
        Kind::Other => return Vec::new(),
    };
    conf.models();
    conf.set_incremental(task.incremental);
    let backstop = time.and_then(|time| backstop(kind, time));
    conf.get_options().iter().cloned().chain(backstop).collect()
}

/// We end the solver at the deadline. This ends it a little later if we were killed outright.
fn backstop(kind: Kind, time: Duration) -> Option<String> {
    // The solvers keep their limits as 32-bit milliseconds.
    let seconds = time.as_secs().checked_add(5).filter(|&seconds| seconds < 1_000_000)?;
    match kind {
        Kind::Z3 => Some(format!("-T:{seconds}")),
        Kind::Cvc5 => Some(format!("--tlimit={seconds}000")),
        Kind::Yices | Kind::Other => None,
    }
}
