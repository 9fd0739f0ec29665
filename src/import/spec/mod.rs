//! MIST's `.spec`: a Petri net or counter system becomes a machine without states.

mod mist;
mod parse;

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::options::Options;
use super::single::model_of;
use super::updates;
use crate::base::{Common, Comparison, Int, Interval, Limits, Linear, Names, Result};
use crate::model::machine::{self, Action, Counter, Kind, Target, Transition, Value};
use crate::model::{Definition, Machine, Model};
use crate::syntax::lint::Prospects;
use crate::syntax::report::{Diagnostic, Report, shown};
use mist::Updates;
pub use parse::skip;
use parse::{Atom, Cube, Rule};

pub fn read<'a>(
    text: &'a str,
    options: &Options,
    _: &Limits,
    report: &mut Report<'a>,
) -> Result<Model> {
    let Some(file) = parse::file(text, report) else { return Ok(Model::default()) };
    let mut variables = Names::default();
    for variable in &file.variables {
        if !variables.insert((*variable).to_owned()).1 {
            let message = format!("{} is declared twice", shown(variable));
            report.warn(|| Diagnostic::new(variable, message));
        }
    }
    let mut reader = Reader { variables, report };
    let (initial, can_start) = reader.initial(&file.init, options);
    let counters = Common::from(reader.variables.clone());
    let kinds = counters.ids().map(|_| Kind::Natural).collect();
    let initial = initial.into_iter().map(Into::into).collect();
    let mut machine = Machine { counters, kinds, initial, ..Machine::default() };

    let (mut letters, mut scratch) = (Names::default(), Vec::new());
    for (index, rule) in file.rules.iter().enumerate() {
        mist::compare_guards(&rule.guards, reader.report);
        let updates = reader.updates(rule);
        let mut actions = reader.guards(rule, &updates);
        actions.extend(sequence(updates, &mut scratch, &mut machine));
        let label = letters.intern(format!("r{index}"));
        machine.transitions.insert(label, Transition { edge: None, actions });
    }

    let prospects = Prospects::of(&machine);
    for cube in &file.targets {
        let ranges = reader.ranges(&cube.atoms);
        let guards = ranges.iter().flat_map(|(counter, range)| comparisons(*counter, range));
        let never = (!can_start).then(machine::Atom::never);
        let target = Target::all(None, guards.map(machine::Atom::Compare).chain(never));
        if can_start && let Some(reason) = prospects.obstacle(&machine, &target) {
            reader
                .report
                .warn(|| Diagnostic::new(cube.at, "no run reaches this target").help(reason));
        }
        machine.targets.push(target);
    }
    Ok(model_of("Net", Definition::Machine(machine), letters))
}

/// The `scratch` counters hold old values during one rule. They are 0 between rules, so all rules
/// share them.
fn sequence(updates: Updates, scratch: &mut Vec<Counter>, machine: &mut Machine) -> Vec<Action> {
    let updates = updates.into_iter().map(|(counter, term)| (counter, Value::Term(term)));
    let mut used = 0;
    let mut actions = updates::sequence(updates.collect(), |_| {
        if used == scratch.len() {
            scratch.push(machine.add_counter("scratch", Interval::exactly(0)));
        }
        used += 1;
        (scratch[used - 1], Kind::Natural)
    });
    actions.extend(scratch[..used].iter().map(|&copy| Action::assign(copy, Linear::number(0))));
    actions
}

/// What it takes, beyond being a natural number, for a counter to lie in a range.
fn comparisons(counter: Counter, range: &Interval) -> Vec<Comparison<Counter>> {
    let above = |bound: &Int| Linear::variable(counter).plus(-bound);
    if let Some(value) = range.fixed() {
        return vec![Comparison::zero(above(value))];
    }
    let lower = range.min.is_positive().then(|| above(&range.min));
    let upper = range.max.as_ref().map(|max| -above(max));
    lower.into_iter().chain(upper).map(Comparison::non_negative).collect()
}

