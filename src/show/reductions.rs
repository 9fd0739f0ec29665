//! Pictures of what the reductions make of a check: product, grammar and formula.

use itertools::Itertools;

use super::picture::{Picture, Shape};
use crate::base::{Budget, Result, Set, Stats};
use crate::encode::rows;
use crate::model::automaton::Head;
use crate::model::{Automaton, Check, Definition, Language, Letter, Model};
use crate::presburger::{Formula, Node, Script};
use crate::reduce::counting::{CountingGrammar, Rule, Terminal};
use crate::reduce::family::{self, Part};
use crate::reduce::product::Product;
use crate::reduce::program::Program;
use crate::reduce::row::Row;
use crate::reduce::summaries::{Effect, saturate};
use crate::reduce::{counting_grammar, from_grammar};

pub struct Named {
    pub title: String,
    pub automaton: Automaton,
    /// If only some letters concern it: those.
    letters: Option<Set<Letter>>,
}

/// A machine's automata test its `reach` line only if there is just one.
pub fn members(language: &Language) -> Vec<Named> {
    let whole = |automaton| vec![Named { title: language.name.clone(), automaton, letters: None }];
    let machine = match &language.definition {
        Definition::Automaton(automaton) => return whole(automaton.clone()),
        Definition::Grammar(grammar) => return whole(from_grammar::automaton(grammar)),
        Definition::Machine(machine) => machine,
    };
    let uncovered = family::uncovered_counters(machine);
    let line = if let [only] = machine.goals() { family::atoms(&only.condition) } else { None };
    let atoms = line.unwrap_or_default();
    let named = |part: Part| {
        let member = family::member(machine, part, &atoms);
        let title = format!("{}, {}", language.name, member.title);
        Named { title, automaton: member.automaton, letters: Some(member.letters) }
    };
    let is_covered = |part: &Part| !matches!(part, Part::Counter(id) if uncovered.contains(id));
    family::parts(machine).filter(is_covered).map(named).collect()
}

/// One automaton on one check's pattern.
pub struct Subject<'a> {
    title: String,
    automaton: &'a Automaton,
    program: Program,
    rows: Vec<Row>,
    budget: &'a Budget,
}

pub fn each<T>(
    model: &Model,
    checks: &[Check],
    budget: &Budget,
    draw: fn(&Subject) -> Result<T>,
) -> Result<Vec<T>> {
    let mut results = Vec::new();
    for check in checks.iter().filter(|check| check.pattern.is_some()) {
        let languages = check.expression.atoms().into_iter().unique();
        for member in languages.flat_map(|&id| members(&model.languages[id])) {
            let concerns = |letter| member.letters.as_ref().is_none_or(|own| own.contains(&letter));
            let Some(rows) = rows(model, check, concerns, &budget.limits)? else { continue };
            results.push(draw(&Subject {
                title: format!("{}: {}", check.name, member.title),
                automaton: &member.automaton,
                program: Program::new(&member.automaton, budget)?,
                rows,
                budget,
            })?);
        }
    }
    Ok(results)
}

impl Subject<'_> {
    fn terminal(&self, terminal: Terminal) -> String {
        let block = |head: Head, stretch: u32| {
            self.rows[self.program.tape_of[head.index()]].0[stretch as usize].block.number()
        };
        let (head, text) = match terminal {
            Terminal::Enter { head, stretch } => (head, format!("enter{}", block(head, stretch))),
            Terminal::Repeat { head, stretch } => (head, format!("repeat{}", block(head, stretch))),
            Terminal::Skip { head, from, to } => (
                head,
                format!(
                    "skip{}",
                    [block(head, from), block(head, to - 1)].iter().dedup().join("-")
                ),
            ),
            Terminal::Count(height) => return format!("height{:+}", height.change),
            Terminal::Read { head, phase, .. } => (head, format!("phase{phase}")),
        };
        if self.program.heads() == 1 { text } else { format!("{text}@{}", head.index() + 1) }
    }

    fn grammar(&self) -> Result<CountingGrammar> {
        let product = Product::new(&self.program, &self.rows, self.budget);
        counting_grammar(&self.program, &product, self.budget, &Stats::default())
    }

    /// One line for each rule of a nonterminal.
    fn rules(&self, own: usize, rules: &[Rule]) -> Vec<String> {
        let power =
            |text: String, count: u64| if count == 1 { text } else { format!("{text}^{count}") };
        let line = |rule: &Rule| {
            let children =
                rule.children.iter().map(|&(child, n)| power(format!("N{}", child.0), n));
            let terminals = rule.terminals.iter().map(|&(each, n)| power(self.terminal(each), n));
            let right = children.chain(terminals).join(" ");
            format!("N{own} -> {}", if right.is_empty() { "eps" } else { &right })
        };
        rules.iter().map(line).collect()
    }
}

