//! PNML: a place/transition net becomes a machine without states, and each question about it a
//! named `reach` line of that one machine.

mod colours;
mod elements;
mod firing;
mod labels;
mod net;
mod parse;
mod properties;
mod timing;

use super::claim::{Claim, Sense};
use super::options::Options;
use super::single::model_of;
use super::xml;
use crate::base::{Comparison, Int, Limits, Linear, Map, Names, Result, Span};
use crate::model::machine::{Atom, Condition, Counter, Kind, Target, Transition};
use crate::model::{Definition, Expectation, Machine, Model};
use crate::syntax::report::Report;
use net::{Net, Title};
use properties::Property;

const DEADLOCK: &str = "deadlock";

pub fn read<'a>(
    text: &'a str,
    options: &Options,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<(Model, Vec<Claim>)> {
    let Some(document) = xml::parse(text, report) else { return Err(report.to_error(limits)) };
    let net = parse::net(document.root_element(), report);
    report.stop_on_error(limits)?;
    let properties = match &options.properties {
        Some(source) => properties::read(source, &net, limits)?,
        None => own_properties(&net),
    };
    let (mut targets, mut claims) = (Vec::new(), Vec::new());
    for Property { id, goal } in properties {
        let sense = goal.map_or_else(Sense::Unsupported, |(condition, holds_if)| {
            targets.push(Target { name: Some(id.clone()), condition });
            match options.properties.is_none() && id == DEADLOCK {
                true => Sense::Examination("ReachabilityDeadlock"),
                false => Sense::HoldsIf(holds_if),
            }
        });
        claims.push(Claim { check: id, sense });
    }
    let transition = |id| (id, Transition { edge: None, actions: firing::actions(&net, id) });
    let machine = Machine {
        counters: names(net.places.iter().map(|place| &place.title)).into(),
        kinds: net.places.iter().map(|_| Kind::Natural).collect(),
        initial: net.places.iter().map(|place| Span::exactly(place.tokens.clone())).collect(),
        transitions: net.transitions.keys().map(transition).collect(),
        targets,
        ..Machine::default()
    };
    let letters = names(net.transitions.iter().map(|transition| &transition.title));
    Ok((model_of("Net", Definition::Machine(machine), letters), claims))
}

/// The names if all have one of their own, and otherwise the ids.
fn names<'n, I: From<usize>>(titles: impl Iterator<Item = &'n Title<'n>> + Clone) -> Names<I> {
    let mut names = Names::default();
    if !titles.clone().all(|title| !title.name.is_empty() && names.insert(title.name.to_string()).1)
    {
        names = Names::default();
        titles.for_each(|title| _ = names.intern(title.id));
    }
    names
}

fn own_properties(net: &Net) -> Vec<Property> {
    let property = |id: &str, condition| Property {
        id: id.to_owned(),
        goal: Ok((condition, Expectation::Nonempty)),
    };
    let is_final = net.final_markings.iter().map(|marking| is_marking(net, marking));
    let is_final = (!net.final_markings.is_empty()).then(|| Condition::disjunction(is_final));
    let is_final = is_final.map(|condition| property("final", condition));
    [property(DEADLOCK, Atom::Deadlock.into())].into_iter().chain(is_final).collect()
}

fn is_marking(net: &Net, marking: &Map<Counter, Int>) -> Condition {
    let has_its_tokens = |place| {
        let tokens = marking.get(&place).cloned().unwrap_or_default();
        Comparison::zero(Linear::variable(place).plus(-tokens)).into()
    };
    Condition::all(net.places.keys().map(has_its_tokens).collect())
}