struct Reader<'a, 'r> {
    variables: Names<Counter>,
    report: &'r mut Report<'a>,
}

impl<'a> Reader<'a, '_> {
    fn counter(&mut self, name: &'a str) -> Option<Counter> {
        let found = self.variables.find(name);
        if found.is_none() {
            self.report.error(|| {
                Diagnostic::new(name, format!("undeclared variable {}", shown(name)))
                    .suggest(name, self.variables.values())
                    .or_help("list it under `vars`")
            });
        }
        found
    }

    fn ranges<'t>(&mut self, atoms: &'t [Atom<'a>]) -> Vec<(Counter, &'t Interval)> {
        atoms.iter().filter_map(|atom| Some((self.counter(atom.variable)?, &atom.range))).collect()
    }

    /// The initial values, and whether `init` can hold at all.
    fn initial(&mut self, init: &Cube<'a>, options: &Options) -> (Vec<Interval>, bool) {
        let mut given: Vec<Option<Interval>> = vec![None; self.variables.len()];
        let mut can_start = true;
        for Atom { variable, range } in &init.atoms {
            let Some(counter) = self.counter(variable) else { continue };
            let value = given[counter.index()].get_or_insert_with(Interval::naturals);
            value.intersect(range);
            if value.is_empty() {
                (*value, can_start) = (Interval::exactly(0), false);
                let message =
                    format!("`init` leaves no value for {}, so no run starts", shown(variable));
                self.report.warn(|| Diagnostic::new(variable, message));
            }
        }
        let unset = self.variables.values().zip(&given).filter(|(_, value)| value.is_none());
        let unset = unset.map(|(name, _)| name).collect_vec();
        if let (Some(first), false) = (unset.first(), options.unset_zero) {
            let subject = match unset.len() - 1 {
                0 => shown(first),
                others => format!("{} and {others} more", shown(first)),
            };
            self.report.warn(|| {
                Diagnostic::new(init.at, format!("`init` leaves out {subject}"))
                    .help("such a variable starts at any value, as in mist; `--unset zero` starts it at 0")
            });
        }
        let default = if options.unset_zero { Interval::exactly(0) } else { Interval::naturals() };
        (
            given.into_iter().map(|value| value.unwrap_or_else(|| default.clone())).collect(),
            can_start,
        )
    }

    /// The updates that change something.
    fn updates(&mut self, rule: &Rule<'a>) -> Updates {
        let mut updates = Updates::default();
        let mut places = Vec::new();
        for update in &rule.updates {
            let terms =
                update.summands.iter().filter_map(|name| Some((self.counter(name)?, Int::one())));
            let value = Linear::new(terms, update.constant.clone());
            let Some(counter) = self.counter(update.variable) else { continue };
            match updates.insert_full(counter, value) {
                (_, None) => places.push(update.variable),
                (index, Some(_)) => {
                    places[index] = update.variable;
                    self.report.warn(|| {
                        let message =
                            format!("{} is updated twice in this rule", shown(update.variable));
                        Diagnostic::new(update.variable, message).help("the last update counts")
                    });
                }
            }
        }
        mist::compare_updates(&updates, &places, &self.variables, self.report);
        updates.retain(|counter, value| !value.offset_from(*counter).is_some_and(Int::is_zero));
        updates
    }

    /// The guards, without those that an update implies: `x -= 2` already needs `x >= 2`.
    fn guards(&mut self, rule: &Rule<'a>, updates: &Updates) -> Vec<Action> {
        let mut guards = Vec::new();
        for (counter, range) in self.ranges(&rule.guards) {
            let step = updates.get(&counter).and_then(|value| value.offset_from(counter));
            let is_implied = range.max.is_none() && step.is_some_and(|step| -step >= range.min);
            if !is_implied {
                guards.extend(comparisons(counter, range).into_iter().map(Action::guard));
            }
        }
        guards
    }
}
