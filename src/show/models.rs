//! Pictures of automata, grammars and machines as the user wrote them.

use itertools::Itertools;

use super::picture::{Picture, Shape};
use crate::base::Names;
use crate::model::grammar::Item;
use crate::model::machine::{Edge, Transition};
use crate::model::{Automaton, Definition, Grammar, Language, Letter, Machine};
use crate::syntax::print;

pub fn language(language: &Language, letters: &Names<Letter>) -> Vec<Picture> {
    let title = language.name.clone();
    match &language.definition {
        Definition::Automaton(body) => vec![automaton(title, body, letters)],
        Definition::Grammar(body) => vec![grammar(title, body, letters)],
        Definition::Machine(body) => machine(&title, body, letters),
    }
}

pub fn automaton(title: String, automaton: &Automaton, letters: &Names<Letter>) -> Picture {
    let mut nodes =
        automaton.states.values().map(|name| (name.clone(), Shape::Plain)).collect_vec();
    automaton.accepting.iter().for_each(|state| nodes[state.index()].1 = Shape::Accepting);
    let edges = automaton.transitions.iter().map(|transition| {
        let mut actions =
            transition.actions.iter().map(|a| print::automaton_action(a, automaton, letters));
        let label =
            if transition.actions.is_empty() { "ε".to_owned() } else { actions.join(", ") };
        (transition.from.index(), transition.to.index(), label)
    });
    Picture { title, start: Some(automaton.start.index()), nodes, edges: edges.collect() }
}

/// A box for each nonterminal with its rules, and an arrow to each nonterminal that they use.
fn grammar(title: String, grammar: &Grammar, letters: &Names<Letter>) -> Picture {
    let mut lines = vec![Vec::new(); grammar.nonterminals.len()];
    for rule in &grammar.rules {
        let mut items = rule.right.iter().map(|item| match *item {
            Item::Letter(letter) => print::name(&letters[letter]),
            Item::Nonterminal(child) => grammar.nonterminals[child].clone(),
        });
        let right = if rule.right.is_empty() { "ε".to_owned() } else { items.join(" ") };
        lines[rule.left.index()].push(format!("{} → {right}", grammar.nonterminals[rule.left]));
    }
    let uses = grammar.rules.iter().flat_map(|r| r.children().map(|c| (r.left.index(), c.index())));
    Picture {
        title,
        start: (!lines.is_empty()).then_some(Grammar::START.index()),
        nodes: lines.iter().map(|rules| (rules.join("\n"), Shape::Box)).collect(),
        edges: uses.unique().map(|(from, to)| (from, to, String::new())).collect(),
    }
}

fn machine(title: &str, machine: &Machine, letters: &Names<Letter>) -> Vec<Picture> {
    let describe = |label: Letter, transition: &Transition| {
        let actions =
            transition.actions.iter().map(|action| print::action(machine, action)).join(", ");
        format!("{}{}{actions}", letters[label], if actions.is_empty() { "" } else { ": " })
    };
    let mut pictures = Vec::new();
    let edges = machine.transitions.iter().filter_map(|(&label, transition)| {
        let Edge { process, from, to } = transition.edge?;
        Some((process, (from.index(), to.index(), describe(label, transition))))
    });
    let mut edges = edges.into_group_map();
    for (id, process) in machine.processes.iter_enumerated() {
        pictures.push(Picture {
            title: [title].into_iter().chain(process.name.as_deref()).join("."),
            start: Some(process.start.index()),
            nodes: process.states.values().map(|name| (name.clone(), Shape::Plain)).collect(),
            edges: edges.remove(&id).unwrap_or_default(),
        });
    }
    let free = machine.transitions.iter().filter(|(_, transition)| transition.edge.is_none());
    let goals = machine.targets.iter().map(|target| {
        let name = target.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let conditions =
            target.condition.conjuncts().into_iter().map(|c| print::condition(machine, c));
        let mut conditions = conditions.pad_using(1, |_| "true".to_owned());
        format!("reach {name}{}", conditions.join(", "))
    });
    let declarations = print::declarations(machine).lines().map(str::trim).join("\n");
    let free = free.map(|(&label, transition)| describe(label, transition));
    let rest = [declarations].into_iter().chain(free).chain(goals);
    let nodes = rest.filter(|text| !text.is_empty()).map(|text| (text, Shape::Box)).collect_vec();
    if !nodes.is_empty() {
        pictures.push(Picture { title: title.to_owned(), nodes, ..Picture::default() });
    }
    pictures
}
