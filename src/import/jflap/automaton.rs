//! JFLAP 7's pushdown and finite automata.

use roxmltree::Node;

use super::label::{self, Label};
use super::reader::{Reader, children, content};
use crate::base::{Limit, Limits, Map, Names, Result};
use crate::import::options::Options;
use crate::import::single::model_of;
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, Definition, Letter, Model, StackOp, State};
use crate::syntax::lint;
use crate::syntax::report::{Diagnostic, shown};

impl<'a> Reader<'a, '_> {
    /// Warns of likely slips, and measures the ranges before they are written out.
    pub fn inspect_labels(&mut self, body: Node, has_stack: bool, limits: &Limits) -> Result<()> {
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

    pub fn automaton(&mut self, body: Node, has_stack: bool, options: &Options) -> Option<Model> {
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
