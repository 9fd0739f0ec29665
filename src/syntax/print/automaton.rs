//! Prints an `automaton`.

use itertools::Itertools;

use super::layout::{column_width, wrapped};
use super::term::stack_op;
use crate::base::Names;
use crate::model::automaton::{Action, Test};
use crate::model::{Automaton, Letter};
use crate::syntax::names::{name, plain};

const STATES_IN_A_LINE: usize = 12;

pub fn automaton(title: &str, automaton: &Automaton, letters: &Names<Letter>) -> String {
    let states = automaton.states.values().map(|state| plain(state)).collect_vec();
    let mut text = format!("automaton {} {{\n", name(title));
    if automaton.heads > 1 {
        let keyword = if automaton.tape_per_head { "tapes" } else { "heads" };
        text += &format!("  {keyword} {}\n", automaton.heads);
    }
    text += &format!("  start {}\n", states[automaton.start.index()]);
    let accepting = automaton.accepting.iter().map(|state| states[state.index()].clone());
    text += &match automaton.accepting.len() {
        0..=STATES_IN_A_LINE => {
            format!("  {}\n", ["accept".into()].into_iter().chain(accepting).join(" "))
        }
        _ => wrapped("  accept ".to_owned(), accepting, ",", 4),
    };
    let width = column_width(&states);
    for transition in &automaton.transitions {
        let (from, to) = (&states[transition.from.index()], &states[transition.to.index()]);
        let actions = transition.actions.iter().map(|each| action(each, automaton, letters));
        text += &wrapped(format!("  {from:width$} -> {to:width$}  "), actions, ",", 6);
    }
    text + "}\n"
}

pub fn action(action: &Action, automaton: &Automaton, letters: &Names<Letter>) -> String {
    let (head, test) = match action {
        Action::Stack(op) => return stack_op(*op, &automaton.symbols),
        Action::Read(head, test) => (head, test),
    };
    let test = match test {
        // The transition stays, blocked, because a `read $` on it would still bind its head.
        Test::OneOf(none) if none.is_empty() => return "push never, empty".to_owned(),
        Test::OneOf(choice) => choice.iter().map(|letter| name(&letters[*letter])).join("|"),
        Test::Any => "_".to_owned(),
        Test::End => "$".to_owned(),
    };
    match automaton.heads {
        1 => format!("read {test}"),
        _ => format!("read {test} @{}", head.index() + 1),
    }
}