/// A node shows a state, with a number for a point inside a transition, and each head's position
/// as block.offset.
pub fn product(subject: &Subject) -> Result<Picture> {
    let Subject { automaton, program, .. } = subject;
    let product = Product::new(program, &subject.rows, subject.budget);
    let graph = saturate(program, &product, subject.budget)?.into_graph();
    let nodes = graph.nodes.iter().map(|(place, positions)| {
        let state = &automaton.states[program.places[*place].state];
        match place.index() {
            _ if *place == program.accept => ("accept".to_owned(), Shape::Accepting),
            index if index < automaton.states.len() => {
                (format!("{state}\n[{positions}]"), Shape::Plain)
            }
            index => (format!("{state}/{index}\n[{positions}]"), Shape::Plain),
        }
    });
    let edges = graph.edges.iter().map(|&(from, to, effect, label)| {
        let stack = match effect {
            Effect::None => None,
            Effect::Push(symbol) => Some(format!("push {}", automaton.symbols[symbol])),
            Effect::Pop(symbol) => Some(format!("pop {}", automaton.symbols[symbol])),
            Effect::Empty => Some("empty".to_owned()),
        };
        (from, to, label.into_iter().flatten().map(|t| subject.terminal(t)).chain(stack).join(" "))
    });
    let start = (!graph.nodes.is_empty()).then_some(0);
    Ok(Picture {
        title: subject.title.clone(),
        start,
        nodes: nodes.collect(),
        edges: edges.collect(),
    })
}

pub fn grammar_text(subject: &Subject) -> Result<String> {
    let grammar = subject.grammar()?;
    let rules = grammar.rules.iter().enumerate().flat_map(|(own, rules)| subject.rules(own, rules));
    Ok([format!("# {}", subject.title)].into_iter().chain(rules).join("\n") + "\n")
}

pub fn grammar(subject: &Subject) -> Result<Picture> {
    let grammar = subject.grammar()?;
    let nodes = grammar.rules.iter().enumerate();
    Ok(Picture {
        title: subject.title.clone(),
        start: Some(0),
        nodes: nodes
            .map(|(own, rules)| (subject.rules(own, rules).join("\n"), Shape::Box))
            .collect(),
        edges: grammar.edges().unique().map(|(from, to)| (from, to, String::new())).collect(),
    })
}

/// The connectives down to the commented groups, with the number of constraints in each.
pub fn outline(title: &str, script: &Script) -> Picture {
    let mut picture = Picture { title: title.to_owned(), ..Picture::default() };
    add_outline(script, script.body, &mut picture);
    picture
}

fn add_outline(script: &Script, formula: Formula, picture: &mut Picture) -> usize {
    let store = &script.store;
    let has_notes = |part: Formula| {
        let mut found = false;
        store.walk(part, &mut Set::default(), |node| found |= matches!(node, Node::Note(..)));
        found
    };
    let size = |part: Formula| format!("constraints: {}", store.conjuncts(part).len());
    let own = picture.nodes.len();
    let (label, shape) = match store.node(formula) {
        Node::Note(text, inner) => (format!("{text}\n{}", size(*inner)), Shape::Box),
        Node::Constant(value) => (value.to_string(), Shape::Box),
        _ if !has_notes(formula) => (size(formula), Shape::Box),
        Node::And(_) => ("and".to_owned(), Shape::Plain),
        Node::Or(_) => ("or".to_owned(), Shape::Plain),
        Node::Exists(bound, _) => (format!("exists, variables: {}", bound.len()), Shape::Plain),
        _ => ("not".to_owned(), Shape::Plain),
    };
    picture.nodes.push((label, shape));
    if shape == Shape::Plain {
        store.node(formula).each_part(|part| {
            let child = add_outline(script, part, picture);
            picture.edges.push((own, child, String::new()));
        });
    }
    own
}
