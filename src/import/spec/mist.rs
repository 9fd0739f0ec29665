//! Warnings where mist reads a rule otherwise than it is written. It keeps one guard for each
//! variable, and takes every sum for a transfer: the sources are emptied into the target.

use indexmap::IndexMap;
use num_traits::{One, Zero};
use rustc_hash::FxBuildHasher;

use super::parse::Atom;
use crate::base::{Int, Interval, Linear, Map, Names, Set};
use crate::model::machine::Counter;
use crate::syntax::report::{Diagnostic, Report, shown};

/// The new values of one rule.
pub type Updates = IndexMap<Counter, Linear<Counter>, FxBuildHasher>;

pub fn compare_guards<'a>(guards: &[Atom<'a>], report: &mut Report<'a>) {
    let mut all: Map<&str, Interval> = Map::default();
    for Atom { variable, range } in guards {
        all.entry(variable).or_insert_with(Interval::naturals).intersect(range);
    }
    for Atom { variable, range } in guards.iter().rev() {
        if all.remove(variable).is_some_and(|all| all != *range) {
            report.warn(|| {
                let message = format!("mist would keep only this guard on {}", shown(variable));
                Diagnostic::new(variable, message).help("here all of them must hold, as written")
            });
        }
    }
}

/// `places` has the left side of each update.
pub fn compare_updates<'a>(
    updates: &Updates,
    places: &[&'a str],
    names: &Names<Counter>,
    report: &mut Report<'a>,
) {
    let sources = |counter: Counter| updates[&counter].variables().filter(move |&id| id != counter);
    let moved: Set<Counter> = updates.keys().flat_map(|&counter| sources(counter)).collect();
    for ((&counter, value), &at) in updates.iter().zip(places) {
        let mut warn = |before: &str, id: Counter, after: &str, help: &str| {
            report.warn(|| {
                let message = format!("mist would {before} {}{after}", shown(&names[id]));
                Diagnostic::new(at, message).help(help)
            });
        };
        for source in sources(counter) {
            if updates.get(&source).is_none_or(|own| !own.coefficient(source).is_zero()) {
                let help = "here it keeps its value, as written; to empty it, set it to 0";
                warn("empty", source, " in this update", help);
            }
        }
        for (id, _) in value.terms().iter().filter(|(_, factor)| !factor.is_one()) {
            warn("count", *id, " only once in this update", "here each summand counts, as written");
        }
        if moved.contains(&counter) || !value.coefficient(counter).is_zero() {
            continue;
        }
        if sources(counter).next().is_some() {
            let help = "here the sum replaces it, as written; to keep it, name it in the sum";
            warn("add this sum to the old value of", counter, "", help);
        } else if value.as_number().is_some_and(Int::is_zero) {
            warn("ignore this reset of", counter, "", "here the variable becomes 0, as written");
        }
    }
}
