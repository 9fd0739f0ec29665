//! JFLAP 8, whose files are nested `<structure>` elements, and whose symbols may be long.

use itertools::Itertools;
use roxmltree::Node;

use super::grammar::Production;
use super::reader::{Reader, children, content};
use crate::base::{Map, Names, Set};
use crate::import::single::model_of;
use crate::model::automaton::{Action, Head};
use crate::model::{Automaton, Definition, Model, State};
use crate::syntax::report::{Diagnostic, shown};

impl Reader<'_, '_> {
    pub fn of_version_eight(&mut self, root: Node) -> Option<Model> {
        let is_model = |node: &Node| node.has_tag_name("structure") && node.has_attribute("mode");
        let Some(node) = root.descendants().find(is_model) else {
            let help = "JFLAP 7 writes a `<type>`, and JFLAP 8 a `<structure>` with a `mode`";
            self.error(root, "this is no JFLAP file: it has no `<type>`", help);
            return None;
        };
        match node.attribute("type").unwrap_or_default() {
            "fsa" => self.acceptor(node),
            "grammar" => self.declared_grammar(node),
            other => {
                let help = "of JFLAP 8, only the types `fsa` and `grammar` can be read";
                self.error(node, format!("unsupported type {}", shown(other)), help);
                None
            }
        }
    }

    fn declared_grammar(&mut self, root: Node) -> Option<Model> {
        let variables: Set<String> = symbols(root, "variable_alph").collect();
        let alphabet = Alphabet::new(symbols(root, "terminal_alph").chain(variables.clone()));
        let start = part(root, "start_var").map(|node| content(node, "value")).next();
        let Some(start) = start.filter(|start| variables.contains(start)) else {
            self.error(root, "the grammar has no start variable", "choose one in JFLAP");
            return None;
        };
        let production = |node| {
            let side = |tag| alphabet.split(&content(node, tag));
            Production { node, left: side("lhs"), right: side("rhs") }
        };
        let productions = members(root, "production_set", "production").map(production).collect();
        self.rules(root, Some(&start), productions, |symbol| variables.contains(symbol))
    }

    fn acceptor(&mut self, root: Node) -> Option<Model> {
        let (mut states, mut ids) = (Names::default(), Map::default());
        for node in members(root, "state_set", "state") {
            if ids.insert(id_of(node), states.fresh(&content(node, "name"))).is_some() {
                let help = "transitions name states by it";
                self.error(node, "this state has no `<id>` of its own", help);
            }
        }
        let Ok(start) = members(root, "start_state", "state").exactly_one() else {
            self.error(root, "there is not one start state", "mark one as initial in JFLAP");
            return None;
        };
        let start = self.state(start, &ids)?;
        let mut automaton = Automaton { states, start, ..Automaton::new(1, "") };
        let finals = members(root, "final_states", "state");
        automaton.accepting = finals.filter_map(|node| self.state(node, &ids)).unique().collect();
        if automaton.accepting.is_empty() {
            let at = self.place(root);
            self.report.warn(|| Diagnostic::new(at, "no state is final, so no word is accepted"));
        }
        let (alphabet, mut letters) =
            (Alphabet::new(symbols(root, "input_alph")), Names::default());
        let transitions = part(root, "transition_set").flat_map(|set| set.children());
        for node in transitions.filter(Node::is_element) {
            let ends = children(node, "from").zip(children(node, "to")).next();
            let Some((from, to)) = ends.filter(|_| node.has_tag_name("fsa_trans")) else {
                let help = "a transition is an `<fsa_trans>` with `<from>` and `<to>`";
                self.error(node, "this is no transition of a finite automaton", help);
                continue;
            };
            let input = content(node, "input");
            if input.chars().count() > 1 {
                let help = "for a choice, give each letter a transition of its own";
                self.warn_of_letters(node, &input, &[(',', help)]);
            }
            if let (Some(from), Some(to)) = (self.state(from, &ids), self.state(to, &ids)) {
                let row = alphabet.split(&input).into_iter();
                automaton.add(from, to, row.map(|l| Action::read(Head(0), letters.intern(l))));
            }
        }
        Some(model_of("Automaton", Definition::Automaton(automaton), letters))
    }

    fn state(&mut self, node: Node, ids: &Map<String, State>) -> Option<State> {
        let id = id_of(node);
        if !ids.contains_key(&id) {
            self.error(node, format!("no state has the id {}", shown(&id)), "see the `state_set`");
        }
        ids.get(&id).copied()
    }
}

fn id_of(state: Node) -> String {
    content(state, "id").trim().to_owned()
}

fn part<'d, 'i>(root: Node<'d, 'i>, kind: &'static str) -> impl Iterator<Item = Node<'d, 'i>> {
    children(root, "structure").filter(move |node| node.attribute("type") == Some(kind))
}

fn members<'d, 'i>(
    root: Node<'d, 'i>,
    kind: &'static str,
    tag: &'static str,
) -> impl Iterator<Item = Node<'d, 'i>> {
    part(root, kind).flat_map(move |node| children(node, tag))
}

fn symbols(root: Node, kind: &'static str) -> impl Iterator<Item = String> {
    members(root, kind, "symbol").filter_map(|node| node.text()).map(str::to_owned)
}

struct Alphabet {
    symbols: Set<String>,
    /// In bytes, the greatest first.
    lengths: Vec<usize>,
}

impl Alphabet {
    fn new(symbols: impl Iterator<Item = String>) -> Self {
        let symbols: Set<String> = symbols.filter(|symbol| !symbol.is_empty()).collect();
        let lengths = symbols.iter().map(String::len).sorted().dedup().collect_vec();
        Self { symbols, lengths: lengths.into_iter().rev().collect() }
    }

    /// Rows are saved without gaps. Like JFLAP, we leave over as few characters as possible, and
    /// then take as few symbols as possible. A character that is left over is a letter.
    fn split(&self, row: &str) -> Vec<String> {
        // For each place, the cost of the rest and the end of its first symbol.
        let mut best = vec![((0, 0), 0); row.len() + 1];
        for (start, first) in row.char_indices().rev() {
            let is_symbol =
                |end: &usize| row.get(start..*end).is_some_and(|s| self.symbols.contains(s));
            let known = self.lengths.iter().map(|length| start + length).filter(is_symbol);
            let ends = known.map(|end| (0, end)).chain([(1, start + first.len_utf8())]);
            let offers = ends.map(|(odd, end)| ((best[end].0.0 + odd, best[end].0.1 + 1), end));
            best[start] = offers.min_by_key(|offer| offer.0).unwrap_or_default();
        }
        let starts = std::iter::successors(Some(0), |&at| (at < row.len()).then(|| best[at].1));
        let symbols = starts.tuple_windows().map(|(start, end)| &row[start..end]);
        symbols.filter(|symbol| !symbol.trim().is_empty()).map(str::to_owned).collect()
    }
}
