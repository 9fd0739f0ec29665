//! JFLAP's `.jff`: a pushdown or finite automaton in XML.

mod label;

use roxmltree::{Document, Error, Node};

use super::{Options, model_of};
use crate::base::{Limit, Limits, Map, Names, Result};
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, Definition, Letter, Model, StackOp, State};
use crate::syntax::lint;
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::scan::unexpected;
use label::Label;

pub fn read<'a>(
    text: &'a str,
    options: &Options,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<Model> {
    // Entities can only be defined in a DTD, and by default the XML parser refuses any.
    let document = Document::parse(text).map_err(|error| report.error(|| malformed(text, &error)));
    let Ok(document) = document else { return Ok(Model::default()) };
    let mut reader = Reader { text, report };
    let root = document.root_element();
    let Some(has_stack) = reader.has_stack(root) else { return Ok(Model::default()) };
    let body = children(root, "automaton").next().unwrap_or(root);
    reader.inspect_labels(body, has_stack, limits)?;
    Ok(reader.model(body, has_stack, options).unwrap_or_default())
}

fn malformed<'a>(text: &'a str, error: &Error) -> Diagnostic<'a> {
    if matches!(error, Error::DtdDetected) {
        let at = text.matches("<!DOCTYPE").next().unwrap_or(&text[..0]);
        return Diagnostic::new(at, "a `.jff` file cannot have a DTD")
            .help("JFLAP writes none, and its entities could expand without bound; remove it");
    }
    let (row, column) = (error.pos().row as usize, error.pos().col as usize);
    let line = text.split('\n').nth(row.saturating_sub(1)).unwrap_or(&text[..0]);
    let offset = line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |(at, _)| at);
    let rest = &line[offset..];
    let at = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            &text[text.trim_end().len()..][..0]
        }
        Error::InvalidChar(..) | Error::InvalidChar2(..)
            if !rest.starts_with(|c: char| c.is_ascii()) =>
        {
            return unexpected(rest, "XML markup");
        }
        _ => &rest[..0],
    };
    Diagnostic::new(at, format!("malformed XML: {error}"))
}

