//! How each solver is started and asked.

use std::time::Duration;

use rsmt2::SmtConf;

use crate::base::Budget;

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

pub fn conf(kind: Kind, command: &str, task: Task, budget: &Budget) -> SmtConf {
    let mut conf = match kind {
        Kind::Z3 => SmtConf::z3(command),
        Kind::Cvc5 => SmtConf::cvc4(command),
        Kind::Yices => SmtConf::yices_2(command),
        Kind::Other => return without_arguments(command),
    };
    conf.models();
    conf.set_incremental(task.incremental);
    let steps = budget.fuel_left().and_then(|fuel| resource_limit(kind, fuel));
    for option in budget.time_left().and_then(|time| backstop(kind, time)).into_iter().chain(steps)
    {
        conf.option(option);
    }
    conf
}

pub fn version_conf(command: &str) -> SmtConf {
    let mut conf = without_arguments(command);
    conf.option("--version");
    conf
}

/// Of rsmt2's styles, this one adds no arguments and sends no commands.
pub fn without_arguments(command: &str) -> SmtConf {
    SmtConf::yices_2(command)
}

/// We end the solver at the deadline. Behind a wrapper that does not `exec`, this does, a little later.
fn backstop(kind: Kind, time: Duration) -> Option<String> {
    // The solvers keep their limits as 32-bit milliseconds.
    let seconds = time.as_secs().checked_add(5).filter(|&seconds| seconds < 1_000_000)?;
    match kind {
        Kind::Z3 => Some(format!("-T:{seconds}")),
        Kind::Cvc5 => Some(format!("--tlimit={seconds}000")),
        Kind::Yices | Kind::Other => None,
    }
}

/// For each question. The solvers' units are far smaller than ours, and 0 would mean no limit.
fn resource_limit(kind: Kind, fuel: usize) -> Option<String> {
    let units = |each: usize| fuel.saturating_mul(each).clamp(1, 1 << 31);
    match kind {
        Kind::Z3 => Some(format!("rlimit={}", units(20))),
        Kind::Cvc5 => Some(format!("--rlimit-per={}", units(2))),
        Kind::Yices | Kind::Other => None,
    }
}
