//! KMC's other syntax, local session types, read as automata. Nothing here recurses.

use std::borrow::Cow;

use nom::sequence::terminated;
use nom::{Finish, Parser};

use super::parse::{
    Automaton, Transition, exchange, expected, need, skip, symbol, unclosed_comment,
};
use crate::base::{Map, Set};
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::scan::{Parsed, fail, leading_word, mismatch};

/// All types of one participant end in this state.
const END: &str = "end";

/// Whether the text starts with `NAME:`.
pub fn is_next(text: &str) -> bool {
    title(text).is_ok()
}

/// A faulty type is reported and passed over, up to the next line that starts another.
pub fn file<'a>(mut text: &'a str, report: &mut Report<'a>) -> Option<Vec<Automaton<'a>>> {
    let mut automata = Vec::new();
    while !skip(text).is_empty() {
        if let Some(complaint) = unclosed_comment(text) {
            report.error(|| complaint);
            break;
        }
        match report.accept(participant(text).finish()) {
            Some((rest, (automaton, warnings))) => {
                warnings.into_iter().for_each(|warning| report.warn(|| warning));
                automata.push(automaton);
                text = rest;
            }
            None => loop {
                text = skip(text).split_once('\n').filter(|_| !report.is_full())?.1;
                if is_next(text) {
                    break;
                }
            },
        }
    }
    (!report.has_errors()).then_some(automata)
}

fn word(input: &str) -> Parsed<'_, &str> {
    let input = skip(input);
    match leading_word(input) {
        "" => mismatch(input),
        word => Ok((&input[word.len()..], word)),
    }
}

fn title(input: &str) -> Parsed<'_, &str> {
    terminated(word, symbol(":")).parse(input)
}

/// States are numbered in the order of the text. The next action leaves `state`.
#[derive(Default)]
struct Reader<'a> {
    transitions: Vec<Transition<'a>>,
    state: usize,
    latest: usize,
    /// Whether a `{` has been passed since the last action.
    is_in_choice: bool,
    /// The states that each variable has named, the innermost last.
    loops: Map<&'a str, Vec<usize>>,
    bound: Vec<&'a str>,
    /// For each open `{`: its state, and how many variables were bound before it.
    choices: Vec<(usize, usize)>,
    /// The places in `transitions` of those that lead to a variable.
    loops_back: Set<usize>,
    warnings: Vec<Diagnostic<'a>>,
}

fn state_name(number: usize) -> Cow<'static, str> {
    format!("q{number}").into()
}

fn participant(input: &str) -> Parsed<'_, (Automaton<'_>, Vec<Diagnostic<'_>>)> {
    let (mut rest, name) = need("a name and `:`", title)(input)?;
    let mut reader = Reader::default();
    loop {
        let (after, has_ended) = reader.step(rest)?;
        let (after, is_done) = if has_ended { reader.next_branch(after)? } else { (after, false) };
        rest = after;
        if is_done {
            let Reader { transitions, mut warnings, .. } = reader;
            warnings.extend(merged_by_kmc(&transitions, &reader.loops_back));
            let automaton = Automaton { name: Some(name), transitions, start: state_name(0) };
            return Ok((rest, (automaton, warnings)));
        }
    }
}

/// Such a branch shares its state with the other branches.
fn without_action(first: &str) -> Diagnostic<'_> {
    let message = match first {
        "rec" => "this `rec` names the whole choice, as in KMC",
        _ => "this branch adds nothing to its choice, as in KMC",
    };
    Diagnostic::new(first, message).help("a branch of its own starts with `PEER!` or `PEER?`")
}

/// KMC names a state by the messages that lead to it, in capitals, and so takes two branches with
/// one message to the same state.
fn merged_by_kmc<'a>(
    transitions: &[Transition<'a>],
    loops_back: &Set<usize>,
) -> Vec<Diagnostic<'a>> {
    let mut first_target = Map::default();
    let onward = transitions.iter().enumerate().filter(|(place, _)| !loops_back.contains(place));
    let merged = onward.filter(|(_, Transition { from, exchange, to })| {
        let name = (exchange.message.to_owned() + exchange.sort.unwrap_or("")).to_uppercase();
        *first_target.entry((from, name)).or_insert(to) != to
    });
    let warning = |(_, transition): (usize, &Transition<'a>)| {
        let message = "KMC would merge what follows with an earlier branch of this message";
        Diagnostic::new(transition.exchange.message, message)
            .help("here the branches stay apart, as written")
    };
    merged.map(warning).collect()
}

impl<'a> Reader<'a> {
    /// Reads a `{`, a `rec`, an action or an ending. Tells whether it was an ending.
    fn step(&mut self, input: &'a str) -> Parsed<'a, bool> {
        if let Ok((rest, _)) = symbol("{")(input) {
            self.choices.push((self.state, self.bound.len()));
            self.is_in_choice = true;
            return Ok((rest, false));
        }
        let (rest, first) = need("an action, `{`, `rec`, a variable or `end`", word)(input)?;
        if skip(rest).starts_with(['!', '?']) {
            let (rest, exchange) = exchange(first, rest)?;
            self.latest += 1;
            let (from, to) = (state_name(self.state), state_name(self.latest));
            self.transitions.push(Transition { from, exchange, to });
            (self.state, self.is_in_choice) = (self.latest, false);
            return need("`;`", symbol(";")).map(|_| false).parse(rest);
        }
        if self.is_in_choice {
            self.warnings.push(without_action(first));
        }
        if first == "rec" {
            let (rest, (variable, _)) =
                (need("a variable", word), need("`.`", symbol("."))).parse(rest)?;
            self.loops.entry(variable).or_default().push(self.state);
            self.bound.push(variable);
            return Ok((rest, false));
        }
        let to = match self.loops.get(first).and_then(|states| states.last()) {
            _ if first == END => END.into(),
            Some(&state) => state_name(state),
            None => {
                return fail(Diagnostic::new(first, format!("no `rec` binds {}", shown(first))));
            }
        };
        let count = self.transitions.len();
        if let Some(last) = self.transitions.last_mut().filter(|_| !self.is_in_choice) {
            last.to = to;
            self.loops_back.extend((first != END).then_some(count - 1));
        }
        Ok((rest, true))
    }

    /// Closes choices until one goes on. Tells whether the whole type has ended.
    fn next_branch(&mut self, mut input: &'a str) -> Parsed<'a, bool> {
        while let Some(&(state, bound)) = self.choices.last() {
            for variable in self.bound.drain(bound..) {
                self.loops.entry(variable).or_default().pop();
            }
            if let Ok((rest, _)) = symbol(",")(input) {
                (self.state, self.is_in_choice) = (state, true);
                return Ok((rest, false));
            }
            (input, _) = symbol("}")(input).or_else(|_| fail(expected(input, "`,` or `}`")))?;
            self.choices.pop();
        }
        Ok((input, true))
    }
}