fn children<'d, 'a>(node: Node<'d, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'d, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

/// The text of a child. A missing child has the empty text.
fn content(node: Node, tag: &'static str) -> String {
    let parts = children(node, tag).take(1).flat_map(|child| child.children());
    parts.filter(Node::is_text).filter_map(|part| part.text()).collect()
}

struct Reader<'a, 'r> {
    text: &'a str,
    report: &'r mut Report<'a>,
}

impl<'a> Reader<'a, '_> {
    fn place(&self, node: Node) -> &'a str {
        self.text.get(node.range()).unwrap_or(&self.text[..0])
    }

    fn error(&mut self, node: Node, message: impl Into<String>, help: &str) {
        let at = self.place(node);
        self.report.error(|| Diagnostic::new(at, message).help(help));
    }

    /// Warns of likely slips, and measures the ranges before they are written out.
    fn inspect_labels(&mut self, body: Node, has_stack: bool, limits: &Limits) -> Result<()> {
        let mut size = 0;
        for transition in children(body, "transition") {
            let Some(node) = children(transition, "read").next() else { continue };
            let (text, at) = (content(transition, "read"), self.place(node));
            if let Some(warning) = label::warning(&text, has_stack, at) {
                self.report.warn(|| warning);
            }
            if let Label::Range(range) = Label::of(&text, has_stack) {
                size += range.count();
                if size > limits.get(Limit::Expansion) {
                    return Err(self.report.exceeded(limits, Limit::Expansion, at));
                }
            }
        }
        Ok(())
    }

    fn model(&mut self, body: Node, has_stack: bool, options: &Options) -> Option<Model> {
        let (mut automaton, ids) = self.states(body)?;
        let mut letters = Names::default();
        for node in children(body, "transition") {
            let (from, to) = (self.end(node, "from", &ids), self.end(node, "to", &ids));
            let actions = actions(node, has_stack, &mut automaton, &mut letters);
            if let (Some(from), Some(to)) = (from, to) {
                automaton.add(from, to, actions);
            }
        }
        if has_stack && options.empty_stack {
            accept_by_empty_stack(&mut automaton);
        } else {
            self.warn_about_final_states(body, &automaton, has_stack, options);
        }
        if has_stack {
            let (start, bottom) = (automaton.states.fresh("init"), automaton.symbols.intern("Z"));
            automaton.add(start, automaton.start, [Action::Stack(StackOp::Push(bottom))]);
            automaton.transitions.rotate_right(1);
            automaton.start = start;
        }
        Some(model_of("Automaton", Definition::Automaton(automaton), letters))
    }

    fn has_stack(&mut self, root: Node) -> Option<bool> {
        let help = "only the types `pda` and `fa` can be read";
        match (children(root, "type").next(), content(root, "type").trim()) {
            (_, "pda") => return Some(true),
            (_, "fa") => return Some(false),
            (Some(node), other) => {
                self.error(node, format!("unsupported type {}", shown(other)), help)
            }
            (None, _) => self.error(root, "this is no JFLAP file: it has no `<type>`", help),
        }
        None
    }

    /// An automaton whose states are in the order of the file, and the state of each id.
    fn states<'d>(&mut self, body: Node<'d, '_>) -> Option<(Automaton, Map<&'d str, State>)> {
        let (mut states, mut ids) = (Names::default(), Map::default());
        let (mut start, mut accepting) = (None, Vec::new());
        for node in children(body, "state") {
            let id = node.attribute("id").map(str::trim);
            let by_id = format!("q{}", id.unwrap_or_default());
            let state = states.fresh(node.attribute("name").unwrap_or(&by_id));
            if id.is_none_or(|id| ids.insert(id, state).is_some()) {
                self.error(
                    node,
                    "this state has no `id` of its own",
                    "transitions name states by it",
                );
            }
            if children(node, "initial").next().is_some() && start.replace(state).is_some() {
                self.error(node, "a second initial state", "keep one `<initial/>`");
            }
            accepting.extend(children(node, "final").next().map(|_| state));
        }
        if start.is_none() {
            self.error(body, "no state is initial", "put `<initial/>` into one `<state>`");
        }
        Some((Automaton { states, start: start?, accepting, ..Automaton::new(1, "") }, ids))
    }

    fn end(
        &mut self,
        transition: Node,
        tag: &'static str,
        ids: &Map<&str, State>,
    ) -> Option<State> {
        let id = content(transition, tag);
        let state = ids.get(id.trim()).copied();
        let help = "`<from>` and `<to>` hold the `id` of a state, not its name";
        match (state, children(transition, tag).next()) {
            (Some(_), _) => {}
            (None, Some(node)) => {
                self.error(node, format!("no state has the id {}", shown(id.trim())), help)
            }
            (None, None) => {
                self.error(transition, format!("this transition has no `<{tag}>`"), help)
            }
        }
        state
    }

    fn warn_about_final_states(
        &mut self,
        body: Node,
        automaton: &Automaton,
        has_stack: bool,
        options: &Options,
    ) {
        let at = self.place(body);
        if options.empty_stack {
            self.report.warn(|| {
                Diagnostic::new(at, "a finite automaton has no stack, so it accepts by final state")
            });
        }
        if automaton.accepting.is_empty() {
            let warning = Diagnostic::new(at, "no state is final, so no word is accepted");
            let help = "if the automaton accepts by empty stack, say so with `--empty-stack`";
            self.report.warn(|| if has_stack { warning.help(help) } else { warning });
        }
        let places: Vec<_> = children(body, "state").map(|node| self.place(node)).collect();
        let accepting = automaton.accepting.iter().map(|state| (*state, places[state.index()]));
        lint::accepting_states(automaton, accepting, self.report);
    }
}

/// The leftmost character of `pop` and of `push` is the top of the stack.
fn actions(
    transition: Node,
    has_stack: bool,
    automaton: &mut Automaton,
    letters: &mut Names<Letter>,
) -> Vec<Action> {
    let [read, pop, push] = ["read", "pop", "push"].map(|tag| content(transition, tag));
    let mut actions = match Label::of(&read, has_stack) {
        Label::Row(row) => row.chars().map(|c| Action::read(Head(0), letters.intern(c))).collect(),
        Label::Range(range) => {
            vec![Action::Read(Head(0), Test::OneOf(range.map(|c| letters.intern(c)).collect()))]
        }
    };
    if has_stack {
        let symbols = &mut automaton.symbols;
        actions.extend(pop.chars().map(|c| Action::Stack(StackOp::Pop(symbols.intern(c)))));
        actions.extend(push.chars().rev().map(|c| Action::Stack(StackOp::Push(symbols.intern(c)))));
    }
    actions
}

fn accept_by_empty_stack(automaton: &mut Automaton) {
    let states = automaton.states.ids();
    let done = automaton.states.fresh("done");
    states.for_each(|state| automaton.add(state, done, [Action::Stack(StackOp::Empty)]));
    automaton.accepting = vec![done];
}
