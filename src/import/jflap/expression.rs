//! Regular expressions, as finite automata (after Thompson).

use roxmltree::Node;

use super::reader::{EMPTY_WORDS, Reader, children, content};
use crate::base::Names;
use crate::import::single::model_of;
use crate::model::automaton::{Action, Head};
use crate::model::{Automaton, Definition, Letter, Model, State};

const HELP: &str = "`+` stands between two choices, `*` repeats, and `λ` or `!` is the empty word";
const SUSPECTS: [(char, &str); 3] = [
    ('|', "JFLAP writes a union with `+`"),
    ('∪', "JFLAP writes a union with `+`"),
    (' ', "remove the space, unless words are to hold it"),
];

/// An open parenthesis. No transition inside it leads to `entry` or leaves `exit`.
#[derive(Clone, Copy)]
struct Group {
    entry: State,
    exit: State,
}

impl Reader<'_, '_> {
    pub fn expression(&mut self, root: Node) -> Option<Model> {
        let Some(node) = children(root, "expression").next() else {
            self.error(root, "the file has no `<expression>`", "enter one in JFLAP");
            return None;
        };
        let (text, mut letters) = (content(root, "expression"), Names::default());
        self.warn_of_letters(node, &text, &SUSPECTS);
        let automaton = translate(&text, &mut letters);
        let automaton = automaton.map_err(|fault| self.error(node, fault, HELP)).ok()?;
        Some(model_of("Expression", Definition::Automaton(automaton), letters))
    }
}

fn translate(text: &str, letters: &mut Names<Letter>) -> Result<Automaton, String> {
    let mut automaton = Automaton::new(1, "q0");
    let fresh = |a: &mut Automaton| a.states.intern(format!("q{}", a.states.len()));
    let whole = Group { entry: automaton.start, exit: fresh(&mut automaton) };
    let (mut open, mut here) = (Vec::<(usize, Group)>::new(), whole.entry);
    let mut symbols = text.chars().zip(1..).peekable();
    while let Some((symbol, place)) = symbols.next() {
        let group = open.last().map_or(whole, |&(_, group)| group);
        if "+*)".contains(symbol) && here == group.entry {
            return Err(format!("`{symbol}`, character {place}, has nothing before it"));
        }
        let mut entry = here;
        match symbol {
            '+' => {
                automaton.add(here, group.exit, []);
                here = group.entry;
            }
            '(' => {
                let inner = Group { entry: fresh(&mut automaton), exit: fresh(&mut automaton) };
                automaton.add(here, inner.entry, []);
                open.push((place, inner));
                here = inner.entry;
            }
            ')' => {
                open.pop().ok_or_else(|| format!("`)`, character {place}, closes nothing"))?;
                automaton.add(here, group.exit, []);
                (entry, here) = (group.entry, group.exit);
            }
            // What stands before it is repeated already.
            '*' => {}
            _ => {
                if symbols.peek().is_some_and(|next| next.0 == '*') {
                    entry = fresh(&mut automaton);
                    automaton.add(here, entry, []);
                }
                let is_letter = symbol != '!' && !EMPTY_WORDS.contains(&symbol);
                let read = is_letter.then(|| Action::read(Head(0), letters.intern(symbol)));
                here = fresh(&mut automaton);
                automaton.add(entry, here, read);
            }
        }
        if !"+(*".contains(symbol) && symbols.peek().is_some_and(|next| next.0 == '*') {
            automaton.add(here, entry, []);
            here = entry;
        }
    }
    if let Some((place, _)) = open.pop() {
        return Err(format!("`(`, character {place}, is never closed"));
    }
    if text.ends_with('+') {
        return Err("the last `+` has nothing behind it".to_owned());
    }
    automaton.add(here, whole.exit, []);
    automaton.accepting.push(whole.exit);
    Ok(automaton)
}
