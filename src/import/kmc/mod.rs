//! KMC's communicating automata: each becomes a process, and each pair that talks gets a channel.

mod bad_states;
mod parse;
mod types;

use std::borrow::Cow;

use super::options::Options;
use super::single::model_of;
use crate::base::{Limits, Map, Names, Result};
use crate::model::machine::{Action, ChannelOp, Edge, Process, Transition};
use crate::model::{Definition, Machine, Model};
use crate::syntax::report::{Diagnostic, Report, excerpt, shown};
use parse::{Automaton, Exchange};

pub fn is_next(text: &str) -> bool {
    [".outputs", "--", "/*"].iter().any(|start| text.starts_with(start)) || types::is_next(text)
}

pub fn read<'a>(text: &'a str, _: &Options, _: &Limits, report: &mut Report<'a>) -> Result<Model> {
    let file = if types::is_next(text) { types::file } else { parse::file };
    let Some(automata) = file(text, report) else { return Ok(Model::default()) };
    let peers = peers(&automata, report);
    let mut channels = Map::default();
    let (mut machine, mut letters) = (Machine::default(), Names::default());
    for (automaton, own) in automata.iter().zip(peers.values()) {
        let process = machine.processes.next_key();
        let title = automaton.name.map_or_else(|| format!("M{own}"), str::to_owned);
        let Process { name, mut states, start } =
            Process::new(Some(title.clone()), &automaton.start);
        for parse::Transition { from, exchange, to } in &automaton.transitions {
            let Some(peer) = find_peer(exchange, &peers, report) else { continue };
            let message = machine.messages.intern(match exchange.sort {
                Some(sort) => format!("{}<{sort}>", exchange.message),
                None => exchange.message.to_owned(),
            });
            let (verb, ends, op) = match exchange.sends {
                true => ("send", (own, peer), ChannelOp::Send(message)),
                false => ("recv", (peer, own), ChannelOp::Receive(message)),
            };
            let fresh = || machine.channels.fresh(&format!("c{}_{}", ends.0, ends.1));
            let channel = *channels.entry(ends).or_insert_with(fresh);
            let edge = Edge { process, from: states.intern(&**from), to: states.intern(&**to) };
            let label = letters.fresh(&format!("{title}_{from}_{verb}_{}", exchange.message));
            let actions = vec![Action::Channel(channel, op)];
            machine.transitions.insert(label, Transition { edge: Some(edge), actions });
        }
        if let Cow::Borrowed(start) = automaton.start
            && !automaton.transitions.is_empty()
            && automaton.transitions.iter().all(|each| each.from != start)
        {
            let message = format!("no transition leaves the start state {}", shown(start));
            report.warn(|| Diagnostic::new(start, message).suggest(start, states.values()));
        }
        machine.processes.push(Process { name, states, start });
    }
    machine.targets = bad_states::targets(&machine);
    Ok(model_of("System", Definition::Machine(machine), letters))
}

/// What each automaton is called by the others.
fn peers<'a>(automata: &[Automaton<'a>], report: &mut Report<'a>) -> Names<usize> {
    let mut peers = Names::default();
    for (number, automaton) in automata.iter().enumerate() {
        let own = automaton.name.map_or_else(|| number.to_string(), str::to_owned);
        if let Some(name) = automaton.name.filter(|_| peers.find(&own).is_some()) {
            report.error(|| Diagnostic::new(name, format!("{} has a type already", shown(name))));
        }
        peers.fresh(&own);
    }
    peers
}

fn find_peer<'a, 'p>(
    exchange: &Exchange<'a>,
    peers: &'p Names<usize>,
    report: &mut Report<'a>,
) -> Option<&'p String> {
    let written = exchange.peer;
    let number = || peers.find(&written.parse::<usize>().ok()?.to_string());
    let found = peers.find(written).or_else(number);
    if found.is_none() {
        report.error(|| {
            let complaint =
                Diagnostic::new(written, format!("there is no machine {}", excerpt(written)));
            match peers.find("0") {
                Some(_) => complaint
                    .help(format!("the machines are numbered from 0 to {}", peers.len() - 1)),
                None => complaint.suggest(written, peers.values()),
            }
        });
    }
    found.map(|peer| &peers[peer])
}
