//! How a grammar or an automaton accepts a witness, in words.

use itertools::Itertools;
use serde::Serialize;

use crate::base::{Budget, Limit, Names, Result};
use crate::interpret;
use crate::model::grammar::Item;
use crate::model::nested::NestedWord;
use crate::model::{Automaton, Definition, Grammar, Language, Letter, StackOp};
use crate::syntax::print;

/// Of a long form or stack, so many symbols are shown on each side of the place of work.
const CONTEXT: usize = 12;
const WIDEST_COLUMN: usize = 48;
/// A line takes about as much memory as so many steps of the interpreter.
const LINE_WEIGHT: usize = 16;

#[derive(Serialize)]
pub struct Derivation {
    language: String,
    /// The first has no rule: it is the start.
    steps: Vec<Step>,
    outcome: String,
    #[serde(skip)]
    kind: &'static str,
}

#[derive(Serialize)]
struct Step {
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
    result: String,
}

impl Derivation {
    /// `None` for a machine, and for a language that rejects the words.
    pub fn new(
        language: &Language,
        letters: &Names<Letter>,
        words: &[NestedWord],
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let tapes = || words.iter().map(|word| interpret::spell(word, budget)).try_collect();
        let (kind, steps) = match &language.definition {
            Definition::Grammar(grammar) => (
                "derivation",
                tapes().and_then(|t: Vec<_>| derive(grammar, letters, &t[0], budget)),
            ),
            Definition::Automaton(automaton) => {
                ("run", tapes().and_then(|t: Vec<_>| run(automaton, letters, &t, budget)))
            }
            Definition::Machine(_) => return Ok(None),
        };
        let (steps, outcome) = match steps {
            Ok(Some(steps)) => (steps, "accepted".to_owned()),
            Ok(None) => return Ok(None),
            Err(error) if error.is_inconclusive() => (Vec::new(), format!("no {kind}: {error}")),
            Err(error) => return Err(error),
        };
        Ok(Some(Self { language: language.name.clone(), steps, outcome, kind }))
    }

    pub fn lines(&self) -> Vec<String> {
        let rules = self.steps.iter().map(|step| step.rule.as_deref().unwrap_or("(start)"));
        let widths = rules.clone().map(|rule| rule.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0);
        let rows = rules.zip(&self.steps);
        let rows = rows.map(|(rule, step)| format!("  {rule:width$}    {}", step.result));
        let title = format!("{} in {}:", self.kind, print::plain(&self.language));
        let failure = self.steps.is_empty().then(|| format!("  {}", self.outcome));
        [title].into_iter().chain(rows).chain(failure).collect()
    }
}

/// The end of `before` and the start of `after`, which is given backwards.
fn around<T>(before: &[T], after: &[T], name: impl Fn(&T) -> String) -> String {
    let dots = |row: &[T]| (row.len() > CONTEXT).then(|| "…".to_owned());
    let front = before[before.len().saturating_sub(CONTEXT)..].iter();
    let shown = front.chain(after.iter().rev().take(CONTEXT)).map(name);
    let text = dots(before).into_iter().chain(shown).chain(dots(after)).join(" ");
    if text.is_empty() { "eps".to_owned() } else { text }
}

fn derive(
    grammar: &Grammar,
    letters: &Names<Letter>,
    word: &[Letter],
    budget: &Budget,
) -> Result<Option<Vec<Step>>> {
    let Some(rules) = interpret::derivation(grammar, word, budget)? else { return Ok(None) };
    budget.check(Limit::Replay, rules.len() * LINE_WEIGHT)?;
    let name = |item: &Item| match *item {
        Item::Letter(letter) => print::name(&letters[letter]),
        Item::Nonterminal(own) => print::plain(&grammar.nonterminals[own]),
    };
    let (mut done, mut pending) = (Vec::new(), vec![Item::Nonterminal(Grammar::START)]);
    let mut steps = vec![Step { rule: None, result: name(&pending[0]) }];
    for rule in rules.into_iter().map(|rule| &grammar.rules[rule]) {
        pending.pop();
        pending.extend(rule.right.iter().rev());
        while let Some(letter) = pending.pop_if(|item| item.letter().is_some()) {
            done.push(letter);
        }
        let right = if rule.right.is_empty() {
            "eps".into()
        } else {
            rule.right.iter().map(name).join(" ")
        };
        let rule = Some(format!("{} -> {right}", name(&Item::Nonterminal(rule.left))));
        steps.push(Step { rule, result: around(&done, &pending, name) });
    }
    Ok(Some(steps))
}

fn run(
    automaton: &Automaton,
    letters: &Names<Letter>,
    tapes: &[Vec<Letter>],
    budget: &Budget,
) -> Result<Option<Vec<Step>>> {
    let Some(transitions) = interpret::run(automaton, tapes, budget)? else { return Ok(None) };
    budget.check(Limit::Replay, transitions.len() * LINE_WEIGHT)?;
    let configuration = |state, stack: &[_]| {
        let state = print::plain(&automaton.states[state]);
        match stack {
            [] => state,
            _ => format!(
                "{state}, stack {}",
                around(stack, &[], |&s| print::plain(&automaton.symbols[s]))
            ),
        }
    };
    let mut stack = Vec::new();
    let mut steps = vec![Step { rule: None, result: configuration(automaton.start, &stack) }];
    for transition in transitions.into_iter().map(|index| &automaton.transitions[index]) {
        for operation in transition.stack_ops() {
            match operation {
                StackOp::Push(symbol) => stack.push(symbol),
                StackOp::Pop(_) => _ = stack.pop(),
                StackOp::Top(_) | StackOp::Empty => {}
            }
        }
        let action = |action| print::automaton_action(action, automaton, letters);
        let actions = transition.actions.iter().map(action).join(", ");
        let rule = Some(if actions.is_empty() { "eps".to_owned() } else { actions });
        steps.push(Step { rule, result: configuration(transition.to, &stack) });
    }
    Ok(Some(steps))
}
